"""Keeps a sampler's sustain loop seamless.

The loop is processed on its own, repeated, and closed as a whole file's is. It then takes the place of that
part of the result, whose attack is bent into it, and whose release is bent out of it.
"""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from pyrt import _crossfade
from pyrt._base.arrays import Samples

LONGEST_SECONDS = 30  # as the loop is held in memory
_SHORT_SECONDS = 0.5  # closing a shorter loop at just any length would detune it audibly
_SETTLE_SECONDS = 0.6
_JOIN_SECONDS = 0.2
_SAME_SAMPLE_ERROR = 2e-5  # under a step of 16 bits
_BLOCK_SAMPLES = 16384


def placed(start: int, end: int, rate: float, factor: float, semitones: float) -> tuple[int, int]:
    """Where the loop lies in the result. A short one keeps a whole number of its cycles."""
    first, length = round(start * factor), round(end * factor) - round(start * factor)
    if end - start < _SHORT_SECONDS * rate:
        cycle = (end - start) / 2 ** (semitones / 12)
        length = round(max(math.floor((end - start) * factor / cycle + 1e-6), 1) * cycle)
    return first, first + max(length, 1)


def closed(
    process: Callable[[Iterable[Samples]], Iterable[Samples]],
    loop: Samples,
    rate: float,
    factor: float,
    length: int,
) -> Samples:
    """`length` samples of what `process` makes of the repeated loop, whose end joins their start."""
    back, ahead = _crossfade.extent(rate)
    settle = round(_SETTLE_SECONDS * rate)
    lead = math.ceil(back / factor) + settle
    times = np.arange(-lead, math.ceil((length + ahead) / factor) + settle)
    blocks = (
        loop[times[at : at + _BLOCK_SAMPLES] % len(loop)] for at in range(0, len(times), _BLOCK_SAMPLES)
    )
    start, held = round(lead * factor), min(length, back)
    take = excerpt(process(blocks), start - back, start + length + ahead)
    ending = _crossfade.joined(take[length:], take[: back + ahead], rate, held)[back - held : back]
    return np.concatenate([take[back : back + length - held], ending])


def patch(blocks: Iterable[Samples], loop: Samples, start: int, rate: float) -> tuple[int, Samples] | None:
    """Where to write what over the result, for `loop` to lie at `start`. None if it lies there already."""
    back, ahead = _crossfade.extent(rate)
    first = max(start - back, 0)
    near = excerpt(blocks, first, start + len(loop) + back)
    before, after = start - first, max(len(near) - (start - first) - len(loop), 0)
    near = np.pad(near, ((back - before, back + before + len(loop) - len(near)), (0, 0)))
    if abs(near[back : back + len(loop)] - loop).max() < _SAME_SAMPLE_ERROR:
        return None

    def way_in(sound: Samples, cycle: Samples, room: int) -> Samples:
        room = min(room, round(_JOIN_SECONDS * rate))
        old, new = sound[: back + ahead], cycle[np.arange(-back, ahead) % len(cycle)]
        if not room or abs(old - new)[back : back + min(ahead, len(cycle))].max() < _SAME_SAMPLE_ERROR:
            return old[:0]
        return _crossfade.joined(old, new, rate, room)[back - room : back]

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
