"""Band-limited resampling: a windowed sinc for streams and partials, and the Fourier series for loops."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pyrt._base.arrays import Samples, finite

_LOBES = 12  # of the sinc, on each side
_CUTOFF_SHARE = 0.85  # of the lower Nyquist rate
_MOST_PHASES = 1024  # the usual pairs of rates need fewer, and so are exact
_BLOCK_SAMPLES = 4096


def sinc_kernels(
    fractions: NDArray[np.float64], cutoff: float, half_window: float, taper: int
) -> NDArray[np.float64]:
    """A row for each fractional position: the weights of the ceil(half_window) samples on each side of it.

    `cutoff` is a share of the Nyquist rate. The window is a cosine to the power of `taper`.
    """
    taps = math.ceil(half_window)
    distances = fractions[:, None] - np.arange(1 - taps, taps + 1)
    window = np.cos(np.pi / 2 * np.clip(distances / half_window, -1, 1)) ** taper
    kernels: NDArray[np.float64] = cutoff * np.sinc(cutoff * distances) * window
    return kernels


def resampled(blocks: Iterable[Samples], channels: int, from_hz: int, to_hz: int) -> Iterator[Samples]:
    """Blocks of shape (n, channels) at another rate, in bounded memory and with no delay."""
    if from_hz == to_hz:
        yield from blocks
        return
    cutoff = _CUTOFF_SHARE * min(to_hz / from_hz, 1)
    half_window = math.ceil(_LOBES / cutoff)
    phases = min(to_hz // math.gcd(from_hz, to_hz), _MOST_PHASES)
    kernels = sinc_kernels(np.arange(phases) / phases, cutoff, half_window, taper=4)
    kernels = (kernels / kernels.sum(axis=1, keepdims=True)).astype(np.float32)

    silence: Samples = np.zeros((half_window, channels), np.float32)
    held = silence[1:]
    first = made = 0  # the window that starts with `held` is that of input sample `first`
    for block in chain(blocks, [silence]):
        held = np.concatenate([held, block])
        ready = len(held) - 2 * half_window + 1
        if ready <= 0:
            continue
        windows = sliding_window_view(held, 2 * half_window, axis=0)
        end = -(-(first + ready) * to_hz // from_hz)
        for start in range(made, end, _BLOCK_SAMPLES):
            whole, part = np.divmod(np.arange(start, min(start + _BLOCK_SAMPLES, end)) * from_hz, to_hz)
            yield np.einsum("ict,it->ic", windows[whole - first], kernels[part * phases // to_hz])
        held, first, made = held[ready:], first + ready, end


def resample_loop(loop: Samples, from_hz: float, to_hz: float) -> Samples:
    """A loop is periodic, so its Fourier series is exact: sample that anew, below both Nyquist rates."""
    if from_hz == to_hz or not len(loop):
        return loop
    length = max(1, round(len(loop) * to_hz / from_hz))
    clean = finite(loop)  # or one bad sample would spoil them all
    series = np.fft.rfft(clean, axis=0, norm="forward")[: (min(len(loop), length) + 1) // 2]
    return np.fft.irfft(series, length, axis=0, norm="forward").astype(np.float32)
