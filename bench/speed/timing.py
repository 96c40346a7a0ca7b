"""How every figure is timed, and on what."""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from bench import samples
from bench.samples import Signal

Job = Callable[[], object]
RUNS = 5
CLIP_S = 0.75


def best_seconds(*jobs: Job, runs: int = RUNS) -> list[float]:
    """Each job's least CPU time. They take turns, so that a slow spell of the machine meets them all."""
    best = [np.inf] * len(jobs)
    for _ in range(runs):
        for i, job in enumerate(jobs):
            start = time.process_time()
            job()
            best[i] = min(best[i], time.process_time() - start)
    return best


def clips(folder: Path, seconds: float = CLIP_S) -> list[Signal]:
    names = *samples.KICKS, *samples.BASSES, *samples.LOOPS
    return [samples.load(name, folder, seconds).astype(np.float32) for name in names]


def music(folder: Path, seconds: float = CLIP_S) -> Signal:
    """The start of each kick, bass and loop, end to end."""
    return np.concatenate(clips(folder, seconds))


def spread(x: Signal, channels: int = 2) -> Signal:
    """Each channel later than the last, so that no two are alike."""
    return np.column_stack([np.roll(x, 100 * channel) for channel in range(channels)])
