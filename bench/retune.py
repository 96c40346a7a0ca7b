"""Pitch shift and time stretch, beside Rubber Band R3 and Signalsmith Stretch."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

import pyrt
from bench import peers, samples, tables
from bench.retune_figures import Change, level_error_db, spectrum_errors_db, synthetic_figures
from bench.samples import RATE_HZ
from tests.helpers import played, similarity

SEMITONES = -5, -2, 3, 7
FACTORS = 0.8, 1.25, 2.0
TOOLS = "pyrt", "Rubber Band R3", "Signalsmith"
CLIP_S = 1.5
RECORDINGS = {
    "Kicks": samples.KICKS,
    "Basses": "bass_hit_c bass_thick_c bass_woodsy_c bass_voxy_c".split(),
    "Detuned basses": "bass_dnb_f bass_hard_c bass_trance_c".split(),
    "Chords and pads": "guit_em9 guit_e_fifths ambi_choir ambi_drone".split(),
    "Full loops": samples.LOOPS,
}

# For each tool, its change at each setting.
Changes = list[list[Change]]
SHIFTS: Changes = [
    [Change(partial(shift, rate=RATE_HZ, semitones=s), ratio=2 ** (s / 12)) for s in SEMITONES]
    for shift in (
        lambda x, rate, semitones: pyrt.render(x, rate, pitch=semitones),
        peers.rubber_band_shift,
        peers.signalsmith,
    )
]
STRETCHES: Changes = [
    [Change(partial(stretch, rate=RATE_HZ, factor=f), factor=f) for f in FACTORS]
    for stretch in (
        lambda x, rate, factor: pyrt.stretch(x, rate, factor),
        peers.rubber_band_stretch,
        peers.signalsmith,
    )
]
SHORTEST_FRAME = [
    Change(partial(pyrt.render, rate=RATE_HZ, pitch=s, frame=128), ratio=2 ** (s / 12)) for s in SEMITONES
]
nearest_zero = partial(min, key=abs)


def marked(values: Sequence[float], best: Callable[..., float] = min, digits: int = 1) -> list[str]:
    """With the best in bold."""
    rounded = [round(float(value), digits) + 0.0 for value in values]
    return [f"**{v:.{digits}f}**" if v == best(rounded) else f"{v:.{digits}f}" for v in rounded]


def synthetic_rows(changes: Changes) -> list[list[str]]:
    found = [[figure for change in tool for figure in synthetic_figures(change)] for tool in changes]
    return [
        [name, *marked([np.mean([f.value for f in figures if f.name == name]) for figures in found], best)]
        for name, best in {figure.name: figure.best for figure in found[0]}.items()
    ]


def pitch_table(folder: Path) -> str:
    latencies = [
        max(pyrt.Engine(RATE_HZ, pitch=s).latency for s in SEMITONES),
        max(peers.rubber_band_latency(RATE_HZ, s) for s in SEMITONES),
        peers.signalsmith_latency(RATE_HZ),
    ]
    rows = [*synthetic_rows(SHIFTS), ["Latency, samples", *marked(latencies, digits=0)]]
    return tables.table(["Figure", *TOOLS], rows)


def played_table(folder: Path) -> str:
    def figures(name: str, change: Change, semitones: int) -> tuple[float, float]:
        x, ideal = played.line(name, 0, RATE_HZ), played.line(name, semitones, RATE_HZ)
        y = change.apply(x)
        return similarity.spectrogram_error_db(y, ideal), similarity.peak_growth_db(y, x)

    tools = [SHIFTS[0], SHORTEST_FRAME, *SHIFTS[1:]]
    means = {
        name.capitalize(): np.mean([list(map(partial(figures, name), tool, SEMITONES)) for tool in tools], 1)
        for name in played.LINES
    }
    means["Mean"] = np.mean(list(means.values()), axis=0)
    rows = [
        [figure, name, *marked(found[:, i], best)]
        for i, (figure, best) in enumerate([("Error", min), ("Peak growth", nearest_zero)])
        for name, found in means.items()
    ]
    return tables.table(["Figure", "Line", TOOLS[0], "pyrt, `frame=128`", *TOOLS[1:]], rows, labels=2)


def stretch_table(folder: Path) -> str:
    rows = synthetic_rows(STRETCHES)
    for name in played.LINES:
        x = played.line(name, 0, RATE_HZ)
        growths = [np.mean([similarity.peak_growth_db(c.apply(x), x) for c in tool]) for tool in STRETCHES]
        rows.append([f"{name.capitalize()}: peak growth, dB", *marked(growths, nearest_zero)])
    return tables.table(["Figure", *TOOLS], rows)


def recording_table(changes: Changes, folder: Path) -> str:
    def errors(x: samples.Signal, change: Change) -> list[float]:
        y = change.apply(x)
        return [
            *spectrum_errors_db(x, y, change.ratio),
            level_error_db(y, x),
            similarity.peak_growth_db(y, x),
        ]

    figures = {"Below 1 kHz": min, "1 to 5 kHz": min, "Level": min, "Peak growth": nearest_zero}
    rows = []
    for group, names in RECORDINGS.items():
        clips = [np.pad(samples.load(name, folder, CLIP_S), 5000) for name in names]
        means = [np.mean([errors(x, change) for x in clips for change in tool], axis=0) for tool in changes]
        for (figure, best), values in zip(figures.items(), np.transpose(means), strict=True):
            rows.append([group, figure, *marked(values, best)])
    return tables.table(["Sounds", "Error", *TOOLS], rows, labels=2)


_SHIFTED = f"shifted by {', '.join(map(str, SEMITONES))} semitones"
_STRETCHED = f"stretched by {', '.join(f'{factor:g}' for factor in FACTORS)}"
TABLES = {
    "pitch": (f"Synthetic sounds, {_SHIFTED}", pitch_table),
    "played": (f"Played lines in dB, {_SHIFTED}", played_table),
    "pitch-recordings": (f"Errors in dB on recordings, {_SHIFTED}", partial(recording_table, SHIFTS)),
    "stretch": (f"Synthetic sounds, {_STRETCHED}", stretch_table),
    "stretch-recordings": (f"Errors in dB on recordings, {_STRETCHED}", partial(recording_table, STRETCHES)),
}


if __name__ == "__main__":
    tables.main(__doc__, TABLES, "retuning.md")
