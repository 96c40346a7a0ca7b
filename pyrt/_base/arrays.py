"""The rules for audio arrays, which every public function shares."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyrt._native import lib

Samples = NDArray[np.float32]

MAX_CHANNELS: int = lib.PYRT_MAX_CHANNELS


def as_samples(audio: ArrayLike) -> Samples:
    """Contiguous float32 of the same shape, (n,) or (n, channels). It may share its memory: do not write."""
    array = np.asarray(audio).view()  # whose shape no other thread can change once it is checked
    if array.ndim != 1 and not (array.ndim == 2 and 1 <= array.shape[1] <= MAX_CHANNELS):
        raise ValueError(_shape_fault(array.shape))
    if array.dtype == np.float32:
        return np.ascontiguousarray(array) if array.flags.aligned else array.copy()
    if array.dtype.kind not in "fi":
        raise ValueError(f"audio must hold floats or signed integers, not {array.dtype}")
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):  # what overflows counts as silence
        samples = array.astype(np.float32, order="C")
    # Python's own integers have no full scale, so a list such as [0, 1, 0] is taken at its word.
    if array.dtype.kind == "i" and not isinstance(audio, list | tuple):
        samples *= np.float32(2.0 ** (1 - 8 * array.dtype.itemsize))
    return samples


def finite(samples: Samples) -> Samples:
    """A copy in which NaN and infinity are silence, as they are to the C core."""
    return np.nan_to_num(samples, nan=0, posinf=0, neginf=0)


def channel_count(samples: Samples) -> int:
    return 1 if samples.ndim == 1 else int(samples.shape[1])


def _shape_fault(shape: tuple[int, ...]) -> str:
    if len(shape) != 2:
        return f"audio must have shape (n,) or (n, channels), not {shape}"
    if 1 <= shape[0] <= MAX_CHANNELS:
        return f"audio of shape {shape} looks like (channels, n): transpose it to (n, channels)"
    return f"audio must have 1 to {MAX_CHANNELS} channels, not {shape[1]}"
