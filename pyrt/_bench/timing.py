"""Time an engine block by block."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyrt._base import checks
from pyrt._base.arrays import Samples
from pyrt._engine import Engine
from pyrt._native import NULL, lib, pointer


class Timing(NamedTuple):
    """One run. A count is None where the machine has no such counter."""

    seconds: NDArray[np.float64]  # of each block
    instructions: float | None  # in user space
    cycles: float | None  # of the time-stamp counter


def block_times(engine: Engine, audio: ArrayLike, block: int) -> NDArray[np.float64]:
    """The seconds that each whole block of `audio` takes. The engine goes on from the state it is in."""
    return time_run(engine, audio, block).seconds


def time_run(engine: Engine, audio: ArrayLike, block: int, sidechain: Samples | None = None) -> Timing:
    """As `block_times`, with the counts for the whole run. A `sidechain` is mono, and as long as `audio`."""
    block = checks.count("block", block, "a positive whole number")
    samples = engine._accept(audio)
    seconds = np.full(len(samples) // block, np.nan)  # filled, so that no page fault is timed
    out = np.full_like(samples[:block], np.nan)
    if sidechain is not None and sidechain.shape != (len(samples),):
        raise ValueError(f"the sidechain must have shape ({len(samples)},), not {sidechain.shape}")
    key = NULL if sidechain is None else pointer(sidechain)
    arguments = pointer(samples), key, pointer(out), block, len(seconds), pointer(seconds, "double[]")
    engine._claim("being timed in another thread")
    counter = lib.pyrt_probe_counter_start(lib.PYRT_COUNT_INSTRUCTIONS)
    try:
        start = lib.pyrt_probe_time_stamp()
        lib.pyrt_probe_time_blocks(engine._handle, *arguments)
        cycles = lib.pyrt_probe_time_stamp() - start
    finally:
        instructions = lib.pyrt_probe_counter_stop(counter)
        engine._release()
    return Timing(seconds, instructions or None, cycles or None)
