"""What a live block costs on played takes, whose hits and notes are denser than those of single samples."""

from contextlib import suppress
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from bench import tables
from bench.performances import takes
from bench.samples import Signal
from bench.speed.live import BLOCK_SETTINGS, LIVE_HZ, loads

TAKE_S = 5


def joined(found: list[takes.Take]) -> Signal:
    parts = [resample_poly(take.first(TAKE_S).audio, LIVE_HZ, take.rate) for take in found]
    return np.concatenate(parts).astype(np.float32)


def block_table(folder: Path) -> str:
    sounds: dict[str, Signal] = {}
    for name, read in ("basses", takes.basses), ("kits", takes.kits):
        with suppress(takes.Missing):
            sounds[name] = joined(read(folder))
    if not sounds:
        raise takes.Missing(f"{folder} has no recordings in bass/ or kits/")
    key = list(sounds.values())[-1]
    rows = []
    for name, settings in BLOCK_SETTINGS.items():
        found = [loads(sound, key=key, **settings) for sound in sounds.values()]
        rows.append([name, *(figure for load in found for figure in (load.mean(), load.max()))])
    return tables.table(
        ["Setting", *(f"{figure}, {name}" for name in sounds for figure in ("Mean", "Worst"))], rows
    )


TABLES = [takes.Table("blocks", "A stereo block of 128 samples at 48 kHz, in % of its period", block_table)]
