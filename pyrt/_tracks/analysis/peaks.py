"""The peaks that the C core finds in one channel, frame by frame."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyrt import _native
from pyrt._base.arrays import Samples
from pyrt._native import lib, pointer
from pyrt._tracks.partial import Values

Indices = NDArray[np.int64]

# A clean sinusoid under a Hann window has 0.144, and nine in ten of the peaks of noise have more than this.
SINUSOID_BANDWIDTH = 0.165

_MOST_PEAKS = 2048  # in a frame
_FRAMES_AT_ONCE = 64


class Peaks(NamedTuple):
    """Frame k has those from `bounds[k]` up to `bounds[k + 1]`, by rising frequency."""

    bounds: Indices
    freq: Values
    amp: Values
    phase: Values
    sinusoidal: NDArray[np.bool_]  # passed the test for a sinusoid


def find_peaks(
    samples: Samples, channel: int, rate: float, window: int, centres: Indices, floor: float
) -> Peaks:
    """`samples` are contiguous, of shape (n, channels), and `floor` is an amplitude."""
    picker = _native.create(lib.pyrt_picker_create, lib.pyrt_picker_destroy, rate, window)
    room = np.empty((_FRAMES_AT_ONCE * _MOST_PEAKS, 4), np.float32)
    counts, found = np.zeros(len(centres) + 1, np.int64), [room[:0]]
    for at in range(0, len(centres), _FRAMES_AT_ONCE):
        some = centres[at : at + _FRAMES_AT_ONCE]
        sound = pointer(samples.reshape(-1)[channel:]), samples.shape[1], len(samples)
        results = pointer(room, "pyrt_peak[]"), pointer(counts[at + 1 :], "int64_t[]")
        count = lib.pyrt_picker_find(
            picker, *sound, pointer(some, "int64_t[]"), len(some), floor, _MOST_PEAKS, *results
        )
        frames = np.repeat(np.arange(len(some)), counts[at + 1 :][: len(some)])
        found.append(room[np.argsort(frames * rate + room[:count, 0], kind="stable")])
    table = np.concatenate(found)
    freq, amp, phase = (table[:, column].astype(np.float64) for column in range(3))
    return Peaks(np.cumsum(counts), freq, amp, phase, table[:, 3] < SINUSOID_BANDWIDTH)
