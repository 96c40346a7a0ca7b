"""Which notes explain a set of partials, by joint scoring after Yeh, Roebel and Rodet (2010).

A set of notes costs the weight of the partials that it leaves unexplained, and the holes in each note's
spectrum. The first counts against a note that is too high, and the second against one that is too low.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyrt._note import midi_key
from pyrt._tracks.partial import Values
from pyrt._transcribe import tuning

_MISSING = -1
_HARMONIC_SEMITONES = (12, 19, 24)  # up to the second, third and fourth harmonics


class Voice(NamedTuple):
    hertz: float
    key: int
    partials: NDArray[np.int64]  # the index of each harmonic's, or _MISSING
    fit: Values  # how well each partial is explained, from 0 to 1
    cost: float


def voices_of(freq: Values, amp: Values, most: int, least_power: float) -> list[Voice]:
    """Up to `most` notes. None unless their partials have `least_power`, which those of noise lack."""
    weights = amp**tuning.WEIGHT_POWER
    weights /= weights.sum()

    def cost(voices: tuple[Voice, ...]) -> float:
        explained = np.max([voice.fit for voice in voices], axis=0) @ weights if voices else 0
        return float(1 - explained + sum(voice.cost for voice in voices))

    by_key: dict[int, Voice] = {}
    strongest = freq[np.argsort(-weights)[: tuning.MOST_CANDIDATES]]
    guesses = [hz for hz in np.r_[strongest, strongest / 2] if tuning.LOWEST_HZ < hz < tuning.HIGHEST_HZ]
    for voice in sorted((_voice(hz, freq, weights) for hz in guesses), key=lambda voice: cost((voice,))):
        by_key.setdefault(voice.key, voice)
    candidates = list(by_key.values())[: tuning.MOST_CANDIDATES]
    sets = (voices for count in range(most + 1) for voices in combinations(candidates, count))
    best = min(filter(_are_independent, sets), key=cost)
    chosen = list(best)
    if np.max([np.zeros(len(amp)), *(voice.fit for voice in chosen)], axis=0) @ amp**2 / 2 < least_power:
        return []
    chosen = [voice for voice in chosen if _is_played(voice, chosen, amp, weights)]
    for voice in candidates:  # notes on another's harmonics explain nothing new, so they come last
        if len(chosen) < most and _stands_out(voice, chosen, weights):
            chosen.append(voice)
    return chosen


def _are_independent(voices: tuple[Voice, ...]) -> bool:
    return all(abs(one.key - other.key) not in _HARMONIC_SEMITONES for one, other in combinations(voices, 2))


def _voice(hertz: float, freq: Values, weights: Values) -> Voice:
    """Each harmonic is sought from those below it, since a string's run sharp."""
    count = min(int(tuning.HIGHEST_PARTIAL_HZ / hertz), tuning.MOST_HARMONICS)
    partials, fit = np.full(count, _MISSING), np.zeros(len(freq))
    spacing, trust = hertz, 0.0
    for harmonic in range(1, count + 1):
        reach = tuning.MISTUNING_SHARE * harmonic * hertz + tuning.MISTUNING_HZ
        miss = (freq - harmonic * spacing) / min(reach, tuning.MOST_MISTUNING_SHARE * hertz)
        nearness = np.maximum(1 - (miss / 2) ** 2, 0) ** 2
        fit = np.maximum(fit, nearness)
        best = np.argmax(nearness * weights)
        if vote := nearness[best] * weights[best]:
            partials[harmonic - 1] = best
            trust += vote
            spacing += (freq[best] / harmonic - spacing) * vote / trust
    sizes = _sizes(partials, fit * weights)
    # A harmonic should be as strong as the weaker of its neighbours, and the first as the next two.
    expected = np.minimum(np.r_[np.inf, sizes[:-1]], np.r_[sizes[1:], 0])
    expected[0] = sizes[1:3].max()
    holes = np.maximum(expected - sizes / tuning.HOLE_DEPTH_RATIO, 0).sum()
    cost = tuning.NOTE_COST + tuning.HOLE_COST_RATIO * holes
    return Voice(spacing, round(midi_key(spacing)), partials, fit, cost)


def _sizes(partials: NDArray[np.int64], weights: Values) -> Values:
    return np.where(partials == _MISSING, 0, weights[partials])


def _is_played(voice: Voice, chosen: list[Voice], amp: Values, weights: Values) -> bool:
    """A body's resonance or an open string that rings along is faint, or little more than one partial."""
    others = [other.fit for other in chosen if other is not voice]
    loudest = max(float(np.linalg.norm(other.fit * amp)) for other in chosen)
    level = float(np.linalg.norm(voice.fit * amp))
    own = np.maximum(voice.fit - np.max(others, axis=0), 0) * weights if others else weights
    rich = own.sum() - own.max() > tuning.OVERTONES_SHARE
    return bool(level > loudest * 10 ** ((tuning.FAINTEST_DB if rich else tuning.FAINTEST_PURE_DB) / 20))


def _stands_out(voice: Voice, chosen: list[Voice], weights: Values) -> bool:
    """Whether its harmonics all rise above the smooth spectrum of a lower note that has them too."""
    if any(voice.key == other.key for other in chosen):
        return False
    for lower in chosen:
        step = round(voice.hertz / lower.hertz)
        if (
            step > 1
            and voice.partials[0] != _MISSING
            and voice.partials[0] in lower.partials[step - 1 : step]
        ):
            sizes = _sizes(lower.partials, weights)
            at = np.arange(step - 1, len(sizes) - 1, step)[: tuning.OWN_HARMONICS]
            excess = sizes[at] - tuning.STANDS_OUT_RATIO * np.maximum(sizes[at - 1], sizes[at + 1])
            if len(at) > 1 and excess.min() > 0 and excess.sum() > tuning.NOTE_COST:
                return True
    return False
