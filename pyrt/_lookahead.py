"""With a whole sound at hand the note finder runs ahead, so `tune` and `focus` get the first hit right."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from pyrt._base.arrays import Samples
from pyrt._engine import Engine
from pyrt._native import pointer
from pyrt._note import Hits, NoteFinder, dominant_note, hits_of_blocks, notes_to_tune

_BLOCK_SECONDS = 0.25  # a block cannot hold more hits than the core keeps waiting
_LEARNING_SECONDS = 10  # held in memory; enough for a count-in or a fill before the first kick
_MARGIN_SECONDS = 0.02  # a hit's start may lie a little after its onset
_TUNE_TO_NOTE = range(1, 14)  # the values of `tune` that name a note


@dataclass(frozen=True)
class Prescanned:
    """A sound's blocks, with its hits if they are known, which spares `with_lookahead` a search.

    Any sound that is made from it, such as a loop with its surroundings, has other hits. It is held in
    memory and searched.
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
    engine: Engine, blocks: Iterable[Samples], announce: Callable[[Any], None], learn: Callable[[Any], None]
) -> Iterator[Samples]:
    """The same sound. Columns beyond the engine's channels, a sidechain's, pass through unsearched."""
    hits = blocks.hits if isinstance(blocks, Prescanned) else None
    return _with_hits_announced(engine, with_kicks_learned(engine, blocks, learn), hits, announce)


def with_kicks_learned(
    engine: Engine, blocks: Iterable[Samples], learn: Callable[[Any], None]
) -> Iterator[Samples]:
    """The same sound. With focus on the kick, `learn` first gets a finder that has heard how it begins."""
    blocks = iter(blocks)
    if engine.params["focus"]:
        finder, held = NoteFinder(engine.sample_rate, engine.channels), deque[Samples]()
        wanted = round(_LEARNING_SECONDS * engine.sample_rate)
        while wanted > 0 and (block := next(blocks, None)) is not None:
            held.append(block.copy())
            finder.hits(block[:wanted, : engine.channels])
            wanted -= len(block)
        learn(finder._handle)
        while held:
            yield held.popleft()
    yield from blocks


def _with_hits_announced(
    engine: Engine, blocks: Iterable[Samples], hits: Hits | None, announce: Callable[[Any], None]
) -> Iterator[Samples]:
    """If the engine tunes to a note, `announce` gets each `pyrt_hit` before its samples."""
    if engine.params["tune"] not in _TUNE_TO_NOTE:
        yield from blocks
        return
    if hits is None:
        blocks = [block.copy() for block in blocks]
        searched = (block[:, : engine.channels] for block in blocks)
        hits = hits_of_blocks(searched, engine.sample_rate, engine.channels)
    notes = notes_to_tune(hits)
    size, margin = (round(seconds * engine.sample_rate) for seconds in (_BLOCK_SECONDS, _MARGIN_SECONDS))
    given = told = 0
    for block in blocks:
        for start in range(0, len(block), size):
            part = block[start : start + size]
            given += len(part)
            # The first is told at once, so that the engine does not go by what it hears until then.
            while told < len(notes) and (not told or notes["start"][told] < given + margin):
                announce(pointer(notes[told : told + 1], "pyrt_hit[]"))
                told += 1
            yield part
