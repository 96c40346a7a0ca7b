"""Recordings from Debian's sonic-pi-samples, which are in the public domain."""

import argparse
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

Signal = NDArray[np.floating]

FOLDER = Path("/usr/share/sonic-pi/samples")
RATE_HZ = 44100
KICKS = "bd_808 bd_haus bd_klub bd_tek drum_heavy_kick".split()
BASSES = "bass_dnb_f bass_hit_c bass_thick_c bass_woodsy_c".split()
LOOPS = "loop_amen loop_breakbeat loop_garzul".split()


def add_folder_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--samples",
        type=Path,
        default=FOLDER,
        metavar="DIR",
        help="Sonic Pi's samples (default: %(default)s)",
    )


def load(name: str, folder: Path = FOLDER, seconds: float | None = None) -> Signal:
    """The start of a sample, mixed to mono, at RATE_HZ."""
    path = folder / f"{name}.flac"
    if not path.is_file():
        raise SystemExit(f"{path} is missing: apt install sonic-pi-samples, or give --samples")
    audio, rate = soundfile.read(path, always_2d=True)
    if rate != RATE_HZ:
        raise SystemExit(f"{path} is at {rate} Hz, not {RATE_HZ}")
    return audio[: None if seconds is None else round(seconds * rate)].mean(axis=1)
