"""Linear prediction by Burg's method, which is stable and works on short histories."""

import numpy as np

from pyrt._tracks.jit import jit
from pyrt._tracks.partial import Values

ORDER = 8
HISTORY = 32  # the most values that a fit uses


@jit
def extrapolate(past: Values, out: Values, work: Values) -> None:
    """Fill `out` with what follows `past`, about its mean. `work` is `scratch(len(out))`, or larger."""
    past = past[-HISTORY:]
    count = len(past)
    forward, backward, taps, line = work[0], work[1], work[2], work[3]
    mean = past.sum() / count
    for i in range(count):
        forward[i] = backward[i] = line[i] = past[i] - mean
    order = 0
    taps[0] = 1
    while order < min(ORDER, (count - 1) // 2):
        cross = energy = 0.0
        for i in range(order + 1, count):
            cross += forward[i] * backward[i - 1]
            energy += forward[i] ** 2 + backward[i - 1] ** 2
        if energy <= 1e-24 * mean * mean:  # nothing is left but rounding
            break
        order += 1
        reflection = -2 * cross / energy
        for i in range(count - 1, order - 1, -1):
            forward[i], backward[i] = (
                forward[i] + reflection * backward[i - 1],
                backward[i - 1] + reflection * forward[i],
            )
        taps[order] = 0
        for i in range(order // 2 + 1):
            low, high = taps[i], taps[order - i]
            taps[i], taps[order - i] = low + reflection * high, high + reflection * low
    for n in range(count, count + len(out)):
        value = 0.0
        for i in range(1, order + 1):
            value -= taps[i] * line[n - i]
        line[n] = value
        out[n - count] = mean + value


@jit
def scratch(ahead: int) -> Values:
    return np.empty((4, HISTORY + ahead))
