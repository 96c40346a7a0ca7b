"""Makes a file's root note, tempo and loops follow what is done to its sound."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from pyrt import _sustain
from pyrt._base.arrays import Samples
from pyrt._engine import Engine
from pyrt._metadata import Metadata, summary
from pyrt._metadata.model import FORWARD
from pyrt._note import Hits, dominant_note, midi_key, note_of_blocks

Blocks = Callable[[], Iterator[Samples]]

_SIDECHAIN_NOTE = 13  # of `tune`


def tuning(engine: Engine, hits: Hits, key: Blocks | None) -> float:
    """The semitones by which `tune` moves the note of the sound that has these hits."""
    tune = round(engine.params["tune"])
    if not tune or not (own := dominant_note(hits)):
        return 0
    target: float = tune - 1
    if tune == _SIDECHAIN_NOTE:
        if not key or not (theirs := note_of_blocks(key(), engine.sample_rate, engine.channels)):
            return 0
        target = float(midi_key(theirs.hertz))
    return (target - float(midi_key(own.hertz)) + 6) % 12 - 6


def followed(meta: Metadata, source: Path, factor: float, pitch: float, tuned: float) -> Metadata:
    if tuned and meta.root is not None:  # the sound ends on a key, however far off it was
        tuned = round(meta.root + tuned) - meta.root
    moved, lost = meta.moved(factor, pitch + tuned)
    if lost:
        warnings.warn(f"{source}: {summary(lost)} cannot follow the sound, and is left out", stacklevel=1)
    return moved


def sustained(
    result: Blocks,
    sound: Blocks,
    process: Callable[[Iterable[Samples]], Iterator[Samples]],
    old: Metadata,
    new: Metadata,
    *,
    source: Path,
    rate: int,
    factor: float,
    semitones: float,
) -> Blocks:
    """The result with seamless forward loops. `new` gets their exact places."""
    patches: list[tuple[int, Samples]] = []
    done: dict[tuple[int, int], tuple[int, int]] = {}

    def blocks() -> Iterator[Samples]:
        stream = result()
        for patch in patches:
            stream = _sustain.patched(stream, *patch)
        return stream

    for index, loop in enumerate(old.loops):
        if loop.kind != FORWARD:  # the others turn round, and so need no crossfade
            continue
        if loop[:2] not in done:
            start, end = _sustain.placed(loop.start, loop.end, rate, factor, semitones)
            overlaps = any(start < last and first < end for first, last in done.values())
            if overlaps or len(done) == 4 or loop.end - loop.start > _sustain.LONGEST_SECONDS * rate:
                if factor != 1 or semitones:
                    warnings.warn(
                        f"{source} has a loop that is moved but not joined, and may click", stacklevel=1
                    )
                continue
            cycle = _sustain.excerpt(sound(), loop.start, loop.end)
            if len(cycle) < loop.end - loop.start:  # the file is truncated
                continue
            cycle = _sustain.closed(process, cycle, rate, factor, end - start)
            if patch := _sustain.patch(blocks(), cycle, start, rate):
                patches.append(patch)
            done[loop.start, loop.end] = start, end
        start, end = done[loop.start, loop.end]
        new.loops[index] = loop._replace(start=start, end=end)
    return blocks
