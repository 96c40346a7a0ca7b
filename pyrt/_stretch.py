"""Time-stretching, of a whole sound or of a stream of blocks."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyrt import _native
from pyrt._base import checks
from pyrt._base.arrays import Samples, as_samples, finite
from pyrt._engine import Engine
from pyrt._lookahead import prescan, with_lookahead
from pyrt._native import lib, pointer
from pyrt._offline import applied, blocks_of, engine_for, gathered, rendered

_MAX_SAMPLE = 2.0**32  # as in the C core


def stretch(
    audio: ArrayLike,
    rate: float,
    factor: float,
    *,
    keep_modulation: bool = False,
    loop: bool = False,
    **settings: Any,
) -> Samples:
    """`audio` at `factor` times its length, from 0.25 to 4, with its pitch and its attacks kept.

    The settings are those of `Engine`, so `pitch` shifts it as well. With `keep_modulation`, vibrato and
    tremolo keep their rates. With `loop`, the audio is taken to repeat, and the result's end joins its start.
    """
    samples = as_samples(audio)
    engine = engine_for(samples, rate, settings)
    hits = prescan(engine, blocks_of(samples))
    step = partial(stretched, factor=factor, keep_modulation=keep_modulation)
    if checks.switch("loop", loop):
        step(engine, [])  # a wrong factor must raise before a loop is laid out by it
    blocks = applied(step, engine, samples, loop, checks.real("factor", factor), hits=hits)
    shape = (round(len(samples) * float(factor)), *samples.shape[1:])
    return gathered(blocks, shape[0], engine.channels).reshape(shape)


def stretched(
    engine: Engine, blocks: Iterable[Samples], factor: float, keep_modulation: bool = False
) -> Iterator[Samples]:
    """Blocks of shape (n, channels), stretched with an engine's settings. A wrong factor raises at once."""
    params = _native.new("double[]", list(map(float, engine.params.values())))
    factor = checks.real("factor", factor)
    stretcher = _native.create(
        lib.pyrt_stretcher_create_with,
        lib.pyrt_stretcher_destroy,
        engine._config,
        factor,
        params,
        len(params),
    )
    if factor == 1:
        return rendered(engine, blocks)
    if keep_modulation:
        return rendered(engine, _with_modulation_kept(engine, blocks, factor))
    announce = partial(lib.pyrt_stretcher_foretell, stretcher)
    learn = partial(lib.pyrt_stretcher_learn, stretcher)
    return _run(stretcher, engine.channels, with_lookahead(engine, blocks, announce, learn))


def _with_modulation_kept(engine: Engine, blocks: Iterable[Samples], factor: float) -> Iterator[Samples]:
    """At neutral gains and pitch. Tracks need the whole sound."""
    from pyrt._tracks.transforms.hybrid_stretch import stretch_keeping_modulation

    samples = np.concatenate([np.empty((0, engine.channels), np.float32), *blocks])
    samples = finite(samples).clip(-_MAX_SAMPLE, _MAX_SAMPLE)
    ordinary = partial(stretch, rate=engine.sample_rate, factor=factor)
    yield from blocks_of(stretch_keeping_modulation(samples, engine.sample_rate, factor, ordinary))


def _run(stretcher: Any, channels: int, blocks: Iterable[Samples]) -> Iterator[Samples]:
    for block in blocks:
        out = np.empty((lib.pyrt_stretcher_room(stretcher, len(block)), channels), np.float32)
        yield out[: lib.pyrt_stretcher_process(stretcher, pointer(block), len(block), pointer(out))]
    out = np.empty((lib.pyrt_stretcher_room(stretcher, 0), channels), np.float32)
    yield out[: lib.pyrt_stretcher_finish(stretcher, pointer(out))]
