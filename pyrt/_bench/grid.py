"""Measure a grid of settings, and keep the result."""

import platform
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyrt import __version__
from pyrt._base.arrays import Samples
from pyrt._bench.figures import SAFE_SHARE, Cost, Row, Setup, by_setup, cost_of, smallest_safe
from pyrt._bench.timing import time_run
from pyrt._engine import Engine
from pyrt._native import checked, lib, text

PASSES = 4
_FORMAT, _VERSION = "pyrt-bench", 1


def measure(
    audio: Samples,
    rate: float,
    setup: Setup,
    block: int,
    settings: Mapping[str, Any],
    sidechain: Samples | None = None,
) -> Row:
    """`audio` has shape (n, channels), and holds at least one block."""
    engine = Engine(rate, audio.shape[1], **setup._asdict(), **settings)
    passes = []
    for _ in range(PASSES):
        passes.append(time_run(engine, audio, block, sidechain))
        engine.reset()
    return Row(setup, block, engine.latency, cost_of(passes, block / rate))


def this_machine() -> dict[str, str]:
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        if found := re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            processor = found[1]
    return {
        "pyrt": __version__,
        "system": f"{platform.system()} {platform.machine()}",
        "processor": processor,
        "simd": text(checked(lib.pyrt_simd)),
    }


def _cost_as_json(cost: Cost) -> dict[str, Any]:
    """The format's key for `own_worst` is "dearest"."""
    return {"dearest" if name == "own_worst" else name: value for name, value in cost._asdict().items()}


@dataclass(frozen=True)
class Report:
    machine: Mapping[str, str]
    input: str | None  # None for the demo's loop
    sample_rate: float
    channels: int
    seconds: float
    settings: Mapping[str, Any]
    rows: list[Row]
    sidechain: str | None = None

    def heading(self) -> str:
        """Two lines: the machine, then the sound."""
        sound = [
            f"{self.seconds:g} s of {Path(self.input).name if self.input else 'the demo loop'}",
            f"{PASSES} passes",
            f"{self.sample_rate:g} Hz",
            f"{self.channels} channel{'s' * (self.channels > 1)}",
            *([f"sidechain {Path(self.sidechain).name}"] if self.sidechain else []),
            *(f"{name} {value}" for name, value in self.settings.items()),
        ]
        return "pyrt {pyrt} on {processor} ({system}, {simd})\n".format_map(self.machine) + ", ".join(sound)

    def as_json(self) -> dict[str, Any]:
        safe = {setup: smallest_safe(rows) for setup, rows in by_setup(self.rows).items()}
        return {
            "format": _FORMAT,
            "version": _VERSION,
            **{name: value for name, value in vars(self).items() if name != "sidechain" or value},
            "rows": [
                row.setup._asdict() | {"block": row.block, "latency": row.latency} | _cost_as_json(row.cost)
                for row in self.rows
            ],
            "passes": PASSES,
            "safe_share": SAFE_SHARE,
            "recommended": [setup._asdict() | {"block": row and row.block} for setup, row in safe.items()],
        }
