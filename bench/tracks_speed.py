"""The time of `track` beside Loris, and how its time and memory grow."""

import tracemalloc
from functools import partial
from pathlib import Path

import loristrck
import numpy as np

import pyrt
from bench import samples, tables
from bench.samples import RATE_HZ, Signal
from bench.speed.timing import best_seconds, music
from bench.tracks_notes import HOP, snr_db
from pyrt._tracks.analysis.tracking import METHODS
from pyrt._tracks.analysis.window import fitting_window

RECORDINGS = *samples.BASSES, "bass_voxy_c", "bd_808", "guit_harmonics", "ambi_choir", "loop_garzul"
FLOOR_DB, SIDE_LOBE_DB = -70, 45  # of 45, 60 and 90 dB, Loris is fastest and closest with the first


def loris(x: Signal, window: int) -> list[Signal]:
    """With the main lobe, hop and floor of ours, and with no energy added for noise."""
    lobe_hz, floor_db = 4 * RATE_HZ / window, FLOOR_DB + 20 * np.log10(abs(x).max())
    options = {"hoptime": HOP / RATE_HZ, "sidelobe": SIDE_LOBE_DB, "ampfloor": floor_db, "convergencebw": 1}
    return list(loristrck.analyze(x, RATE_HZ, lobe_hz / 2, lobe_hz, **options))


def beside_loris(folder: Path) -> str:
    rows, ratios = [], []
    for name in RECORDINGS:
        x = samples.load(name, folder, seconds=2)
        window = fitting_window(x.astype(np.float32)[:, None], RATE_HZ)
        ours = partial(pyrt.track, x, RATE_HZ, "lp", hop=HOP, floor_db=FLOOR_DB)
        theirs = loristrck.synthesize([p * [1, 1, 1, 1, 0] for p in loris(x, window)], RATE_HZ, start=0)
        errors = snr_db(ours().synthesize(), x), snr_db(np.pad(theirs, (0, len(x)))[: len(x)], x)
        ms = 1000 * np.array(
            best_seconds(partial(ours, window=window), ours, partial(loris, x, window), runs=2)
        )
        rows.append([name, len(x) / RATE_HZ, str(window), *ms, ms[2] / ms[0], *errors])
        ratios.append(ms[2] / ms[1])
    header = [
        "Recording",
        "Seconds",
        "Window",
        "LP, ms",
        "With search",
        "Loris, ms",
        "Loris / LP",
        "LP, dB",
        "Loris, dB",
    ]
    summary = f"With the search, the least ratio is {min(ratios):.1f}."
    return f"{tables.table(header, rows)}\n\n{summary}"


def _most_bytes(x: Signal, method: str) -> int:
    tracemalloc.start()
    pyrt.track(x, RATE_HZ, method, window=4096)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def growth(folder: Path) -> str:
    short = music(folder)
    long, rows = np.tile(short, 10), []
    for method in METHODS:
        jobs = (partial(pyrt.track, x, RATE_HZ, method, window=4096) for x in (short, long))
        seconds, sizes = best_seconds(*jobs), [_most_bytes(x, method) / 1e6 for x in (short, long)]
        rows.append([method, 1000 * seconds[0], seconds[1] / seconds[0], sizes[0], sizes[1] / sizes[0]])
    header = [
        "Method",
        f"{len(short) / RATE_HZ:.1f} s, ms",
        "Growth of time",
        "Memory, MB",
        "Growth of memory",
    ]
    return tables.table(header, rows)
