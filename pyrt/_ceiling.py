"""The ceiling for what is made after the engine: a join turns phases, and so may raise peaks."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pyrt._base.arrays import Samples
from pyrt._engine import Engine

_STEP_SECONDS = 0.002
_RAMP_STEPS = 20  # a period of the lowest note, so that the gain does not distort it
_EDGE_SECONDS = 0.01
_OFF_DBFS = 24


def level_of(engine: Engine) -> float:
    """What no sample of its output passes. Infinity if the ceiling is off."""
    dbfs = engine.params["ceiling_dbfs"]
    if dbfs >= _OFF_DBFS or engine.params["bypass"]:
        return math.inf
    return float(np.nextafter(np.float32(10 ** (dbfs / 20)), np.float32(0)))


def limited(sound: Samples, level: float, rate: float, *, cyclic: bool) -> Samples:
    """The sound, of shape (n, channels), smoothly turned down where it passes `level`.

    If it is `cyclic`, the gain joins as the sound does. Otherwise it is 1 at both ends, to meet the rest.
    """
    peaks = abs(sound).max(axis=1)
    if not (peaks > level).any():
        return sound
    count, times = len(sound), np.arange(len(sound))
    steps = math.ceil(count / (_STEP_SECONDS * rate))
    starts = np.arange(steps) * count // steps
    cuts = 1 - level / np.maximum(np.maximum.reduceat(peaks, starts), level)
    reach = _RAMP_STEPS + 1
    padded = cuts.take(np.arange(-2 * reach, steps + 2 * reach), mode="wrap" if cyclic else "clip")
    window = np.hanning(2 * reach + 1)
    held = sliding_window_view(padded, len(window)).max(axis=1)
    smooth = np.convolve(held, window / window.sum(), "valid")
    cut = np.interp(times, starts + count / steps / 2, smooth, period=count if cyclic else None)
    if not cyclic:
        edge = np.minimum(times, times[::-1]) / min(_EDGE_SECONDS * rate, count / 4)
        cut *= np.sin(np.pi / 2 * np.minimum(edge, 1)) ** 2
    turned: Samples = (sound * (1 - cut)[:, None]).astype(np.float32)
    return turned.clip(-level, level)
