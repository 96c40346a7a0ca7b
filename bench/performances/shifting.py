"""Played basses and recorded kicks under a shift, beside Signalsmith Stretch and Rubber Band R3."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

import pyrt
from bench import peers, tables
from bench.performances import measures, takes
from bench.samples import Signal
from tests.helpers import similarity

SEMITONES = -2, 3
LINE_S, KICK_S = 5, 0.3  # Rubber Band takes most of the benchmark's time
SHIFTERS: dict[str, Callable[[Signal, int, float], Signal]] = {
    "pyrt": lambda x, rate, semitones: pyrt.render(x, rate, pitch=semitones),
    "pyrt, `frame=128`": lambda x, rate, semitones: pyrt.render(x, rate, pitch=semitones, frame=128),
    "Signalsmith": peers.signalsmith,
    "Rubber Band, offline": peers.rubber_band_offline_shift,
    "Rubber Band, live": peers.rubber_band_shift,
}


def bass_table(folder: Path) -> str:
    def figures(take: takes.Take, semitones: int) -> list[list[float]]:
        ideal, minutes = measures.IdealShift(take, semitones), len(take.audio) / take.rate / 60
        return [
            [
                ideal.error_db(y),
                similarity.peak_growth_db(y, take.audio),
                measures.new_ticks(take, y, semitones) / minutes,
            ]
            for y in (shift(take.audio, take.rate, semitones) for shift in SHIFTERS.values())
        ]

    lines = [take.first(LINE_S) for take in takes.basses(folder)]
    means = {f"`{line.name}`": np.mean([figures(line, s) for s in SEMITONES], axis=0) for line in lines}
    means["Mean"] = np.mean(list(means.values()), axis=0)
    rows = [
        [figure, name, *found[:, i]]
        for i, figure in enumerate(["Spectral error, dB", "Peak growth, dB", "New ticks a minute"])
        for name, found in means.items()
    ]
    return tables.table(["Figure", "Line", *SHIFTERS], rows, labels=2)


def kick_table(folder: Path) -> str:
    def kept_db(kick: takes.Take, semitones: int) -> list[float]:
        shifted = (shift(kick.audio, kick.rate, semitones) for shift in SHIFTERS.values())
        return [measures.click_kept_db(kick, y, *kick.onsets["start"]) for y in shifted]

    kept = [kept_db(kick.first(KICK_S), s) for kick in takes.strokes(folder, "kick") for s in SEMITONES]
    percentiles = {"Median": 50, "Lower quartile": 25, "Worst": 0}
    rows = [[name, *np.percentile(kept, percent, axis=0)] for name, percent in percentiles.items()]
    return tables.table(["Kicks", *SHIFTERS], rows)


_SHIFTED = f"shifted by {' and '.join(map(str, SEMITONES))} semitones"
TABLES = [
    takes.Table("basses", f"The first {LINE_S} s of played basses, {_SHIFTED}", bass_table),
    takes.Table("kicks", f"Click kept, as SDR in dB, of recorded kicks {_SHIFTED}", kick_table),
]
