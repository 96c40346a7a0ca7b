"""A phase-aligned crossfade from one take of a passage to another, with no click and no dip in level.

After a shift or a stretch the takes hold the same partials in other phases, which a fade would cancel. So
they are bent into step while they fade. A bend is a detuning, and the longer the slighter, so the longest is
taken that keeps the level, smears no hit, and stays clear of a hit at the loop's start.

The takes, `old` and `new`, have shape (n, channels) and lie around the loop point as `extent` says.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pyrt._base.arrays import Samples

Floats = NDArray[np.float64]

_BEND_SECONDS = (0.8, 0.4, 0.2, 0.1, 0.05, 0.025)
_MARGIN_SECONDS = 0.1  # the most that is analysed on each side of a bend
_LOWEST_PERIOD_SECONDS = 0.04
_FADE_SECONDS = 0.02
_SAME_ENERGY_RATIO = 1e-6  # takes that differ by this share of their energy need no bend
_STEP_SECONDS, _ATTACK_SECONDS = 0.002, 0.02
_HIT_THRESHOLD_DB = 4  # a smaller rise over the last period's peak is no hit
_PEAK_SLACK_DB = 1  # the peaks of noise vary by so much
_GOOD_ERROR_DB = 0.5  # a fault that no shorter bend need improve on
_HALVING_COST_DB = 0.25  # how much better a bend of half the length must be
_SAME_WAVEFORM_CORRELATION = 0.8  # the correlation from which the takes count as one waveform, delayed
_SINC_HALF_WINDOW = 16
_KNOTS = (1 - np.cos(np.linspace(0, np.pi, 9))) / 2  # Chebyshev's, from 0 to 1
_TINY = 1e-100


def extent(rate: float) -> tuple[int, int]:
    """The samples of each take that lie before the loop point, and after it."""
    margin = round(_MARGIN_SECONDS * rate)
    return round((_BEND_SECONDS[0] + _LOWEST_PERIOD_SECONDS) * rate) + 3 * margin, margin


def faded(old: Samples, new: Samples, rate: float, room: int) -> Samples:
    """`old`, fading into `new` just before the loop point, within `room` samples. Leading axes are kept."""
    loop_point, length = extent(rate)[0], min(round(_FADE_SECONDS * rate), room)
    share = _eased((np.arange(old.shape[-2]) - (loop_point - length - 1)) / length)[:, None]
    return np.where(old == new, old, (1 - share) * old + share * new).astype(np.float32)


def joined(old: Samples, new: Samples, rate: float, room: int) -> Samples:
    """`old`, turning into `new` within the `room` samples before the loop point."""
    loop_point = extent(rate)[0]
    takes = np.array([old, new], np.float64)
    last = takes[:, loop_point - round(_LOWEST_PERIOD_SECONDS * rate) : loop_point]
    if np.sum((last[0] - last[1]) ** 2) <= _SAME_ENERGY_RATIO * np.sum(last**2):
        return faded(old, new, rate, room)
    hits = _hits_db(takes, rate)
    opening = hits.copy()  # the loop's first hit, at both of its ends
    opening[loop_point - room + round(_LOWEST_PERIOD_SECONDS * rate) : loop_point] = 0
    least, best = np.inf, old
    for rank, seconds in enumerate(_BEND_SECONDS):
        length = min(round(seconds * rate), room)
        margin = round(min(seconds / 2, _MARGIN_SECONDS) * rate)
        start, hit_db = _quietest_start(hits, loop_point - room, loop_point, length, margin)
        near = slice(start - margin, start + length + margin)
        fault = opening[near].max()
        if fault + rank * _HALVING_COST_DB >= least:
            continue
        span = takes[:, near]
        share = np.clip((np.arange(span.shape[1]) - margin + 0.5) / length, 0, 1)
        if length < room:  # a bend over the whole loop never ends, so it is best kept steady
            share = _eased(share)
        if not hit_db:  # a glide would play a hit twice
            most = min(margin, round(_LOWEST_PERIOD_SECONDS * rate))
            # To go back by the whole length would freeze a loop of under one cycle into a DC offset.
            span = _time_aligned(span, share, -min(most, length // 2), most)
        bent = _phase_aligned_fade(span, share, margin)
        fault += _level_error_db(bent, span, share, rate) + _peak_error_db(bent, span, rate)
        if fault + rank * _HALVING_COST_DB < least:
            least = fault + rank * _HALVING_COST_DB
            best = np.concatenate(
                [old[:start], bent[margin:-margin], new[start + length :]], dtype=np.float32
            )
        if fault < _GOOD_ERROR_DB:
            break
    return best


def _eased(position: Floats) -> Floats:
    return np.sin(np.pi / 2 * np.clip(position, 0, 1)) ** 2


def _energies(sounds: Floats, step: int) -> Floats:
    """Of each sound and of its slope, which shows a click on a bass. The shape is (2, sounds, steps)."""
    both = np.array([np.sum(x**2, axis=2) for x in (sounds, np.diff(sounds, axis=1, prepend=sounds[:, :1]))])
    energies: Floats = np.add.reduceat(both, np.arange(0, sounds.shape[1], step), axis=2)
    energies += 1e-6 * energies.max(axis=(1, 2), keepdims=True) + _TINY
    return energies


def _peaks(values: Floats, count: int) -> Floats:
    """The largest of each `count` in a row, along the last axis."""
    peaks: Floats = sliding_window_view(values, count, axis=-1).max(axis=-1)
    return peaks


def _hits_db(takes: Floats, rate: float) -> Floats:
    """For each sample, the strength of the attack that it is part of, or 0."""
    step = round(_STEP_SECONDS * rate)
    period, attack = round(_LOWEST_PERIOD_SECONDS / _STEP_SECONDS), round(_ATTACK_SECONDS / _STEP_SECONDS)
    energies = _energies(takes, step).sum(axis=1)
    rises = energies[:, period + 1 :] / _peaks(energies[:, :-2], period)  # a rise may span two steps
    strengths = np.maximum(10 * np.log10(rises.max(axis=0)) - _HIT_THRESHOLD_DB, 0)
    return np.repeat(_peaks(np.pad(strengths, (period + 1 + attack, 1)), attack + 2), step)


def _quietest_start(hits: Floats, first: int, loop_point: int, length: int, margin: int) -> tuple[int, float]:
    """The start of the latest bend with the weakest hit in it or its margins, and that hit's strength."""
    latest = max(loop_point - margin - length, first)
    earliest = max(first, 2 * margin)
    starts = range(latest, earliest - 1, -max(margin // 8, 1))
    strengths = [hits[start - margin : start + length + margin].max() for start in starts]
    return starts[int(np.argmin(strengths))], float(min(strengths))


def _spectra(takes: Floats) -> NDArray[np.complex128]:
    return np.fft.rfft(takes * np.hanning(takes.shape[1])[:, None], axis=1)


def _time_aligned(takes: Floats, share: Floats, least: int, most: int) -> Floats:
    """If one take is the other delayed, both with gliding delays that line them up and keep their shape."""
    old, new = spectra = _spectra(takes)
    fine = 8  # steps in a sample
    size = fine * takes.shape[1]
    lags = np.arange(fine * least, fine * most + 1)
    match = np.fft.irfft(np.sum(old * new.conj(), axis=1), size)[lags] * size / 2
    match /= np.sqrt(np.prod(np.sum(abs(spectra) ** 2, axis=(1, 2)))) + _TINY
    # Of the delays that match, a period apart, the shortest detunes least.
    best = np.argmax(match - 0.04 * abs(lags) / lags[-1])
    if match[best] < _SAME_WAVEFORM_CORRELATION or not lags[best]:
        return takes
    lag, times = lags[best] / fine, np.arange(len(share))
    return np.array(
        [_interpolated(takes[0], times + share * lag), _interpolated(takes[1], times - (1 - share) * lag)]
    )


def _interpolated(take: Floats, times: Floats) -> Floats:
    """The take between its samples."""
    whole = np.floor(times).astype(int)
    out, total = np.zeros_like(take), np.zeros_like(times)
    for tap in range(1 - _SINC_HALF_WINDOW, _SINC_HALF_WINDOW + 1):
        distance = whole + tap - times
        weight = np.sinc(distance) * (1 - (distance / _SINC_HALF_WINDOW) ** 2) ** 3
        out += weight[:, None] * take.take(whole + tap, axis=0, mode="clip")
        total += weight
    return out / total[:, None]


def _regions(takes: Floats) -> tuple[Floats, Floats]:
    """For each bin, how far the new take's phase is ahead, and the takes' coherence from 0 to 1.

    Both hold for all channels, and from one valley of the spectrum to the next.
    """
    old, new = spectra = _spectra(takes)
    powers = np.sum(abs(spectra) ** 2, axis=2)
    slope = np.diff(powers.sum(axis=0))
    starts = np.append(0, 1 + np.flatnonzero((slope[:-1] < 0) & (slope[1:] >= 0)))
    cross = np.add.reduceat(np.sum(new * old.conj(), axis=1), starts)
    scale = np.sqrt(np.add.reduceat(powers, starts, axis=1).prod(axis=0))
    widths = np.diff(starts, append=len(old))
    return np.repeat(np.angle(cross), widths), np.repeat((abs(cross) + _TINY) / (scale + _TINY), widths)


def _phase_aligned_fade(takes: Floats, share: Floats, margin: int) -> Floats:
    """A fade in which each region turns from its old phase to its new one, and keeps its power.

    That is a filter which changes with `share`. It is applied at a few knots, with a polynomial between.
    """
    angle, coherence = _regions(takes)
    size = takes.shape[1]
    taper = _eased(np.minimum(np.arange(size), np.arange(size)[::-1]) / margin)
    old, new = np.fft.rfft(takes * taper[:, None], axis=1)
    out: Floats = (1 - share)[:, None] * takes[0] + share[:, None] * takes[1]
    for knot in _KNOTS[1:-1]:  # at the ends, the fade needs no correction
        turn = np.exp(1j * knot * angle) / np.sqrt(1 - 2 * knot * (1 - knot) * (1 - coherence))
        correction = (1 - knot) * (turn - 1)[:, None] * old
        correction += knot * (turn * np.exp(-1j * angle) - 1)[:, None] * new
        weight = np.prod([(share - other) / (knot - other) for other in _KNOTS if other != knot], axis=0)
        out += weight[:, None] * np.fft.irfft(correction, size, axis=0)
    return out


def _level_error_db(bent: Floats, takes: Floats, share: Floats, rate: float) -> float:
    """How far the level strays at most from between those of the takes."""
    window = np.hanning(min(round(2 * _LOWEST_PERIOD_SECONDS * rate), len(bent)))
    old, new = np.sum(takes**2, axis=2)
    powers = np.array([np.sum(bent**2, axis=1), (1 - share) * old + share * new])
    found, due = sliding_window_view(powers, len(window), axis=1)[:, :: len(window) // 8] @ window
    floor = 1e-4 * due.max() + _TINY
    return float(abs(10 * np.log10((found + floor) / (due + floor))).max())


def _peak_error_db(bent: Floats, takes: Floats, rate: float) -> float:
    """How far the recent peak strays at most from between those of the takes: pre-echo, or a blunted hit."""
    energies = _energies(np.array([bent, *takes]), round(_STEP_SECONDS * rate))
    pairs = energies[..., 1:] + energies[..., :-1]  # an edge may fall between two steps
    period = min(round(_LOWEST_PERIOD_SECONDS / _STEP_SECONDS), pairs.shape[-1])
    found, old, new = np.moveaxis(_peaks(pairs, period), 1, 0)
    strays = np.maximum(found / np.maximum(old, new), np.minimum(old, new) / found)
    return max(10 * float(np.log10(strays.max())) - _PEAK_SLACK_DB, 0)
