"""Samples as the integers of a file."""

import numpy as np
from numpy.typing import NDArray

from pyrt._base.arrays import Samples

BITS = {"PCM_S8": 8, "PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32, "ULAW": 16, "ALAW": 16}


def quantized(
    samples: Samples, subtype: str, dither: np.random.Generator | None = None
) -> NDArray[np.float32 | np.int16 | np.int32]:
    """Round to the nearest step here: libsndfile rounds down, which would change audio that we left alone.

    The dither is triangular, and leaves silence silent.
    """
    if subtype not in BITS:
        return samples
    steps = 2.0 ** (BITS[subtype] - 1)
    exact = samples.astype(np.float64) * steps
    if dither:
        exact += dither.triangular(-1, 0, 1, exact.shape) * (abs(exact) > 1e-3)
    whole = np.clip(np.rint(exact), -steps, steps - 1)
    return whole.astype(np.int16) if BITS[subtype] == 16 else (whole * (2.0**31 / steps)).astype(np.int32)
