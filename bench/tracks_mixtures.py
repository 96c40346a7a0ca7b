"""Analysis, tracking and resynthesis of a disturbed sound (Lagrange, Marchand and Rault 2007)."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

import pyrt
from bench import tables
from bench.samples import RATE_HZ, Signal
from bench.tracks_notes import HOP, WINDOW, Note, played, snr_db, times
from pyrt._tracks.analysis.tracking import METHODS

# A sound, and what disturbs it.
Scene = Callable[[np.random.Generator], tuple[Note, Signal]]
Choice = Callable[[list[pyrt.Partial]], list[pyrt.Partial]]


def noise(rng: np.random.Generator) -> tuple[Note, Signal]:
    t = times(2)
    hertz = 2000 + 50 * np.sin(2 * np.pi * (4 * t + rng.random()))
    return Note(hertz, np.full(len(t), 0.1), 1), rng.standard_normal(len(t))


def crossing(rng: np.random.Generator) -> tuple[Note, Signal]:
    t = times(2)
    sweep = Note(np.interp(t, [0.5, 2], [200, 4000]), 1.0 * (t >= 0.5), 1)
    return _reed(rng), sweep.samples()


def close(rng: np.random.Generator) -> tuple[Note, Signal]:
    t, note = times(2), _reed(rng)
    comb = sum(
        np.cos(2 * np.pi * ((440 * k - 70) * t + rng.random())) / k for k in range(1, note.harmonics + 1)
    )
    return note, comb * (t >= 20 * HOP / RATE_HZ)


def _reed(rng: np.random.Generator) -> Note:
    return played(rng, 440, 8, rng.uniform(4.5, 6), rng.uniform(0.006, 0.012), seconds=2)


def strongest(partials: list[pyrt.Partial]) -> list[pyrt.Partial]:
    return sorted(partials, key=lambda p: p.amp @ p.amp)[-1:]


def in_band(partials: list[pyrt.Partial]) -> list[pyrt.Partial]:
    return [p for p in partials if 1900 < p.freq.mean() < 2100]


def first_born(partials: list[pyrt.Partial]) -> list[pyrt.Partial]:
    """Those that start before the disturbance can reach the window."""
    return [p for p in partials if p.start < 16]


PROTOCOLS: list[tuple[str, Scene, Choice, tuple[int, ...], str]] = [
    ("Noise, strongest track", noise, strongest, (0, -7, -15, -17), "MQ breaks up below -7 dB"),
    ("Noise, 1.9 to 2.1 kHz", noise, in_band, (-7, -15, -17), "HFC, then LP, then MQ"),
    ("Crossing", crossing, first_born, (20, 10, 0), "LP and HFC above MQ"),
    ("Close", close, first_born, (10, 0, -5, -10), "Only HFC copes"),
]


def r_snr_db(scene: Scene, choose: Choice, d_snr_db: float, method: str, seeds: Iterable[int]) -> float:
    found = []
    for seed in seeds:
        note, other = scene(np.random.default_rng(seed))
        clean = note.samples()
        mixed = clean + other * np.sqrt((clean @ clean) / (other @ other)) * 10 ** (-d_snr_db / 20)
        tracks = pyrt.track(mixed, RATE_HZ, method, window=WINDOW, hop=HOP)
        found.append(snr_db(replace(tracks, partials=choose(tracks.partials)).synthesize(), clean))
    return float(np.mean(found))


def table(seeds: range = range(12)) -> str:
    rows = [
        [
            name,
            "" if i else published,
            str(level),
            *(r_snr_db(scene, choose, level, m, seeds) for m in METHODS),
        ]
        for name, scene, choose, levels, published in PROTOCOLS
        for i, level in enumerate(levels)
    ]
    return tables.table(["Protocol", "Published", "D-SNR", "MQ", "LP", "HFC"], rows, labels=2)
