"""The rate and the shape of the sound that atoms or tracks describe."""

import math

from pyrt._base import checks
from pyrt._base.arrays import MAX_CHANNELS

# Over all channels: three hours of stereo at 48 kHz, or 4 GiB.
MAX_SAMPLES = 2**30


def checked_rate(rate: object) -> float:
    """An int where it is whole."""
    hertz = checks.within("sample_rate", rate, 8000, 192000)
    return int(hertz) if hertz.is_integer() else hertz


def checked_shape(shape: object) -> tuple[int, ...]:
    if not isinstance(shape, tuple | list) or len(shape) not in (1, 2):
        raise ValueError(f"shape must be (samples,) or (samples, channels), not {shape!r}")
    limits = ("samples", 0, MAX_SAMPLES), ("channels", 1, MAX_CHANNELS)
    sizes = tuple(
        checks.whole(name, n, low, high) for n, (name, low, high) in zip(shape, limits, strict=False)
    )
    if math.prod(sizes) > MAX_SAMPLES:
        raise ValueError(f"samples times channels must be {MAX_SAMPLES} at most, not {math.prod(sizes)}")
    return sizes


def stored_shape(samples: float, channels: float, dimensions: float) -> tuple[int, ...]:
    """From the three numbers that a file keeps of it."""
    return checked_shape((samples,) if dimensions == channels == 1 else (samples, channels))


def channels_of(shape: tuple[int, ...]) -> int:
    return shape[1] if len(shape) == 2 else 1
