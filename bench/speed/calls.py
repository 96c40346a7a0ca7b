"""Builds calls.c."""

import os
import shlex
import subprocess
from pathlib import Path


def build(folder: Path) -> Path:
    library, source = folder / "calls.so", Path(__file__).with_suffix(".c")
    compiler = shlex.split(os.environ.get("CC", "cc"))
    subprocess.run([*compiler, "-O2", "-shared", "-fPIC", "-o", library, source], check=True)
    return library
