"""Seeded notes that vary as played ones do, and whose partials are known exactly."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

import pyrt
from bench.samples import RATE_HZ, Signal

HOP, WINDOW = 512, 2048  # the paper's
HOP_SECONDS = HOP / RATE_HZ


class Note(NamedTuple):
    """A fundamental's frequency and level at each sample. `timbre` maps Hz to a gain; without it, 1 / k."""

    hertz: Signal
    level: Signal
    harmonics: int
    timbre: Callable[[Signal], Signal] | None = None

    def rows(self) -> list[tuple[Signal, Signal, Signal]]:
        """Each harmonic's frequency, amplitude and phase."""
        phase = 2 * np.pi * (np.cumsum(self.hertz) - self.hertz / 2) / RATE_HZ
        return [
            (
                k * self.hertz,
                self.level * (self.timbre(k * self.hertz) if self.timbre else 1 / k),
                k * phase + k * k,
            )
            for k in range(1, self.harmonics + 1)
        ]

    def samples(self) -> Signal:
        return np.asarray(sum(amp * np.cos(phase) for _, amp, phase in self.rows()))

    def tracks(self) -> pyrt.Tracks:
        partials = [pyrt.Partial(0, f[::HOP], a[::HOP], p[::HOP] % (2 * np.pi)) for f, a, p in self.rows()]
        return pyrt.Tracks(partials, RATE_HZ, HOP, self.hertz.shape)


def times(seconds: float) -> Signal:
    return np.arange(round(seconds * RATE_HZ)) / RATE_HZ


def steady(hertz: float, harmonics: int, vibrato_hz: float, depth: float, seconds: float = 3) -> Note:
    """A regular vibrato, and a tremolo of 30% at 3.3 Hz."""
    phase = 2 * np.pi * times(seconds)
    return Note(hertz * (1 + depth * np.sin(vibrato_hz * phase)), 0.2 + 0.06 * np.sin(3.3 * phase), harmonics)


def played(
    rng: np.random.Generator,
    hertz: float,
    harmonics: int,
    vibrato_hz: float,
    depth: float,
    seconds: float = 3,
) -> Note:
    """The vibrato wanders in rate and depth, and brings a tremolo. Pitch and level drift and jitter."""
    t = times(seconds)

    def wander(per_second: float) -> Signal:
        knots = np.arange(seconds * per_second + 2) / per_second
        return np.asarray(CubicSpline(knots, rng.standard_normal(len(knots)))(t))

    phase = 2 * np.pi * (rng.random() + np.cumsum(vibrato_hz * (1 + 0.05 * wander(2))) / RATE_HZ)
    pitch = depth * (1 + 0.15 * wander(2)) * np.sin(phase) + 0.002 * wander(1.5) + 0.0002 * wander(30)
    level = (
        rng.uniform(0.05, 0.3) * np.sin(phase + rng.uniform(0, 2 * np.pi))
        + 0.15 * wander(1.5)
        + 0.01 * wander(30)
    )
    envelope = (1 - np.exp(-(t + 0.01) / 0.04)) * (1 - np.exp((t - seconds - 0.01) / 0.1))
    return Note(hertz * (1 + pitch), 0.2 * envelope * np.exp(level), harmonics)


def snr_db(found: Signal, clean: Signal) -> float:
    return float(10 * np.log10(np.sum(clean**2) / np.sum((clean - found) ** 2)))
