"""What several test files share. Import it as `from support import ...`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

ROOT = Path(__file__).parents[2]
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


def known_fault(*values, reason):
    """A case that ought to pass and does not. Once it does, the test fails until the mark is removed."""
    return pytest.param(*values, marks=pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True))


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


def error_db(found, expected, reference=None):
    """The energy of `found - expected` over that of `reference`, which is `expected` unless given."""
    assert np.shape(found) == np.shape(expected)
    expected = np.asarray(expected, np.float64)
    scale = np.sum(np.square(expected if reference is None else reference, dtype=np.float64))
    return 10 * np.log10(max(np.sum((found - expected) ** 2) / scale, 1e-40))


def kick_and_bass(seconds=0.5, channels=None, rate=48000):
    """Float32 with something for each stem: a falling tone over a bass, clicks and hiss. Channels differ."""
    rng = np.random.default_rng(1)
    t = np.arange(round(seconds * rate)) / rate
    since_hit = t % 0.21
    columns = [
        0.4 * np.exp(-12 * since_hit) * np.sin(2 * np.pi * (50 * since_hit - 3 * np.expm1(-40 * since_hit)))
        + 0.2 * np.sin(2 * np.pi * (82 + 20 * channel) * t)
        + (0.01 + 0.1 * np.exp(-900 * since_hit)) * rng.standard_normal(len(t))
        for channel in range(channels or 1)
    ]
    return (np.column_stack(columns) if channels else columns[0]).astype(np.float32)
