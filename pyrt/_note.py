"""The note that a sound settles on, from the period of its waveform: a weak fundamental still counts."""

import math

import numpy as np
from numpy.typing import NDArray

from pyrt._base.arrays import Samples, finite

Floats = NDArray[np.float64]

_NAMES = "C C# D D# E F F# G G# A A# B".split()
_LOWEST_HZ, _HIGHEST_HZ = 25, 2500
_WINDOW_S = 0.03  # about one period of the lowest note; any longer blurs a kick's sweep
_HOP_S = 0.005
_MAX_LOOKS = 600  # a long file is looked at more sparsely
_SMOOTHING_S = 0.0006  # takes off hiss and detuned upper partials, from about 1.2 kHz
_RANGE_DB = 40  # a tail further below the peak is mostly hum and room
_CLEAR = 0.85  # the correlation across one period that counts as pitched
# A shorter period wins unless its misfit, 1 - correlation, passes this multiple of the best plus the slack.
_MISFIT_RATIO, _MISFIT_SLACK = 2, 0.02
_SAME_NOTE_CENTS = 50
_PITCHED_SHARE = 0.35  # of the audible time; rumble repeats by chance for less
_HELD_SHARE = 0.12  # the same for the one note: a kick may spend most of its time getting there
_CURRENT_WINDOW_S = 0.06  # two periods of a low bass, which hold the reading steady
_CURRENT_RATE_HZ = 16000  # the least to thin the samples out to
_QUIETEST_POWER = 1e-8  # -80 dBFS
CURRENT_SECONDS = _CURRENT_WINDOW_S + 1 / _LOWEST_HZ + 2 * _SMOOTHING_S


def key_name(hz: float) -> str:
    """Such as "G1", in equal temperament with A4 at 440 Hz."""
    key = round(_semitones(hz))
    return f"{_NAMES[key % 12]}{key // 12 - 1}"


def note_name(hz: float) -> str:
    """Such as "G1, +12 cents, 49.3 Hz"."""
    semitones = _semitones(hz)
    return f"{key_name(hz)}, {round(100 * (semitones - round(semitones))):+d} cents, {hz:.1f} Hz"


def current_hz(samples: Samples, rate: float) -> float | None:
    """The pitch of `CURRENT_SECONDS` of finite samples, of shape (n, channels). None if it is not clear."""
    step = max(1, int(rate / _CURRENT_RATE_HZ))
    smooth = _smooth(samples.astype(np.float64), _kernel(rate))[:, ::step]
    window = round(_CURRENT_WINDOW_S * rate / step)
    if min(smooth[:, :window].var(axis=1).max(), smooth[:, window:].var(axis=1).max()) < _QUIETEST_POWER:
        return None
    hz = rate / step / _period(_correlation(smooth, window))
    return hz if hz <= _HIGHEST_HZ else None


def settled_hz(samples: Samples, rate: float) -> float | None:
    """The pitch that `samples`, of shape (n, channels), hold longest. None if there is no clear one."""
    hz, energy = _pitch_track(samples, rate)
    if not energy.any():
        return None
    # Decibels above the floor: loud moments count for more, yet an attack cannot outvote a long tail.
    weight = 10 * np.log10(np.maximum(energy / energy.max() * 10 ** (_RANGE_DB / 10), 1))
    pitched = np.isfinite(hz) & (weight > 0)
    share, cents = weight[pitched] / weight.sum(), 1200 * np.log2(hz[pitched])
    if share.sum() < _PITCHED_SHARE:
        return None
    same_note = abs(cents[:, np.newaxis] - cents) < _SAME_NOTE_CENTS
    held = same_note[np.argmax(same_note @ share)]
    if share[held].sum() < _HELD_SHARE:
        return None
    later = cents[held][held.sum() // 2 :]  # a glide is still arriving in the first half
    return float(2 ** (np.median(later) / 1200))


def _semitones(hz: float) -> float:
    """As MIDI counts them."""
    return 69 + 12 * math.log2(hz / 440)


def _kernel(rate: float) -> Floats:
    kernel = np.hanning(round(_SMOOTHING_S * rate) + 2)
    return np.asarray(kernel / kernel.sum())


def _smooth(piece: Floats, kernel: Floats) -> Floats:
    """From shape (n, channels) to (channels, fewer)."""
    return np.array([np.convolve(channel, kernel, "valid") for channel in piece.T])


def _pitch_track(samples: Samples, rate: float) -> tuple[Floats, Floats]:
    """The pitch in Hz, or NaN, and the energy at evenly spaced moments."""
    window, lags = round(_WINDOW_S * rate), math.ceil(rate / _LOWEST_HZ) + 2
    kernel = _kernel(rate)
    span = window + lags + len(kernel) - 1
    sounding = np.flatnonzero((np.isfinite(samples) & (samples != 0)).any(axis=1))
    starts = range(0)
    if len(sounding):
        first, last = int(sounding[0]), int(sounding[-1]) - window
        starts = range(first, last, max(round(_HOP_S * rate), (last - first) // _MAX_LOOKS))
    hz, energy = np.full(len(starts), np.nan), np.zeros(len(starts))
    for i, start in enumerate(starts):
        piece = finite(samples[start : start + span]).astype(np.float64)
        energy[i] = piece[:window].var(axis=0).sum()
        smooth = _smooth(piece, kernel)
        if energy[i] > 0 and smooth.shape[1] > window:
            hz[i] = rate / _period(_correlation(smooth, window))
    return np.where(hz <= _HIGHEST_HZ, hz, np.nan), energy


def _correlation(x: Floats, window: int) -> Floats:
    """Pearson's correlation of the first `window` samples with each later run of as many, over all channels.

    Each run has its own norm, so a decaying tone still reaches 1 at its period.
    """

    def running(values: Floats) -> Floats:
        sums = np.cumsum(np.pad(values, ((0, 0), (1, 0))), axis=1)
        return sums[:, window:] - sums[:, :-window]

    x = x - x[:, :window].mean(axis=1, keepdims=True)
    size = 1 << (x.shape[1] - 1).bit_length()
    cross = np.fft.irfft((np.fft.rfft(x, size) * np.fft.rfft(x[:, :window], size).conj()).sum(axis=0))
    spread = (running(x**2) - running(x) ** 2 / window).sum(axis=0)
    spread = np.maximum(spread, 1e-9 * spread.max() + 1e-100)  # digital silence correlates with nothing
    return np.asarray(cross[: len(spread)] / np.sqrt(spread) / math.sqrt(spread[0]))


def _period(correlation: Floats) -> float:
    """In samples, or NaN: the first peak that is nearly the best. Each positive lobe has one peak."""
    peaks = []
    edges = np.flatnonzero(np.diff(correlation > 0, append=False)) + 1
    for begin, end in zip(edges[1::2], edges[2::2], strict=False):
        lag = int(begin + np.argmax(correlation[begin:end]))
        if lag + 1 < len(correlation) and correlation[lag] > _CLEAR / 2:
            before, at, after = correlation[lag - 1 : lag + 2]
            shift = (after - before) / (2 * (2 * at - before - after))  # the vertex of their parabola
            peaks.append((lag + shift, max(1 - at - (after - before) * shift / 4, 0)))
    least = min((misfit for _, misfit in peaks), default=1)
    if least > 1 - _CLEAR:
        return math.nan
    return float(next(lag for lag, misfit in peaks if misfit <= _MISFIT_RATIO * least + _MISFIT_SLACK))
