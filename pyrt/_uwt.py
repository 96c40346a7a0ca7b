"""The streaming undecimated wavelet transform."""

import threading
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from pyrt import _native
from pyrt._base import checks
from pyrt._base.arrays import Samples, as_samples
from pyrt._native import lib, pointer


class SegUWT:
    """The undecimated wavelet transform of one channel, in blocks of any length.

    `wavelet` is a name of PyWavelets' haar, db, sym, coif, bior or rbio families, and `levels` is 1 to 10.
    Each direction keeps its own history, and neither depends on how the stream is cut into blocks. A value
    that is NaN or infinite counts as 0.
    """

    def __init__(self, wavelet: str, levels: int) -> None:
        checks.first_init(self)
        name = checks.word("wavelet", wavelet)
        self._wavelet = wavelet
        self._levels = checks.count("levels", levels, "a whole number from 1 to 10")
        self._handle = _native.create(lib.pyrt_uwt_create, lib.pyrt_uwt_destroy, name, self._levels)
        self._lock = threading.Lock()

    @property
    def wavelet(self) -> str:
        return self._wavelet

    @property
    def levels(self) -> int:
        return self._levels

    @property
    def latency(self) -> int:
        """How late `inverse` gives the input back: (2**levels - 1) * (filter length - 1) samples."""
        return int(lib.pyrt_uwt_latency(self._handle))

    def forward(self, block: ArrayLike) -> Samples:
        """The next coefficients, of shape (levels + 1, n): details fine to coarse, then the approximation."""
        samples = as_samples(block)
        n = len(samples)
        if samples.size != n:
            raise ValueError(f"a SegUWT takes one channel, not shape {samples.shape}: make one for each")
        bands = np.empty((self._levels + 1, n), np.float32)
        self._claim()
        try:
            lib.pyrt_uwt_forward(self._handle, pointer(samples), pointer(bands), n, n)
        finally:
            self._lock.release()
        return bands

    def inverse(self, bands: ArrayLike) -> Samples:
        """The next n samples of the signal that such coefficients describe, `latency` samples late."""
        rows = np.asarray(bands).view()  # as in as_samples
        if rows.ndim != 2 or len(rows) != self._levels + 1:
            raise ValueError(f"bands must have shape ({self._levels + 1}, n), not {rows.shape}")
        if rows.dtype.kind not in "fiu":
            raise ValueError(f"bands must hold real numbers, not {rows.dtype}")
        # Coefficients have no full scale, so integers are not scaled as audio is.
        values = as_samples((rows if rows.dtype.kind == "f" else rows.astype(np.float32)).ravel())
        n = rows.shape[1]
        out = np.empty(n, np.float32)
        self._claim()
        try:
            lib.pyrt_uwt_inverse(self._handle, pointer(values), n, pointer(out), n)
        finally:
            self._lock.release()
        return out

    def reset(self) -> None:
        """Forget the history of both directions."""
        self._claim()
        try:
            lib.pyrt_uwt_reset(self._handle)
        finally:
            self._lock.release()

    def __repr__(self) -> str:
        return f"SegUWT({self._wavelet!r}, {self._levels})"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a SegUWT cannot be copied or pickled; make another with the same settings")

    def _claim(self) -> None:
        if not self._lock.acquire(False):
            raise RuntimeError("this SegUWT is in use in another thread")
