"""The engine over a whole sound, with its latency removed."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyrt._base import checks
from pyrt._base.arrays import Samples, as_samples, channel_count
from pyrt._engine import Engine, Stems
from pyrt._lookahead import Prescanned, prescan, with_kicks_learned, with_lookahead
from pyrt._loop import Step, looped
from pyrt._native import lib
from pyrt._note import Hits
from pyrt._sidechain import as_sidechain, beside

# Samples for each call into C: few enough that Ctrl-C is noticed at once, and enough to hide Python's cost.
BLOCK = 1 << 15


def render(
    audio: ArrayLike, rate: float, *, sidechain: ArrayLike | None = None, loop: bool = False, **settings: Any
) -> Samples:
    """What an `Engine` with these settings makes of `audio`, lined up with it and of the same shape.

    A `sidechain` is padded with silence, or cut, to the audio's length.
    With `loop`, both are taken to repeat, and the result's end joins its start.
    """
    samples = as_samples(audio)
    engine = engine_for(samples, rate, settings)
    key = None if sidechain is None else as_sidechain(sidechain, engine.channels)
    hits = prescan(engine, blocks_of(samples))
    blocks = applied(rendered, engine, samples, loop, sidechain=key, hits=hits)
    return gathered(blocks, len(samples), engine.channels).reshape(samples.shape)


def split(audio: ArrayLike, rate: float, *, loop: bool = False, **settings: Any) -> Stems:
    """Tone, transient and noise, lined up with `audio`. They come before the mixer, so no gain applies.

    With `focus="kick"` they are the kick's, and the audio less their sum is the rest.
    With `loop`, the audio is taken to repeat, and each stem's end joins its start.
    """
    samples = as_samples(audio)
    engine = engine_for(samples, rate, settings)
    if checks.switch("loop", loop):
        stems = gathered(applied(separated, engine, samples, loop), 3, len(samples), engine.channels)
    else:
        stems = _separated_in_place(engine, samples)
    return Stems(*(stem.reshape(samples.shape) for stem in stems))


def _separated_in_place(engine: Engine, samples: Samples) -> Samples:
    """What `separated` yields, written where it belongs instead of being gathered."""
    stems = np.empty((3, len(samples) + engine.latency, engine.channels), np.float32)
    done = 0
    for block in _flushed(engine, _learned(engine, blocks_of(samples))):
        engine._split_into(stems[:, done : done + len(block)], block)
        done += len(block)
    return stems[:, engine.latency :]


def applied(
    step: Step,
    engine: Engine,
    samples: Samples,
    loop: bool,
    factor: float = 1,
    sidechain: Samples | None = None,
    hits: Hits | None = None,
) -> Iterator[Samples]:
    """What `step` makes of a whole sound, which it makes `factor` times as long."""

    def blocks() -> Iterator[Samples]:
        if sidechain is None:
            return blocks_of(samples)
        return beside(blocks_of(samples), blocks_of(sidechain), channel_count(sidechain))

    if checks.switch("loop", loop):
        return looped(step, engine, blocks(), blocks(), factor)
    return step(engine, Prescanned(blocks(), hits))


def rendered(engine: Engine, blocks: Iterable[Samples]) -> Iterator[Samples]:
    """Columns beyond the engine's channels are the sidechain."""
    channels = engine.channels

    def process(block: Samples) -> Samples:
        return engine.process(block[:, :channels], block[:, channels:] if block.shape[1] > channels else None)

    announce = partial(lib.pyrt_engine_foretell, engine._handle)
    learn = partial(lib.pyrt_engine_learn, engine._handle)
    return aligned(process, engine, with_lookahead(engine, blocks, announce, learn))


def separated(engine: Engine, blocks: Iterable[Samples], with_rest: bool = False) -> Iterator[Samples]:
    """Blocks of shape (stems, n, channels), in the order of `Stems`, and then the rest if it is wanted."""
    return aligned(partial(engine._stacked_stems, with_rest=with_rest), engine, _learned(engine, blocks))


def _learned(engine: Engine, blocks: Iterable[Samples]) -> Iterator[Samples]:
    return with_kicks_learned(engine, blocks, partial(lib.pyrt_engine_learn, engine._handle))


def _flushed(engine: Engine, blocks: Iterable[Samples]) -> Iterator[Samples]:
    """The blocks, and then the silence that brings out their end."""
    return chain(blocks, [np.zeros((engine.latency, engine.channels), np.float32)])


def aligned(
    step: Callable[[Samples], Samples], engine: Engine, blocks: Iterable[Samples]
) -> Iterator[Samples]:
    """What `step` makes of a stream, one latency earlier. It maps (n, channels) to (..., n, channels)."""
    early = engine.latency
    for block in _flushed(engine, blocks):
        yield step(block)[..., early:, :]
        early = max(early - len(block), 0)


def blocks_of(samples: Samples) -> Iterator[Samples]:
    """Views of shape (n, channels)."""
    columns = samples.reshape(len(samples), channel_count(samples))
    return (columns[start : start + BLOCK] for start in range(0, len(columns), BLOCK))


def gathered(blocks: Iterable[Samples], *shape: int) -> Samples:
    """Blocks of shape (..., n, channels) in one array of the shape that they are known to fill."""
    out = np.empty(shape, np.float32)
    done = 0
    for block in blocks:
        out[..., done : done + block.shape[-2], :] = block
        done += block.shape[-2]
    return out


def engine_for(samples: Samples, rate: float, settings: dict[str, Any]) -> Engine:
    channels = channel_count(samples)
    if settings.pop("channels", channels) != channels:
        raise ValueError(f"channels comes from the audio, which has {channels}")
    if settings.pop("sample_rate", rate) != rate:
        raise ValueError(f"sample_rate comes from the second argument, which is {rate}")
    return Engine(rate, channels, **settings)
