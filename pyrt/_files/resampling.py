"""Change a stream's rate, in bounded memory and with no delay."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pyrt._base.arrays import Samples

_LOBES = 12  # of the sinc, on each side
_CUTOFF = 0.85  # of the lower Nyquist rate
_MOST_PHASES = 1024  # the usual pairs of rates need fewer, and so are exact
_PIECE = 4096


def resampled(blocks: Iterable[Samples], channels: int, from_hz: int, to_hz: int) -> Iterator[Samples]:
    """Blocks of shape (n, channels), through a windowed sinc."""
    if from_hz == to_hz:
        yield from blocks
        return
    band = _CUTOFF * min(to_hz / from_hz, 1)
    reach = math.ceil(_LOBES / band)
    phases = min(to_hz // math.gcd(from_hz, to_hz), _MOST_PHASES)
    offsets = np.arange(phases)[:, None] / phases - np.arange(1 - reach, reach + 1)
    kernels = np.sinc(band * offsets) * np.cos(np.pi / 2 * offsets / reach) ** 4
    kernels = (kernels / kernels.sum(axis=1, keepdims=True)).astype(np.float32)

    silence: Samples = np.zeros((reach, channels), np.float32)
    held = silence[1:]
    first = made = 0  # the window that starts with `held` is that of input sample `first`
    for block in chain(blocks, [silence]):
        held = np.concatenate([held, block])
        ready = len(held) - 2 * reach + 1
        if ready <= 0:
            continue
        windows = sliding_window_view(held, 2 * reach, axis=0)
        end = -(-(first + ready) * to_hz // from_hz)
        for start in range(made, end, _PIECE):
            whole, part = np.divmod(np.arange(start, min(start + _PIECE, end)) * from_hz, to_hz)
            yield np.einsum("ict,it->ic", windows[whole - first], kernels[part * phases // to_hz])
        held, first, made = held[ready:], first + ready, end
