"""The engine over a whole sound, with its latency removed."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pyrt._arrays import Samples, as_samples, channel_count
from pyrt._engine import Engine

# Samples for each call into C: few enough that Ctrl-C is noticed at once, and enough to hide Python's cost.
BLOCK = 1 << 15


class Stems(NamedTuple):
    """Three arrays of the input's shape, which sum to the input."""

    tone: Samples
    transient: Samples
    noise: Samples


def render(audio: ArrayLike, rate: float, **settings: Any) -> Samples:
    """What an `Engine` with these settings makes of `audio`, lined up with it and of the same shape."""
    samples = as_samples(audio)
    engine = _engine_for(samples, rate, settings)
    (out,) = _whole(lambda block: engine.process(block)[np.newaxis], 1, engine, samples)
    return out


def split(audio: ArrayLike, rate: float, **settings: Any) -> Stems:
    """Tone, transient and noise, lined up with `audio`. They come before the mixer, so no gain applies."""
    samples = as_samples(audio)
    engine = _engine_for(samples, rate, settings)
    return Stems(*_whole(engine._split, len(Stems._fields), engine, samples))


def aligned(
    step: Callable[[Samples], Samples], engine: Engine, blocks: Iterable[Samples]
) -> Iterator[Samples]:
    """What `step` makes of a stream, one latency earlier. It maps (n, channels) to (outputs, n, channels)."""
    early = engine.latency
    for block in chain(blocks, [np.zeros((engine.latency, engine.channels), np.float32)]):
        yield step(block)[:, early:]
        early = max(early - len(block), 0)


def _whole(
    step: Callable[[Samples], Samples], outputs: int, engine: Engine, samples: Samples
) -> list[Samples]:
    columns = samples.reshape(len(samples), engine.channels)
    out = np.empty((outputs, *columns.shape), np.float32)
    done = 0
    for piece in aligned(step, engine, (columns[i : i + BLOCK] for i in range(0, len(columns), BLOCK))):
        out[:, done : done + piece.shape[1]] = piece
        done += piece.shape[1]
    return list(out.reshape(outputs, *samples.shape))


def _engine_for(samples: Samples, rate: float, settings: dict[str, Any]) -> Engine:
    channels = channel_count(samples)
    if settings.pop("channels", channels) != channels:
        raise ValueError(f"channels comes from the audio, which has {channels}")
    if settings.pop("sample_rate", rate) != rate:
        raise ValueError(f"sample_rate comes from the second argument, which is {rate}")
    return Engine(rate, channels, **settings)
