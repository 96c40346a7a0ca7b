"""Partials stretched in time, and their modulations scaled in depth."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pyrt._tracks.partial import Partial, Values
from pyrt._tracks.resample import resample
from pyrt._tracks.transforms.modulation import SLOWEST_HZ, Wave, floored, waves_of

_LOCKED_COHERENCE = 0.85  # the mean of exp(i * phase difference), for waves that come from one oscillator
_BUCKET_FRAMES = 256
_MOST_LEADERS = 16  # in a bucket


def scale_modulation(partial: Partial, vibrato: float, tremolo: float, hop_seconds: float) -> Partial:
    def scaled(track: Values, by: float) -> Values:
        waves = [] if by == 1 else waves_of(track, hop_seconds)
        return track * _gain([(by - 1) * wave.values for wave in waves])

    freq, amp = scaled(partial.freq, vibrato), scaled(partial.amp, tremolo)
    return partial._replace(amp=amp) if vibrato == 1 else partial.remade(freq, amp, hop_seconds)


def stretch(
    partials: Sequence[Partial],
    factor: float,
    hop_seconds: float,
    keep: bool,
    vibratos: Sequence[list[Wave]] | None = None,
) -> list[Partial]:
    """With `keep`, only the envelopes are read at the new speed, and each wave goes on at its own rate.

    `vibratos` are the waves of each partial's frequency, if the caller has found them already.
    """
    if factor == 1:
        return list(partials)
    out = list(partials)
    clock, half_window = _Clock(), round(1 / SLOWEST_HZ / hop_seconds)
    for index in np.argsort([-partial.amp @ partial.amp for partial in partials], kind="stable"):
        partial = partials[index]
        first = math.ceil(partial.start * factor)
        frames = np.arange(first, max(math.floor((partial.end - 1) * factor), first) + 1)
        positions = np.clip(frames / factor - partial.start, 0, len(partial.freq) - 1)
        own = np.arange(len(partial.freq))
        tracks = []
        for track, waves in (partial.freq, vibratos[index] if vibratos else None), (partial.amp, None):
            if waves is None:
                waves = waves_of(track, hop_seconds) if keep else []
            slow = floored(track) / _gain([wave.values for wave in waves]) if waves else track
            envelope = resample(slow, positions, 1 / factor)
            phases = [wave.phase + (factor - 1) * clock.elapsed(partial.start, wave) for wave in waves]
            moved = [
                np.interp(positions, own, wave.depth) * np.cos(np.interp(positions, own, phase))
                for wave, phase in zip(waves, phases, strict=True)
            ]
            values = np.maximum(envelope, 0) * _gain(moved)
            if waves:  # what the waves miss stays in the envelope, and may now fall on their crests
                around = sliding_window_view(np.pad(track, half_window, "edge"), 2 * half_window + 1)
                values = values.clip(
                    *(np.interp(positions, own, f(around, axis=1)) for f in (np.min, np.max))
                )
            tracks.append(values)
        out[index] = partial.remade(tracks[0], tracks[1], hop_seconds, first)
    return out


def _gain(logarithms: list[Values]) -> Values:
    return np.exp(sum(logarithms, np.zeros(1)))


class _Leader(NamedTuple):
    start: int
    wave: Wave


class _Clock:
    """Counts each wave's phase from a common origin, so that the partials of a note stay in step.

    A wave whose phase follows a multiple of an earlier one's takes that one's count.
    """

    def __init__(self) -> None:
        self._leaders: defaultdict[int, list[_Leader]] = defaultdict(list)

    def elapsed(self, start: int, wave: Wave) -> Values:
        frames = start + np.arange(len(wave.phase))
        own: Values = wave.phase - wave.phase[0]
        for leader in self._leaders[int(frames[len(frames) // 2]) // _BUCKET_FRAMES]:
            shared = frames[(frames >= leader.start) & (frames < leader.start + len(leader.wave.phase))]
            if len(shared) < len(frames) / 2:
                continue
            mine, theirs = (
                own[shared - start],
                leader.wave.phase[shared - leader.start] - leader.wave.phase[0],
            )
            multiple = round((mine[-1] - mine[0]) / max(theirs[-1] - theirs[0], 1))
            difference, weights = multiple * theirs - mine, wave.depth[shared - start]
            if multiple and abs(weights @ np.exp(1j * difference)) > _LOCKED_COHERENCE * weights.sum():
                own += np.interp(frames, shared, difference)
                return own
        for bucket in range(start // _BUCKET_FRAMES, int(frames[-1]) // _BUCKET_FRAMES + 1):
            if len(self._leaders[bucket]) < _MOST_LEADERS:
                self._leaders[bucket].append(_Leader(start, wave))
        return own
