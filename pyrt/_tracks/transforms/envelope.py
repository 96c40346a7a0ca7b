"""The true envelope of a frame's partials (Roebel 2013, section 7.1)."""

from collections.abc import Sequence

import numpy as np

from pyrt._tracks.partial import Partial, Values

_LOWEST_HZ = 25
_RANGE_DB = 90  # below a frame's strongest partial, the envelope is flat
_TOLERANCE_DB = 0.5
_ITERATIONS = 40
_POINTS = 4  # of the envelope, for each spacing of the partials
_MOST_SPACINGS = 1024
_PITCH_PARTIALS = 24


def formant_gains(partials: Sequence[Partial], ratio: float) -> list[Values]:
    """For each value of each partial: the envelope at `ratio` times its frequency, over that at its own."""
    if not partials:
        return []
    freq = np.concatenate([partial.freq for partial in partials])
    amp = np.concatenate([partial.amp for partial in partials])
    frames = np.concatenate([np.arange(p.start, p.end) * 8 + p.channel for p in partials])
    order = np.lexsort((freq, frames))
    gains = np.ones(len(freq))
    for members in np.split(order, np.flatnonzero(np.diff(frames[order])) + 1):
        heard = members[(amp[members] > amp[members].max() * 10 ** (-_RANGE_DB / 20)) & (freq[members] > 0)]
        if len(heard) > 1:
            hertz, level_db = true_envelope(freq[heard], amp[heard])
            there, here = np.interp([ratio * freq[members], freq[members]], hertz, level_db)
            gains[members] = 10 ** ((there - here) / 20)
    return np.split(gains, np.cumsum([len(partial.freq) for partial in partials])[:-1])


def true_envelope(freq: Values, amp: Values) -> tuple[Values, Values]:
    """A smooth curve in dB that rests on the peaks, and its frequencies. `freq` rises.

    Harmonics sample the envelope once in each fundamental, which sets the cepstral order. The curve is
    smoothed to that order and raised to the peaks again, in turn, so that weak partials between strong ones
    do not pull it down.
    """
    spacing = max(_spacing_hz(freq, amp), freq[-1] / _MOST_SPACINGS)
    order = int(freq[-1] / spacing) + 2
    hertz = np.linspace(0, order * spacing, order * _POINTS + 1)
    peaks_db = 20 * np.log10(amp)
    # Only the strongest partial near each harmonic shapes the first guess.
    slots = np.rint(freq / spacing)
    by_slot = np.lexsort((-amp, slots))
    leaders = by_slot[np.diff(slots[by_slot], prepend=-1) > 0]
    curve = np.interp(hertz, freq[leaders], peaks_db[leaders])
    bins = np.rint(freq / hertz[1]).astype(np.intp)
    lifter = np.cos(np.pi / 2 * np.clip(np.arange(len(hertz)) / order - 0.6, 0, 1)) ** 2
    for _ in range(_ITERATIONS):
        np.maximum.at(curve, bins, peaks_db)
        smooth = np.fft.irfft(np.fft.hfft(curve)[: len(curve)] * lifter)[: len(curve)]
        if np.max(peaks_db - smooth[bins]) < _TOLERANCE_DB:
            break
        curve = np.maximum(curve, smooth)
    return hertz, smooth


def _spacing_hz(freq: Values, amp: Values) -> float:
    """The strongest partials' fundamental: the first lag at which their autocorrelation is near its best."""
    strongest = np.argsort(amp)[-_PITCH_PARTIALS:]
    freq, weights = freq[strongest], np.sqrt(amp[strongest])
    lags = np.arange(0.9 / freq.min(), max(1 / _LOWEST_HZ, 1.1 / freq.min()), 0.1 / freq.max())[:8192]
    correlation = np.cos(2 * np.pi * np.outer(lags, freq).astype(np.float32)) @ weights
    return float(1 / lags[np.argmax(correlation >= correlation.max() - 0.1 * abs(correlation.max()))])
