"""From timings to figures, and from figures to a recommended block."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyrt._bench.timing import Timing

SAFE_SHARE = 0.5
PERCENTILE_BLOCKS = 1000  # one block in this many may exceed the 99.9th percentile


class Setup(NamedTuple):
    """The settings that vary over the grid, apart from the block."""

    method: str
    frame: int
    atoms: int

    def __str__(self) -> str:
        return f"{self.method}, frame {self.frame}, {self.atoms} atoms"


class Cost(NamedTuple):
    """Block times are shares of the period, and counts are for a second of audio. None is unknown."""

    blocks: int
    realtime_factor: float
    median: float
    p999: float | None
    worst: float
    own_worst: float  # the worst block, with each at the least of its times
    mips: float | None
    tsc_mcycles_per_second: float | None


@dataclass(frozen=True)
class Row:
    setup: Setup
    block: int
    latency: int  # in samples
    cost: Cost


def cost_of(passes: Sequence[Timing], period: float) -> Cost:
    """Each pass did the same work, in blocks that last `period` seconds."""
    shares = np.array([timing.seconds for timing in passes]) / period
    above = shares.size // PERCENTILE_BLOCKS

    def millions_a_second(counts: list[float | None]) -> float | None:
        return sum(filter(None, counts)) / (shares.size * period) / 1e6 if all(counts) else None

    return Cost(
        blocks=shares.size,
        realtime_factor=float(1 / shares.mean()),
        median=float(np.median(shares)),
        p999=float(np.sort(shares, axis=None)[-1 - above]) if above else None,
        worst=float(shares.max()),
        own_worst=float(shares.min(axis=0).max()),
        mips=millions_a_second([timing.instructions for timing in passes]),
        tsc_mcycles_per_second=millions_a_second([timing.cycles for timing in passes]),
    )


def by_setup(rows: Iterable[Row]) -> dict[Setup, list[Row]]:
    groups: dict[Setup, list[Row]] = {}
    for row in rows:
        groups.setdefault(row.setup, []).append(row)
    return groups


def smallest_safe(rows: Iterable[Row]) -> Row | None:
    """Of one setup's rows, that of the smallest block which is safe, as every larger one is."""
    safe = None
    for row in sorted(rows, key=lambda row: -row.block):
        if row.cost.own_worst > SAFE_SHARE:
            break
        safe = row
    return safe
