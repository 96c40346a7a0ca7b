"""Tell a stream's own worst block from the system's interruptions, by running its sound again.

The audio thread cannot tell them apart: to ask for its processor time would be a system call.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from pyrt._base.arrays import Samples
from pyrt._engine import Engine
from pyrt._native import lib, pointer

Change = tuple[float, Mapping[str, float]]  # parameters, and the second of the stream at which they were set

_PASSES = 3
_RUN = 1 << 15  # the most samples for each call into C, so that Ctrl-C is noticed at once


def own_peak_load(
    engine: Engine,
    loop: Samples,
    sidechain: Samples,
    changes: Sequence[Change],
    length: int,
    block: int,
    poll: Callable[[], object] = lambda: None,
) -> float:
    """The load of the worst block in `length` samples, with each block at its best pass, as in `pyrt bench`.

    The engine must be idle, and starts each pass from its present parameters. `loop` has its channels and
    `sidechain` is mono. Both repeat. `poll` is called between runs of blocks, and is not timed.
    """
    count, first = -(-length // block), engine.params
    due: dict[int, dict[str, float]] = {}
    for seconds, params in sorted(changes, key=lambda change: change[0]):
        due.setdefault(max(int(seconds * engine.sample_rate / block), 0), {}).update(params)
    starts = sorted({*range(0, count, max(_RUN // block, 1)), *(start for start in due if start < count)})
    least = np.full(count, np.inf)
    for _ in range(_PASSES):
        engine.set(**first)
        engine.reset()
        for start, end in zip(starts, [*starts[1:], count], strict=False):
            engine.set(**due.get(start, {}))
            poll()
            places = np.arange(start * block, end * block)
            sound, key = loop[places % len(loop)], sidechain[places % len(sidechain)]
            least[start:end] = np.minimum(least[start:end], _time_blocks(engine, sound, key, block))
    return float(least.max(initial=0)) * engine.sample_rate / block


def _time_blocks(engine: Engine, sound: Samples, key: Samples, block: int) -> NDArray[np.float64]:
    seconds, out = np.ones(len(sound) // block), np.ones_like(sound[:block])
    arrays = pointer(sound), pointer(key), pointer(out)
    lib.pyrt_probe_time_blocks(engine._handle, *arrays, block, len(seconds), pointer(seconds, "double[]"))
    return seconds
