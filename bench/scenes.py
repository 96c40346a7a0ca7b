"""Sounds whose tone, transient and noise are known, because they are mixed from them."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bench.samples import RATE_HZ, Signal, load

_LENGTH = 2 * RATE_HZ
_HITS = 4
_CLICKS_DB, _NOISE_DB = -20, -30  # energy, against the tone's
_TIME_S = np.arange(_LENGTH) / RATE_HZ


class Scene(NamedTuple):
    name: str
    tone: Signal
    transient: Signal
    noise: Signal


def scenes(folder: Path, seed: int) -> Iterator[Scene]:
    rng = np.random.default_rng(seed)
    # Off any grid, so that hits fall anywhere in a frame.
    hits = ((np.arange(_HITS) + rng.uniform(0.1, 0.4, _HITS)) * _LENGTH / _HITS).astype(int)

    def scene(name: str, tone: Signal, colour: float) -> Scene:
        clicks = sum(_at(hit, _click(rng)) for hit in hits)
        return Scene(
            name, tone, _below(clicks, tone, _CLICKS_DB), _below(_noise(rng, colour), tone, _NOISE_DB)
        )

    kicks, bass = sum(_at(hit, _kick(rng)) for hit in hits), _bass(rng)
    yield scene("Swept kicks, white noise", kicks, 0)
    yield scene("Swept kicks, pink noise", kicks, 1)
    yield scene("Bass with vibrato, white noise", bass, 0)
    yield scene("Kicks and bass, pink noise", kicks + bass, 1)
    # These recordings have next to no click or hiss of their own, so they can stand for the tone.
    for name, colour in ("bd_808", 0), ("bd_boom", 1):
        hit = _faded(load(name, folder))
        yield scene(f"`{name}`, {('white', 'pink')[colour]} noise", sum(_at(i, hit) for i in hits), colour)
    for name, colour in ("bass_woodsy_c", 0), ("bass_thick_c", 1):
        tone = _at(0, _faded(load(name, folder)))
        yield scene(f"`{name}`, {('white', 'pink')[colour]} noise", tone, colour)


def noise_under(x: Signal, db: float, rng: np.random.Generator) -> Signal:
    """Pink noise with this energy against that of `x`, which is no longer than a scene."""
    return _below(_noise(rng, 1)[: len(x)], x, db)


def _kick(rng: np.random.Generator) -> Signal:
    rest_hz, drop_hz, glide_s = rng.uniform(42, 60), rng.uniform(80, 200), rng.uniform(0.015, 0.04)
    cycles = rest_hz * _TIME_S - drop_hz * glide_s * np.expm1(-_TIME_S / glide_s)
    return 0.5 * np.exp(-_TIME_S / rng.uniform(0.08, 0.2)) * np.sin(2 * np.pi * cycles)


def _bass(rng: np.random.Generator) -> Signal:
    cycles = np.cumsum(rng.uniform(55, 98) * (1 + 0.01 * np.sin(2 * np.pi * 5 * _TIME_S))) / RATE_HZ
    partials = (np.sin(2 * np.pi * (k * cycles + rng.uniform())) / k for k in range(1, 11))
    return 0.15 * sum(partials) * np.minimum(_TIME_S / 0.02, 1)


def _click(rng: np.random.Generator) -> Signal:
    return rng.standard_normal(_LENGTH) * np.exp(-_TIME_S / rng.uniform(0.0005, 0.002))


def _noise(rng: np.random.Generator, colour: float) -> Signal:
    """Power falls as frequency ** -colour, from 20 Hz up."""
    hz = np.fft.rfftfreq(_LENGTH, 1 / RATE_HZ)
    return np.fft.irfft(np.fft.rfft(rng.standard_normal(_LENGTH)) * np.maximum(hz, 20) ** (-colour / 2))


def _faded(x: Signal) -> Signal:
    """Without the step at which a recording may end."""
    return x * np.minimum(np.arange(len(x))[::-1] / (0.02 * RATE_HZ), 1)


def _at(start: int, x: Signal) -> Signal:
    return np.pad(x, (start, _LENGTH))[:_LENGTH]


def _below(x: Signal, reference: Signal, db: float) -> Signal:
    return x * np.linalg.norm(reference) / np.linalg.norm(x) * 10 ** (db / 20)
