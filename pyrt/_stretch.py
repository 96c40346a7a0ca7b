"""Time-stretching, of a whole sound or of a stream of blocks."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyrt import _checks, _native
from pyrt._arrays import Samples, as_samples
from pyrt._engine import Engine
from pyrt._native import lib, pointer
from pyrt._offline import blocks_of, engine_for, gathered, rendered


def stretch(audio: ArrayLike, rate: float, factor: float, **settings: Any) -> Samples:
    """`audio` at `factor` times its length, from 0.25 to 4, with its pitch and its attacks kept.

    The settings are those of `Engine`, so `pitch` shifts it as well.
    """
    samples = as_samples(audio)
    engine = engine_for(samples, rate, settings)
    blocks = stretched(engine, blocks_of(samples), factor)
    shape = (round(len(samples) * float(factor)), *samples.shape[1:])
    return gathered(blocks, shape[0], engine.channels).reshape(shape)


def stretched(engine: Engine, blocks: Iterable[Samples], factor: float) -> Iterator[Samples]:
    """Blocks of shape (n, channels), stretched with an engine's settings. A wrong factor raises at once."""
    params = _native.new("double[]", list(map(float, engine.params.values())))
    factor = _checks.real("factor", factor)
    stretcher = _native.create(
        lib.pyrt_stretcher_create, lib.pyrt_stretcher_destroy, engine._config, factor, params
    )
    return rendered(engine, blocks) if factor == 1 else _run(stretcher, engine.channels, blocks)


def _run(stretcher: Any, channels: int, blocks: Iterable[Samples]) -> Iterator[Samples]:
    for block in blocks:
        out = np.empty((lib.pyrt_stretcher_room(stretcher, len(block)), channels), np.float32)
        yield out[: lib.pyrt_stretcher_process(stretcher, pointer(block), len(block), pointer(out))]
    out = np.empty((lib.pyrt_stretcher_room(stretcher, 0), channels), np.float32)
    yield out[: lib.pyrt_stretcher_finish(stretcher, pointer(out))]
