"""Tuning with the whole sound at hand: the note finder runs ahead, so that the first hit is in tune too."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from pyrt._base.arrays import Samples
from pyrt._engine import Engine
from pyrt._native import pointer
from pyrt._note import Hits, NoteFinder, note_of_blocks

_PIECE_SECONDS = 0.25  # which cannot hold more hits than the core keeps waiting
_MARGIN_SECONDS = 0.02  # a hit's start may lie a little after its onset
_NOTES = range(1, 14)  # of `tune`


def untune_if_noteless(engine: Engine, blocks: Iterable[Samples]) -> bool:
    """Turn `tune` off, and say so, if it is set to a note and the whole sound has none.

    Single hits of noise have a note by chance. The blocks are read only if `tune` is set.
    """
    if engine.params["tune"] not in _NOTES or note_of_blocks(blocks, engine.sample_rate, engine.channels):
        return False
    engine.set(tune="off")
    return True


def foretold(engine: Engine, blocks: Iterable[Samples], tell: Callable[[Any], None]) -> Iterator[Samples]:
    """The same sound. If the engine tunes to a note, `tell` gets each `pyrt_hit` before the samples of it.

    Columns beyond the engine's channels, a sidechain's, pass along unheard.
    """
    if engine.params["tune"] not in _NOTES:
        yield from blocks
        return
    finder = NoteFinder(engine.sample_rate, engine.channels)
    size, margin = (round(seconds * engine.sample_rate) for seconds in (_PIECE_SECONDS, _MARGIN_SECONDS))
    pieces: deque[Samples] = deque()
    hits: deque[Hits] = deque()
    given = 0

    def give() -> Samples:
        nonlocal given
        given += len(pieces[0])
        while hits and hits[0]["start"][0] < given + margin:
            tell(pointer(hits.popleft(), "pyrt_hit[]"))
        return pieces.popleft()

    for block in blocks:
        pieces.extend(block[start : start + size] for start in range(0, len(block), size))
        hits.extend(finder.hits(block[:, : engine.channels]).reshape(-1, 1))
        while pieces and given + len(pieces[0]) + margin <= finder.done:
            yield give()
    hits.extend(finder.last_hits().reshape(-1, 1))
    while pieces:
        yield give()
