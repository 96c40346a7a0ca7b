"""Makes a file's root note, tempo and loops follow what is done to its sound."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyrt import _ceiling, _sustain
from pyrt._base.arrays import Samples
from pyrt._engine import Engine
from pyrt._metadata import Metadata, summary
from pyrt._metadata.keys import KEY_TAGS
from pyrt._metadata.model import FORWARD
from pyrt._note import Hits, dominant_note, midi_key, note_of_blocks

Blocks = Callable[[], Iterator[Samples]]

_SIDECHAIN_NOTE = 13  # of `tune`
_MUTED_DB = -90
_ALL_PARTIALS_HZ = 20000  # of `pitch_below_hz`
_FRAME_SECONDS = 0.5  # resolves a semitone of the lowest notes


def has_key(meta: Metadata) -> bool:
    """Whether any of it depends on the sound's pitch."""
    return meta.root is not None or bool(meta.loops) or any(name in KEY_TAGS for name, _ in meta.tags)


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


def may_move(engine: Engine) -> bool:
    """Whether any of the shifted tone reaches the output."""
    return _is_heard(engine) and engine.params["tone_db"] > _MUTED_DB


def _is_heard(engine: Engine) -> bool:
    return not engine.params["bypass"] and engine.params["mix"] > 0


def note_moves(engine: Engine, semitones: float, sound: Blocks, result: Blocks) -> bool:
    """Whether the note that sounds is the shifted one.

    Some settings leave part of the sound where it was. Then the result's spectrum is compared with the
    sound's own, as it was and shifted, and the stronger part decides.
    """
    params = engine.params
    if not semitones:
        return False
    buried = params["tone_db"] < max(params["transient_db"], params["noise_db"])
    if not (buried or params["mix"] < 1 or params["focus"] or params["pitch_below_hz"] < _ALL_PARTIALS_HZ):
        return True
    engine.set(sub=0, harmonics=0)  # they would pass for a note an octave away
    try:
        old, new = (_spectrum(blocks(), engine.sample_rate, engine.channels) for blocks in (sound, result))
    finally:
        engine.set(sub=params["sub"], harmonics=params["harmonics"])
    bins, ratio = np.arange(len(old)), 2 ** (semitones / 12)
    shifted = np.interp(bins / ratio, bins, old, right=0)
    return bool(new @ shifted * np.linalg.norm(old) > new @ old * np.linalg.norm(shifted))


def _spectrum(blocks: Iterable[Samples], rate: float, channels: int) -> NDArray[np.float64]:
    """The magnitudes, over all frames and channels. Columns beyond those are a sidechain's."""
    hop = round(_FRAME_SECONDS * rate / 2)
    window, size = np.sin(np.pi * np.arange(2 * hop) / (2 * hop))[:, None], 8 * hop
    powers, held = np.zeros(size // 2 + 1), np.zeros((hop, channels))
    for block in chain(blocks, [np.zeros((2 * hop, channels), np.float32)]):
        held = np.concatenate([held, np.nan_to_num(block[:, :channels], posinf=0, neginf=0)])
        while len(held) >= 2 * hop:
            frame = np.sum(abs(np.fft.rfft(held[: 2 * hop] * window, size, axis=0)) ** 2, axis=1)
            powers += frame / (np.sqrt(frame.sum()) or 1)  # so that a loud attack does not outvote the note
            held = held[hop:]
    return np.sqrt(powers)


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
    engine: Engine,
    factor: float,
    semitones: float,
) -> Blocks:
    """The result with seamless forward loops. `new` gets their exact places."""
    patches: list[tuple[int, Samples]] = []
    done: dict[tuple[int, int], tuple[int, int]] = {}
    rate, channels, ceiling = engine.sample_rate, engine.channels, _ceiling.level_of(engine)
    sub = engine.params["sub"] > 0 and _is_heard(engine)
    moved = factor != 1 or bool(semitones) or sub

    def blocks() -> Iterator[Samples]:
        stream = result()
        for patch in patches:
            stream = _sustain.patched(stream, *patch)
        return stream

    for index, loop in enumerate(old.loops):
        if loop.kind != FORWARD:  # the others turn round, and so need no crossfade
            continue
        if loop[:2] not in done:
            start = round(loop.start * factor)
            length = max(round(loop.end * factor) - start, 1)
            overlaps = any(start < last and first < start + length for first, last in done.values())
            if overlaps or len(done) == 4 or loop.end - loop.start > _sustain.LONGEST_SECONDS * rate:
                if moved:
                    warnings.warn(
                        f"{source} has a loop that is moved but not joined, and may click", stacklevel=1
                    )
                continue
            lead = min(_sustain.lead(rate), loop.start)
            attack, own = np.split(_sustain.excerpt(sound(), loop.start - lead, loop.end), [lead])
            if len(own) < max(loop.end - loop.start, 1):  # the file is truncated
                continue
            held = moved and not _sustain.keeps_time(own[:, :channels], attack[:, :channels], rate, old.tempo)
            cycle = _sustain.cut(blocks(), start, length, rate, ceiling) if held else None
            turn = held and cycle is None
            if cycle is None:
                slack = 0
                if held:
                    length, slack = _sustain.fitted(len(own), rate, factor, semitones, sub=sub)
                cycle = _sustain.closed(process, own, rate, factor, length, slack, ceiling)
            if patch := _sustain.patch(blocks(), cycle, start, rate, ceiling, turn=turn):
                patches.append(patch)
            done[loop.start, loop.end] = start, start + len(cycle)
        start, end = done[loop.start, loop.end]
        new.loops[index] = loop._replace(start=start, end=end)
    return blocks
