"""Stereo LV2 plugins, run by lilv's `lv2apply`."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np
import soundfile

from bench.samples import Signal


@cache
def installed(uri: str, package: str) -> bool:
    """Says so, once, if it is not."""
    if not (shutil.which("lv2apply") and shutil.which("lv2ls")):
        lack = "lv2apply or lv2ls is not on the PATH (Debian: lilv-utils)"
    elif uri not in subprocess.run(["lv2ls"], capture_output=True, text=True, check=False).stdout.split():
        lack = f"it is not installed (Debian: {package})"
    else:
        return True
    print(f"Skipped the columns of {uri}: {lack}\n", file=sys.stderr)
    return False


def applied(uri: str, controls: Mapping[str, float], x: Signal, rate: int) -> Signal:
    """The left output, with `x` at both inputs."""
    with tempfile.TemporaryDirectory() as folder:
        soundfile.write(Path(folder, "in.wav"), np.stack([x, x], axis=1), rate, "FLOAT")
        command = ["lv2apply", "-i", "in.wav", "-o", "out.wav"]
        for symbol, value in controls.items():
            command += ["-c", symbol, str(value)]
        done = subprocess.run([*command, uri], cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode:
            raise SystemExit(f"lv2apply failed on {uri}: {done.stderr.strip()}")
        y: Signal = soundfile.read(Path(folder, "out.wav"))[0][:, 0]
    if len(y) != len(x):
        raise SystemExit(f"{uri} gave {len(y)} samples for {len(x)}")
    return y
