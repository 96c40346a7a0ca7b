"""Sounds and measures for the stages that shape a hit."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import pyrt

Array = NDArray[Any]

RATE = 48000
LEAD_S = 0.1


def boom(
    hertz: float = 50, decay_s: float = 0.1, duration: float = 0.6, sweep_hz: float = 0, rate: int = RATE
) -> Array:
    """A sine that dies away, after a lead of silence. It may fall to its note from `sweep_hz` above."""
    t = np.arange(round(duration * rate)) / rate
    wave = np.sin(2 * np.pi * (hertz * t - sweep_hz * 0.015 * np.expm1(-t / 0.015)))
    x = 0.5 * wave * np.exp(-t / decay_s) * np.minimum((duration - t) / 0.02, 1)
    return np.pad(x, (round(LEAD_S * rate), 0)).astype(np.float32)


def part(x: Array, from_s: float, to_s: float, rate: int = RATE) -> Array:
    """Times count from the end of the lead."""
    return x[round((LEAD_S + from_s) * rate) : round((LEAD_S + to_s) * rate)].astype(float)


def gain_db(y: Array, x: Array, from_s: float, to_s: float, rate: int = RATE) -> float:
    after, before = (np.sum(part(z, from_s, to_s, rate) ** 2) for z in (y, x))
    return 10 * math.log10(after / before + 1e-30)


def share_above_db(x: Array, hertz: float, rate: int = RATE) -> float:
    """Of the energy, through a window whose own leakage is far lower."""
    power = abs(np.fft.rfft(x * np.kaiser(len(x), 12))) ** 2
    return 10 * math.log10(power[np.fft.rfftfreq(len(x), 1 / rate) > hertz].sum() / power.sum() + 1e-30)


def cents_from(x: Array, hertz: float, rate: int = RATE) -> float:
    """How far the strongest partial is above `hertz`. This does not use pyrt's own note finder."""
    size = 1 << 16
    logs = np.log(abs(np.fft.rfft((x * np.hanning(len(x)))[::8], size)) + 1e-30)
    return 1200 * math.log2(logs.argmax() * rate / 8 / size / hertz)


def play(
    engine: pyrt.Engine,
    x: Array,
    block: int | None = None,
    before_block: Callable[[int], object] = lambda start: None,
) -> Array:
    """As a live stream would, but lined up with `x`."""
    x = np.concatenate([x, np.zeros((engine.latency, *x.shape[1:]), x.dtype)])
    out = []
    for start in range(0, len(x), block or len(x)):
        before_block(start)
        out.append(engine.process(x[start : start + (block or len(x))]))
    return np.concatenate(out)[engine.latency :]
