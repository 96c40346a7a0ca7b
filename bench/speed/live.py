"""What a live stream must afford: its worst block, awkward input, a new engine, and a short frame."""

import mmap
import multiprocessing
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.signal import resample_poly

import pyrt
from bench import tables
from bench.quality import ratio_db
from bench.retune import SEMITONES, synthetic_rows
from bench.retune_figures import Change
from bench.samples import KICKS, RATE_HZ, Signal
from bench.scenes import scenes
from bench.speed.timing import RUNS, best_seconds, clips, music, spread
from pyrt._bench.timing import time_run

# The recordings are played at this rate, since a block's period is shorter than at their own.
LIVE_HZ = 48000
BLOCK = 128
EVERY_STAGE: dict[str, Any] = {
    "noise_db": -6,
    "pitch": 3,
    "tune": "sidechain",
    "attack_db": 6,
    "decay": 2,
    "duck_db": 9,
    "align": 1,
    "ceiling_dbfs": -1,
    "sub": 0.5,
    "harmonics": 0.5,
}
# The focus hides all but the kick from the stages, so every stage is measured without it too.
BLOCK_SETTINGS: dict[str, dict[str, Any]] = {
    **{f"`pitch={pitch}`": {"pitch": pitch} for pitch in (0, 3, 12, -5, -12)},
    "`pitch=3, frame=128`": {"pitch": 3, "frame": 128},
    "Every stage": EVERY_STAGE,
    "Every stage, with the focus": EVERY_STAGE | {"focus": "kick", "rest_db": -6},
    "Every stage, `frame=128`": EVERY_STAGE | {"frame": 128},
}
LOW_LATENCY = {
    "Defaults": {},
    "`frame=128`": {"frame": 128},
    "`frame=128, atoms=8`": {"frame": 128, "atoms": 8},
    "`frame=128, atoms=4`": {"frame": 128, "atoms": 4},
}
_STATM = Path("/proc/self/statm")


def loads(x: Signal, rate: int = LIVE_HZ, key: Signal | None = None, **settings: Any) -> Signal:
    """Each stereo block's cost in % of its period. The least of several runs leaves out interruptions."""
    stereo = spread(x[: len(x) // BLOCK * BLOCK])
    sidechain = None if key is None else np.resize(key, len(stereo)).astype(np.float32)
    runs = [
        time_run(pyrt.Engine(rate, 2, transient_db=6, **settings), stereo, BLOCK, sidechain).seconds
        for _ in range(RUNS)
    ]
    return 100 * np.min(runs, axis=0) * rate / BLOCK


def block_table(folder: Path) -> str:
    x, kicks = music(folder), np.concatenate(clips(folder)[: len(KICKS)])
    rows: dict[str, list[float]] = {}
    for times in 1, 2:
        sound, key = (resample_poly(signal, times, 1) for signal in (x, kicks))
        for name, settings in BLOCK_SETTINGS.items():
            load = loads(sound, times * LIVE_HZ, key, **settings)
            rows.setdefault(name, []).extend([load.mean(), load.max()])
    header = ["Setting", "Mean, 48 kHz", "Worst, 48 kHz", "Mean, 96 kHz", "Worst, 96 kHz"]
    return tables.table(header, [[name, *figures] for name, figures in rows.items()])


def signal_table(folder: Path) -> str:
    n = np.arange(LIVE_HZ)
    noise = 0.2 * np.random.default_rng(0).standard_normal(len(n))
    awkward = {
        "White noise": noise,
        "Silence": np.zeros(len(n)),
        "Decay into denormals": (np.sin(2 * np.pi * 55 * n / LIVE_HZ) + 0.1 * noise) * 1e-46 ** (n / len(n)),
    }
    rows = []
    for pitch in 0, 3:
        played = [loads(x, pitch=pitch) for x in clips(folder)]
        mean, worst = max(map(np.mean, played)), max(map(np.max, played))
        for name, x in awkward.items():
            found = loads(x.astype(np.float32), pitch=pitch)
            ratios = found.mean() / mean, found.max() / worst
            rows.append([name, str(pitch), *(f"{ratio:.2f}" for ratio in ratios)])
    return tables.table(["Input", "`pitch`", "Mean", "Worst block"], rows)


def making_table(folder: Path) -> str:
    if not _STATM.exists():
        return f"Skipped: needs {_STATM}."
    rows = []
    for channels in 1, 2, 8:
        with multiprocessing.get_context("spawn").Pool(1) as fresh:  # with no freed memory to use again
            megabytes, millis = fresh.apply(making_cost, (channels,))
        rows.append([str(channels), f"{megabytes:.2f}", millis])
    return tables.table(["Channels", "MB a channel", "ms to make"], rows)


def making_cost(channels: int, count: int = 16) -> tuple[float, float]:
    """Resident megabytes a channel, and milliseconds an engine."""
    engines, before = [], int(_STATM.read_text().split()[1])
    (seconds,) = best_seconds(lambda: engines.append(pyrt.Engine(LIVE_HZ, channels)), runs=count)
    pages = int(_STATM.read_text().split()[1]) - before
    return pages * mmap.PAGESIZE / 1e6 / count / channels, 1000 * seconds


def low_latency_table(folder: Path) -> str:
    x, mixes = music(folder, 0.4), [parts for _, *parts in scenes(folder, seed=0)]

    def column(settings: dict[str, Any]) -> dict[str, float]:
        stems = [list(map(ratio_db, parts, pyrt.split(sum(parts), RATE_HZ, **settings))) for parts in mixes]
        return {
            "Latency at 48 kHz, ms": 1000 * pyrt.Engine(LIVE_HZ, **settings).latency / LIVE_HZ,
            "Worst block, %": loads(x, **settings).max(),
            "Worst block at `pitch=3`, %": loads(x, pitch=3, **settings).max(),
        } | {
            f"{stem.capitalize()}: SDR, dB": db
            for stem, db in zip(pyrt.Stems._fields, np.mean(stems, axis=0), strict=True)
        }

    def shifts(settings: dict[str, Any]) -> list[Change]:
        render = partial(pyrt.render, rate=RATE_HZ, **settings)
        return [Change(partial(render, pitch=s), ratio=2 ** (s / 12)) for s in SEMITONES[::2]]

    columns = list(map(column, LOW_LATENCY.values()))
    rows = [[name, *(found[name] for found in columns)] for name in columns[0]]
    return tables.table(
        ["Figure", *LOW_LATENCY], rows + synthetic_rows(list(map(shifts, LOW_LATENCY.values())))
    )
