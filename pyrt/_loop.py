"""A sound treated as a loop, so that the result's end joins its start.

The engine runs over the loop's end, the loop, and its start again. What it plays ahead of the result, the
lead-in, flows into the result's first sample, so the result's end is made to turn into the lead-in.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

import numpy as np

from pyrt import _ceiling, _crossfade
from pyrt._base.arrays import Samples
from pyrt._engine import Engine

# Maps blocks of shape (n, channels) to blocks of that shape, or of (stems, n, channels).
Step = Callable[[Engine, Iterable[Samples]], Iterator[Samples]]

_MEMORY_SECONDS = 0.5  # of the engine, and more than it looks ahead


def looped(
    step: Step, engine: Engine, preview: Iterable[Samples], blocks: Iterable[Samples], factor: float = 1
) -> Iterator[Samples]:
    """What `step` makes of a loop, `factor` times as long. `preview` and then `blocks` each give it whole."""
    rate = engine.sample_rate
    back, ahead = _crossfade.extent(rate)
    memory = round(_MEMORY_SECONDS * rate) + engine.latency
    before, after, count = _surroundings(
        preview, math.ceil(back / factor) + memory, math.ceil(ahead / factor) + memory
    )
    start, length = round(len(before) * factor), round(count * factor)
    if not length:
        return
    end, held = start + length, min(length, back)
    lead_in, ending, done = [], [], 0
    for block in step(engine, chain([before], blocks, [after])):
        lead_in += _part(block, start - back - done, start + ahead - done)
        ending += _part(block, end - back - done, end + ahead - done)
        yield from _part(block, start - done, end - held - done)
        done += block.shape[-2]
    if done != round((len(before) + count + len(after)) * factor):
        raise ValueError("the loop's length changed while it was read")
    old, new = np.concatenate(ending, axis=-2), np.concatenate(lead_in, axis=-2)
    if old.ndim == 3:  # stems are never shifted or limited, and a fade keeps their sum
        yield _crossfade.faded(old, new, rate, held)[:, back - held : back]
    else:
        joined = _crossfade.joined(old, new, rate, held)[back - held : back]
        yield _ceiling.limited(joined, _ceiling.level_of(engine), rate, cyclic=held == length)


def _surroundings(blocks: Iterable[Samples], before: int, after: int) -> tuple[Samples, Samples, int]:
    """So many samples as come before the loop and after it when it repeats, and its length."""
    head = tail = np.empty((0, 1), np.float32)
    count = 0
    for block in blocks:
        if not count:
            head = tail = block[:0]
        if len(head) < after:
            head = np.concatenate([head, block])
        tail = np.concatenate([tail[-before:], block])
        count += len(block)
    if not count:
        return tail, head, 0
    return tail[np.arange(-before, 0) % len(tail)], head[np.arange(after) % len(head)], count


def _part(block: Samples, start: int, stop: int) -> list[Samples]:
    """What the block has of this range, if anything."""
    part = block[..., max(start, 0) : max(stop, 0), :]
    return [part] if part.size else []
