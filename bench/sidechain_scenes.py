"""Kicks over bass lines, synthetic and recorded, for the benchmark of the sidechain."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import pyrt
from bench import samples

Array = NDArray[Any]

RATE = samples.RATE_HZ
BEAT = RATE // 2
HITS = 8
LENGTH = (HITS + 1) * BEAT  # the first beat has no kick
PAIRS = (
    ("bd_808", "bass_thick_c"),
    ("bd_haus", "bass_woodsy_c"),
    ("bd_tek", "bass_dnb_f"),
    ("bd_boom", "bass_hit_c"),
)


class Scene(NamedTuple):
    name: str
    kick: Array
    bass: Array
    for_ducking: bool = False


def band(x: Array, low_hz: float, high_hz: float) -> Array:
    """With zero phase, and edges of 48 dB an octave."""
    hertz = np.fft.rfftfreq(len(x), 1 / RATE) + 1e-9
    return np.fft.irfft(np.fft.rfft(x) / (1 + (hertz / high_hz) ** 8) / (1 + (low_hz / hertz) ** 8), len(x))


def beats(x: Array, from_s: float, to_s: float) -> Array:
    """A row for each kick, with times counted from its start."""
    start, end = round(from_s * RATE), round(to_s * RATE)
    return np.stack([x[hit * BEAT + start : hit * BEAT + end] for hit in range(1, len(x) // BEAT)])


def repeated(sound: Array, every: int, start: int, peak: float) -> Array:
    one = np.pad(sound, (0, every))[:every] * np.minimum(np.arange(every)[::-1] / (0.005 * RATE), 1)
    return np.pad(np.resize(one * peak / abs(one).max(), LENGTH - start), (start, 0))


def saw(hertz: float, length: int) -> Array:
    phase = 2 * np.pi * hertz * np.arange(length) / RATE
    return np.asarray(np.sum([np.sin(k * phase) / k for k in range(1, 21)], axis=0))


def tuned(bass: Array, kick: Array) -> Array:
    """Resampled to the kick's note, as a sampler would play it."""
    note, wanted = pyrt.note(bass, RATE), pyrt.note(kick, RATE)
    if not note or not wanted:
        raise SystemExit("A sample has no note")
    times = np.arange(len(bass))
    return np.asarray(np.interp(np.arange(0, len(bass), wanted.hertz / note.hertz), times, bass))


def scenes(folder: Path) -> Iterator[Scene]:
    t = np.arange(BEAT) / RATE
    hit = np.sin(2 * np.pi * (50 * t - 120 * 0.015 * np.expm1(-t / 0.015))) * np.exp(-t / 0.08)
    kick = repeated(hit, BEAT, BEAT, 0.7)
    yield Scene("Held saw, 51.3 Hz", kick, repeated(saw(51.3, LENGTH), LENGTH, 0, 0.4), for_ducking=True)
    yield Scene("Saw restarted with each kick", kick, repeated(saw(50, BEAT), BEAT, BEAT, 0.4))
    yield Scene("Held saw, a fifth up", kick, repeated(saw(75.3, LENGTH), LENGTH, 0, 0.4))
    for kick_name, bass_name in PAIRS:
        hit, note = samples.load(kick_name, folder), samples.load(bass_name, folder)
        name, kick = f"{kick_name}, {bass_name}", repeated(hit, BEAT, BEAT, 0.7)
        yield Scene(name, kick, repeated(note, 3 * BEAT // 2, 0, 0.4), for_ducking=True)
        yield Scene(f"{name}, tuned", kick, repeated(tuned(note, hit), 3 * BEAT // 2, 0, 0.4))
