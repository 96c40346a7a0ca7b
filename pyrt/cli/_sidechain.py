"""What the commands share about a sidechain: its file, and a warning when there is none."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from pyrt._base.arrays import Samples
from pyrt._base.checks import naming
from pyrt._base.resampling import resampled
from pyrt._base.sound import checked_rate
from pyrt._files import Reader
from pyrt._params import PARAMS
from pyrt._sidechain import beside
from pyrt.cli._settings import flag


def warn_if_unkeyed(settings: Mapping[str, Any], advice: str) -> None:
    """Call this when a command has no sidechain."""
    idle = [flag(name) for name in ("duck_db", "align") if settings.get(name)]
    tune = PARAMS["tune"]
    if tune.worded(tune.check(settings.get("tune", 0))) == "sidechain":
        idle.append("--tune sidechain")
    if idle:
        warnings.warn(f"without a sidechain, nothing comes of {' or '.join(idle)}; {advice}", stacklevel=1)


@contextmanager
def open_sidechain(path: Path) -> Iterator[Reader]:
    with Reader(path) as reader:
        with naming(path):
            checked_rate(reader.source.rate)
        yield reader


def mono(samples: Samples) -> Samples:
    """The engine goes by the mean of the sidechain's channels, so a file may have any number."""
    mean: Samples = samples.mean(axis=1, keepdims=True)
    return mean


def keyed(blocks: Iterator[Samples], rate: int, sidechain: Reader) -> Iterator[Samples]:
    """The blocks, with the file from its start as one more column."""
    with closing(sidechain.blocks()) as key:  # which may be cut short
        yield from beside(blocks, resampled(map(mono, key), 1, sidechain.source.rate, rate), 1)
