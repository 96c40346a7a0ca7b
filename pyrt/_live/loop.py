"""Fit a loop to a device."""

import numpy as np

from pyrt._base.arrays import Samples, finite


def resample_loop(loop: Samples, from_hz: float, to_hz: float) -> Samples:
    """A loop is periodic, so its Fourier series is exact: sample that anew, below both Nyquist rates."""
    if from_hz == to_hz or not len(loop):
        return loop
    length = max(1, round(len(loop) * to_hz / from_hz))
    clean = finite(loop)  # or one bad sample would spoil them all
    series = np.fft.rfft(clean, axis=0, norm="forward")[: (min(len(loop), length) + 1) // 2]
    return np.fft.irfft(series, length, axis=0, norm="forward").astype(np.float32)
