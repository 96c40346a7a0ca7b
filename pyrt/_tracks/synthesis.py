"""Partials to samples.

Frequency and amplitude are band-limited between the frames. The phase is the frequency's integral, plus the
cubic that makes it meet each measured phase (Raspaud 2007, section 3.4).
"""

import math
from collections.abc import Iterable

import numpy as np

from pyrt._base.arrays import Samples
from pyrt._tracks.jit import jit
from pyrt._tracks.partial import Partial, Values
from pyrt._tracks.resample import upsample

_KNOTS = 8  # for each hop; between two, frequency and amplitude are straight


def synthesize(partials: Iterable[Partial], rate: float, hop: float, length: int, channels: int) -> Samples:
    """Shape (length, channels). A partial fades in over the hop before its first frame, and out likewise."""
    out = np.zeros((channels, length), np.float32)
    for partial in partials:
        speed = upsample(partial.freq, _KNOTS) * (2 * np.pi / rate)
        _add(
            out[partial.channel],
            partial.start * hop,
            hop / _KNOTS,
            speed,
            upsample(partial.amp, _KNOTS),
            partial.phase,
        )
    return np.ascontiguousarray(out.T)


@jit
def _add(out: Samples, start: float, step: float, speed: Values, amp: Values, phase: Values) -> None:
    """`speed` in radians a sample and `amp` are at knots `step` samples apart, and `phase` at the frames."""
    hop = step * _KNOTS
    for knot in range(len(amp)):
        amp[knot] = max(amp[knot], 0.0) if abs(speed[knot]) < np.pi else 0.0
    _ramp(out, start - hop, hop, phase[0] - speed[0] * hop, speed[0], 0.0, 0.0, amp[0])
    for frame in range(len(phase) - 1):
        first = frame * _KNOTS
        angle = phase[frame]
        free = step * (speed[first : first + _KNOTS].sum() + (speed[first + _KNOTS] - speed[first]) / 2)
        error = (phase[frame + 1] - angle - free + np.pi) % (2 * np.pi) - np.pi
        for i in range(_KNOTS):
            knot, u, v = first + i, i / _KNOTS, (i + 1) / _KNOTS
            mean = (speed[knot] + speed[knot + 1]) / 2 + error * (
                v * v * (3 - 2 * v) - u * u * (3 - 2 * u)
            ) / step
            gain = speed[knot + 1] - speed[knot] + 6 * error * (v * (1 - v) - u * (1 - u)) / hop
            _ramp(
                out, start + knot * step, step, angle, mean - gain / 2, gain / step, amp[knot], amp[knot + 1]
            )
            angle += mean * step
    _ramp(out, start + (len(amp) - 1) * step, hop, phase[-1], speed[-1], 0.0, amp[-1], 0.0)


@jit
def _ramp(
    out: Samples,
    start: float,
    length: float,
    angle: float,
    speed: float,
    pull: float,
    amp: float,
    last_amp: float,
) -> None:
    """Add a chirp from `start`, which may lie between samples."""
    first, end = max(math.ceil(start - 1e-6), 0), min(math.ceil(start + length - 1e-6), len(out))
    lag, rise = first - start, (last_amp - amp) / length
    z = np.exp(1j * (angle + lag * (speed + pull * lag / 2)))
    rotation, bend = np.exp(1j * (speed + pull * (lag + 0.5))), np.exp(1j * pull)
    for n in range(first, end):
        out[n] += (amp + rise * (n - start)) * z.real
        z *= rotation
        rotation *= bend
