"""Keeps a sampler's sustain loop seamless.

A held note's loop is cut from the result, where a whole number of its periods ends, so it is in tune with its
attack. Any other loop, or one with no room for that, is processed on its own, repeated, and closed as a whole
file's is. It then takes the place of that part of the result, whose attack is bent into it, and whose release
is bent out of it.
"""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pyrt import _ceiling, _crossfade
from pyrt._base.arrays import Samples

LONGEST_SECONDS = 30  # as the loop is held in memory
_SHORT_SECONDS = 0.5  # a shorter loop is itself taken as the period
_PERIOD_SECONDS = 0.06  # the longest of a note, once it is shifted down
_ROUNDING_CENTS = 1  # the most that a length in whole samples may detune a loop
_BEAT_ERROR_SECONDS = 0.001
_HIT_RISE_DB = 6  # over the peak of the period before
_RISE_SECONDS = 0.01
_SAME_NOTE_CORRELATION = 0.5
_NEARNESS_CORRELATION = 0.001  # what a match a whole period further away must gain
_SETTLE_SECONDS = 0.6
_JOIN_SECONDS = 0.2
_SAME_SAMPLE_ERROR = 2e-5  # under a step of 16 bits
_BLOCK_SAMPLES = 16384


def keeps_time(loop: Samples, attack: Samples, rate: float, tempo: float | None) -> bool:
    """Whether it is a rhythm, whose length counts, and not a held note: it has hits, or lasts whole beats.

    A note that decays jumps up at the loop point too, but is no louder there than the end of its `attack`.
    """
    seconds = len(loop) / rate
    if tempo and abs(seconds - max(round(seconds * tempo / 60), 1) * 60 / tempo) < _BEAT_ERROR_SECONDS:
        return True
    steps, period = math.ceil(len(loop) / (_RISE_SECONDS * rate)), round(_PERIOD_SECONDS / _RISE_SECONDS)
    peaks = np.maximum.reduceat(abs(loop).max(axis=1), np.arange(steps) * len(loop) // steps)
    earlier = peaks.take(np.arange(-period - 1, steps - 2), mode="wrap")
    before = sliding_window_view(earlier, period).max(axis=1)
    before[: period + 1] = np.maximum(before[: period + 1], abs(attack).max(initial=0))
    return bool((peaks > before * 10 ** (_HIT_RISE_DB / 20)).any())


def lead(rate: float) -> int:
    """The samples before a loop that `keeps_time` takes as its attack."""
    return round(_PERIOD_SECONDS * rate)


def cut(blocks: Iterable[Samples], start: int, length: int, rate: float, ceiling: float) -> Samples | None:
    """The result's own loop, up to a period shorter, whose end turns into what comes before its start.

    None if the loop or its attack is too short, or if they hold different notes.
    """
    back, ahead = _crossfade.extent(rate)
    period = round(_PERIOD_SECONDS * rate)
    if start < 2 * period or length < 3 * period:
        return None
    take = np.pad(excerpt(blocks, start - back, start + length + ahead), ((max(back - start, 0), 0), (0, 0)))
    if len(take) < back + length:
        return None
    ends = take[back + length - 2 * period : back + length]
    place, match = _best_match(take[back - period : back], ends, period)
    if match < _SAME_NOTE_CORRELATION:
        return None
    length += place - period
    room = min(round(_JOIN_SECONDS * rate), start // 2, length // 2)
    old, new = take[length : length + back + ahead], take[: back + ahead]
    old = np.concatenate([old, new[len(old) :]])  # the file may end with the loop
    ending = _crossfade.joined(old, new, rate, room)[back - room : back]
    ending = _ceiling.limited(ending, ceiling, rate, cyclic=False)
    return np.concatenate([take[back : back + length - room], ending])


def fitted(count: int, rate: float, factor: float, semitones: float, *, sub: bool) -> tuple[int, int]:
    """For a held note's loop of `count` samples, its new length, and how much may be cut to end in phase.

    A `sub` takes two of the note's periods, so it may repeat only with every second pass of the loop.
    """
    if count >= _SHORT_SECONDS * rate:
        return round(count * factor), round(_PERIOD_SECONDS * rate)
    cycle = (2 * count if sub else count) / 2 ** (semitones / 12)
    length = max(math.floor(count * factor / cycle + 1e-6), 1) * cycle
    while abs(round(length) / length - 1) > 2 ** (_ROUNDING_CENTS / 1200) - 1:
        length += cycle
    return round(length), 0


def closed(
    process: Callable[[Iterable[Samples]], Iterable[Samples]],
    loop: Samples,
    rate: float,
    factor: float,
    length: int,
    slack: int,
    ceiling: float,
) -> Samples:
    """What `process` makes of the repeated loop, closed after `length` samples or up to `slack` fewer."""
    back, ahead = _crossfade.extent(rate)
    settle = round(_SETTLE_SECONDS * rate)
    early = math.ceil(back / factor) + settle
    times = np.arange(-early, math.ceil((length + ahead) / factor) + settle)
    blocks = (
        loop[times[at : at + _BLOCK_SAMPLES] % len(loop)] for at in range(0, len(times), _BLOCK_SAMPLES)
    )
    start = round(early * factor)
    take = excerpt(process(blocks), start - back, start + length + ahead)
    if slack:
        around = take[back + length - slack - ahead :]
        length += _best_match(take[back - ahead : back + ahead], around, slack)[0] - slack
    held = min(length, back)
    old, new = take[length : length + back + ahead], take[: back + ahead]
    ending = _crossfade.joined(old, new, rate, held)[back - held : back]
    cycle = np.concatenate([take[back : back + length - held], ending])
    return _ceiling.limited(cycle, ceiling, rate, cyclic=True)


def _best_match(part: Samples, sound: Samples, due: int) -> tuple[int, float]:
    """Where in `sound` the waveform of `part` lies, near `due` if there is a choice, and the correlation."""
    size, places = len(sound), np.arange(len(sound) - len(part) + 1)
    ours, theirs = (np.fft.rfft(x.astype(float), size, axis=0) for x in (part, sound))
    products = np.fft.irfft(np.sum(theirs * ours.conj(), axis=1), size)[places]
    sums = np.append(0, np.cumsum(np.sum(sound.astype(float) ** 2, axis=1)))
    energies = (sums[places + len(part)] - sums[places]) * np.sum(part.astype(float) ** 2)
    match = products / (np.sqrt(energies + 1e-9 * energies.max()) + 1e-100)
    best = int(np.argmax(match - _NEARNESS_CORRELATION * abs(places - due) / len(places)))
    return best, float(match[best])


def patch(
    blocks: Iterable[Samples], loop: Samples, start: int, rate: float, ceiling: float, *, turn: bool
) -> tuple[int, Samples] | None:
    """Where to write what over the result, for `loop` to lie at `start`. None if it lies there already.

    With `turn`, the loop may begin up to half a period early or late, in phase with the result.
    """
    back, ahead = _crossfade.extent(rate)
    first = max(start - back, 0)
    near = excerpt(blocks, first, start + len(loop) + back)
    before, after = start - first, max(len(near) - (start - first) - len(loop), 0)
    near = np.pad(near, ((back - before, back + before + len(loop) - len(near)), (0, 0)))
    if turn:
        reach = round(_PERIOD_SECONDS * rate / 2)
        around = loop[np.arange(-reach, ahead + reach) % len(loop)]
        loop = np.roll(loop, reach - _best_match(near[back : back + ahead], around, reach)[0], axis=0)
    if abs(near[back : back + len(loop)] - loop).max() < _SAME_SAMPLE_ERROR:
        return None

    def way_in(sound: Samples, cycle: Samples, room: int) -> Samples:
        room = min(room, round(_JOIN_SECONDS * rate))
        old, new = sound[: back + ahead], cycle[np.arange(-back, ahead) % len(cycle)]
        if not room or abs(old - new)[back : back + min(ahead, len(cycle))].max() < _SAME_SAMPLE_ERROR:
            return old[:0]
        joined = _crossfade.joined(old, new, rate, room)[back - room : back]
        return _ceiling.limited(joined, ceiling, rate, cyclic=False)

    attack = way_in(near, loop, before // 2)  # the first half of the attack stays as it is
    release = way_in(near[::-1], loop[::-1], after)[::-1]
    return start - len(attack), np.concatenate([attack, loop, release])


def patched(blocks: Iterable[Samples], start: int, samples: Samples) -> Iterator[Samples]:
    """The sound with `samples` from `start` on. It grows if they pass its end."""
    done = 0
    for block in blocks:
        first, last = max(start, done), min(start + len(samples), done + len(block))
        if first < last:
            block = block.copy()
            block[first - done : last - done] = samples[first - start : last - start]
        done += len(block)
        yield block
    if start <= done < start + len(samples):
        yield samples[done - start :]


def excerpt(blocks: Iterable[Samples], start: int, end: int) -> Samples:
    """As much as there is of this range."""
    parts, done = [], 0
    for block in blocks:
        if done + len(block) > start:
            parts.append(block[max(start - done, 0) : max(end - done, 0)].copy())
        done += len(block)
    return np.concatenate(parts) if parts else np.empty((0, 1), np.float32)
