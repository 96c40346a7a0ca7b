"""Tuning with the whole sound at hand: the note finder runs ahead, so that the first hit is in tune too."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyrt._base.arrays import Samples
from pyrt._engine import Engine
from pyrt._native import pointer
from pyrt._note import Hits, NoteFinder, dominant_note, hits_of_blocks

_BLOCK_SECONDS = 0.25  # a block cannot hold more hits than the core keeps waiting
_MARGIN_SECONDS = 0.02  # a hit's start may lie a little after its onset
_TUNE_TO_NOTE = range(1, 14)  # the values of `tune` that name a note


@dataclass(frozen=True)
class Prescanned:
    """A sound's blocks, with its hits if they are known, which spares `with_lookahead` a search.

    Any sound that is made from it, such as a loop with its surroundings, has other hits and is searched.
    """

    blocks: Iterable[Samples]
    hits: Hits | None

    def __iter__(self) -> Iterator[Samples]:
        return iter(self.blocks)


def prescan(engine: Engine, blocks: Iterable[Samples]) -> Hits | None:
    """The hits of the whole sound, if `tune` is set. Otherwise the blocks are not read.

    If the sound has no note, `tune` is turned off: single hits of noise have one by chance.
    """
    if engine.params["tune"] not in _TUNE_TO_NOTE:
        return None
    hits = hits_of_blocks(blocks, engine.sample_rate, engine.channels)
    if not dominant_note(hits):
        engine.set(tune="off")
    return hits


def with_lookahead(
    engine: Engine, blocks: Iterable[Samples], announce: Callable[[Any], None]
) -> Iterator[Samples]:
    """The same sound. If the engine tunes to a note, `announce` gets each `pyrt_hit` before its samples.

    Columns beyond the engine's channels, a sidechain's, pass through unsearched.
    """
    if engine.params["tune"] not in _TUNE_TO_NOTE:
        yield from blocks
        return
    size, margin = (round(seconds * engine.sample_rate) for seconds in (_BLOCK_SECONDS, _MARGIN_SECONDS))
    pending: deque[Samples] = deque()
    hits: deque[Hits] = deque()
    given = 0

    def give() -> Samples:
        nonlocal given
        given += len(pending[0])
        while hits and hits[0]["start"][0] < given + margin:
            announce(pointer(hits.popleft(), "pyrt_hit[]"))
        return pending.popleft()

    for block, found, done in _searched(engine, blocks):
        pending.extend(block[start : start + size] for start in range(0, len(block), size))
        hits.extend(found.reshape(-1, 1))
        while pending and given + len(pending[0]) + margin <= done:
            yield give()


def _searched(engine: Engine, blocks: Iterable[Samples]) -> Iterator[tuple[Samples, Hits, float]]:
    """Each block, with further hits, and the sample before which no more will start."""
    nothing = np.empty((0, engine.channels), np.float32)
    if isinstance(blocks, Prescanned) and blocks.hits is not None:
        yield nothing, blocks.hits, math.inf
        for block in blocks:
            yield block, blocks.hits[:0], math.inf
        return
    finder = NoteFinder(engine.sample_rate, engine.channels)
    for block in blocks:
        yield block, finder.hits(block[:, : engine.channels]), finder.done
    yield nothing, finder.last_hits(), math.inf
