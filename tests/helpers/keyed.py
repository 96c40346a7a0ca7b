"""Sounds and measures for the stages that follow a sidechain."""

from collections.abc import Mapping

import numpy as np
from shaping import LEAD_S, RATE, Array

import pyrt

KICK_S = 0.3  # when a kick lands, counted as `shaping.part` counts


def bass(hertz: float, cycles: float = 0, harmonics: int = 1, duration: float = 1.2) -> Array:
    """A held note after a lead of silence, with a saw's harmonics. It starts `cycles` into its period."""
    t = np.arange(round(duration * RATE)) / RATE
    wave = sum(np.sin(2 * np.pi * k * (hertz * t + cycles)) / k for k in range(1, harmonics + 1))
    x = 0.3 * wave * np.minimum(np.minimum(t, duration - t) / 0.005, 1)
    return np.pad(x, (round(LEAD_S * RATE), 0)).astype(np.float32)


def placed(hit: Array, like: Array, at_s: float = KICK_S) -> Array:
    return np.pad(hit, (round(at_s * RATE), len(like)))[: len(like)]


def partial(x: Array, hertz: float, from_s: float, to_s: float) -> complex:
    """Amplitude and phase, through a Hann window."""
    n = np.arange(round((LEAD_S + from_s) * RATE), round((LEAD_S + to_s) * RATE))
    window = np.hanning(len(n))
    return complex(2 * np.sum(x[n] * window * np.exp(-2j * np.pi * hertz * n / RATE)) / window.sum())


def degrees_apart(x: Array, key: Array, hertz: float, from_s: float, to_s: float) -> float:
    return abs(float(np.angle(partial(x, hertz, from_s, to_s) / partial(key, hertz, from_s, to_s), deg=True)))


def play_keyed(
    engine: pyrt.Engine,
    x: Array,
    key: Array,
    block: int = 480,
    changes: Mapping[int, Mapping[str, float]] | None = None,
) -> Array:
    """As a live stream would, but lined up with `x`. `changes` holds settings for blocks, by their number."""
    x, key = (np.pad(z, (0, engine.latency)) for z in (x, key))
    out = []
    for number, start in enumerate(range(0, len(x), block)):
        engine.set(**(changes or {}).get(number, {}))
        out.append(engine.process(x[start : start + block], sidechain=key[start : start + block]))
    return np.concatenate(out)[engine.latency :]
