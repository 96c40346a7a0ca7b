"""What the wheels and the plugins share: what this machine lacks, and the check before dist/."""

import os
import platform
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
DIST = TOP / "dist"


def require_linux(otherwise: str) -> None:
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        sys.exit(otherwise)


def lacking(product: str, needs: Mapping[str, str]) -> list[str]:
    """A line for each program, or file by its absolute path, that is missing, with its Debian package."""
    return [
        f"{product} need {need}: apt install {package}"
        for need, package in needs.items()
        if not (Path(need).exists() if need.startswith("/") else shutil.which(need))
    ]


def refuse_if_lacking(lines: list[str]) -> None:
    if lines:
        sys.exit("\n".join(dict.fromkeys(lines)))


def withdraw(pattern: str) -> None:
    """An earlier file in dist/ must not pass for one that then fails."""
    for earlier in DIST.glob(pattern):
        earlier.unlink()


def ship_if_it_passes(path: Path, tests: str, environment: Mapping[str, str]) -> None:
    """Copy the file to dist/, or exit. `environment` tells the tests what to check."""
    words = [sys.executable, "-m", "pytest", "-q", "--noconftest", tests]
    if subprocess.run(words, cwd=TOP, env={**os.environ, **environment}, check=False).returncode:
        sys.exit(f"{path} fails the checks above, so it is not in dist/.")
    DIST.mkdir(exist_ok=True)
    shutil.copy(path, DIST)
    print(f"dist/{path.name}", flush=True)
