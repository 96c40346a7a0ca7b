"""Fit atoms to a sound, whole or block by block."""

import math
from collections.abc import Iterable, Iterator
from typing import Never

import numpy as np
from numpy.typing import ArrayLike

from pyrt import _native
from pyrt._base import checks
from pyrt._base.arrays import Samples, as_samples, channel_count, finite
from pyrt._model.atoms import ATOM, Atoms
from pyrt._model.model import Model
from pyrt._native import lib, pointer

MIN_FRAME, MAX_FRAME = 32, 1 << 21
MAX_ATOMS = 4096
# A call into C takes one frame, or as many as stay within these: they bound the scratch memory and the wait
# after Ctrl-C.
_ATOMS_PER_CALL = 1024
_SAMPLES_PER_CALL = 1 << 16


def analyze(
    audio: ArrayLike,
    rate: float,
    frame: int | None = 1024,
    atoms: int = 32,
    method: str = "pursuit",
    floor_db: float = -60,
    **unknown: Never,
) -> Model:
    """Fit each frame with up to `atoms` atoms a channel, or until its residual is `floor_db` below it.

    `frame` is any number of samples from 32 up, or None for one frame over the whole sound.
    """
    if unknown:
        raise checks.unknown("setting", next(iter(unknown)), ["frame", "atoms", "method", "floor_db"])
    samples = as_samples(audio)
    fitter = Fitter(rate, channel_count(samples), len(samples), frame, atoms, method, floor_db)
    found = [np.empty(0, ATOM), *map(fitter.fit, fitter.pieces([samples]))]
    return Model(np.concatenate(found), rate, samples.shape)


class Fitter:
    """Fits one sound, piece by piece. Its `length` matters only if `frame` is None."""

    def __init__(
        self,
        rate: float,
        channels: int,
        length: int,
        frame: int | None,
        atoms: int,
        method: str,
        floor_db: float,
    ) -> None:
        config = _native.new("pyrt_analysis_config *")
        config.sample_rate = checks.real("sample_rate", rate)
        config.channels = channels
        if frame is None:
            if length > MAX_FRAME:
                raise ValueError(
                    f"the sound is too long for one frame: it has {length:,} samples and the most is "
                    f"{MAX_FRAME:,}; cut it, or give frame a number of samples"
                )
            config.frame = max(length, MIN_FRAME)
        else:
            config.frame = checks.count("frame", frame, f"a whole number of samples from {MIN_FRAME} up")
        config.atoms = checks.count("atoms", atoms, f"a whole number from 1 to {MAX_ATOMS}")
        config.method = name = _native.new("char[]", checks.word("method", method))
        config.floor_db = checks.real("floor_db", floor_db)
        self._handle = _native.create(lib.pyrt_analyzer_create, lib.pyrt_analyzer_destroy, config)
        del name  # it had to live until C had read it

        frames = max(min(_ATOMS_PER_CALL // (config.atoms * channels), _SAMPLES_PER_CALL // config.frame), 1)
        self._room = np.empty(frames * config.atoms * channels, ATOM)
        self._step: int = frames * config.frame

    def pieces(self, blocks: Iterable[Samples]) -> Iterator[Samples]:
        """The same sound, cut between frames as `fit` needs it."""
        held: list[Samples] = []
        for block in blocks:
            held.append(block)
            if sum(map(len, held)) >= self._step:
                joined = np.concatenate(held) if len(held) > 1 else block
                end = len(joined) - len(joined) % self._step
                yield from (joined[start : start + self._step] for start in range(0, end, self._step))
                held = [joined[end:]]
        if any(map(len, held)):
            yield np.concatenate(held)

    def fit(self, piece: Samples) -> Atoms:
        """The atoms of the next of `pieces`. They lie within it, but `start` counts from the first."""
        room = pointer(self._room, "pyrt_atom[]")
        return self._room[: lib.pyrt_analyzer_fit(self._handle, pointer(piece), len(piece), room)].copy()


class Srer:
    """Signal to reconstruction error ratio: 10 log10(sum x^2 / sum (x - fit)^2), summed block by block."""

    def __init__(self) -> None:
        self._energy = self._error = 0.0

    def add(self, samples: Samples, fit: Samples) -> None:
        signal = finite(samples).astype(np.float64)
        self._energy += float(np.sum(signal**2))
        self._error += float(np.sum((signal - fit) ** 2))

    @property
    def db(self) -> float:
        """NaN for silence."""
        if self._energy == 0:
            return math.nan
        return 10 * math.log10(self._energy / self._error) if self._error else math.inf


def srer_db(samples: Samples, fit: Samples) -> float:
    """The `Srer` of a whole sound."""
    srer = Srer()
    srer.add(samples, fit)
    return srer.db
