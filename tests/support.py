"""What several test files share. Import it as `from support import ...`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import soundfile

ROOT = Path(__file__).parent.parent
SONIC_PI = Path("/usr/share/sonic-pi/samples")
PYRT = [sys.executable, "-m", "pyrt"]


def need(present, package):
    """Skip unless `present` is true; with CI=true, fail instead. `package` is the one to install."""
    if not present:
        reason = f"needs the system package {package}"
        if os.environ.get("CI") == "true":
            pytest.fail(reason, pytrace=False)
        pytest.skip(reason)


def need_program(name, package):
    """The path of a program that a system package provides."""
    path = shutil.which(name)
    need(path, package)
    return path


def sonic_pi_path(name):
    """The file of a Sonic Pi sample, such as "bd_haus"."""
    need(SONIC_PI.is_dir(), "sonic-pi-samples")
    return SONIC_PI / f"{name}.flac"


def sonic_pi(name):
    """A Sonic Pi sample as float32 of shape (n, channels), and its rate."""
    return soundfile.read(sonic_pi_path(name), dtype="float32", always_2d=True)


def run_pyrt(*words, timeout=60, **options):
    """Run the command line in a process of its own."""
    return subprocess.run(
        [*PYRT, *map(str, words)], capture_output=True, text=True, timeout=timeout, check=False, **options
    )
