"""Fit atoms to a whole sound."""

import math
from typing import Never

import numpy as np
from numpy.typing import ArrayLike

from pyrt import _native
from pyrt._base import checks
from pyrt._base.arrays import Samples, as_samples, channel_count, finite
from pyrt._model.atoms import ATOM
from pyrt._model.model import Model
from pyrt._native import lib, pointer

MIN_FRAME, MAX_FRAME = 32, 1 << 21
MAX_ATOMS = 4096
# Room for this many atoms in each call into C: it bounds the scratch memory and the wait after Ctrl-C.
_ATOMS_PER_CALL = 1024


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
    config = _native.new("pyrt_analysis_config *")
    config.sample_rate = checks.real("sample_rate", rate)
    config.channels = channel_count(samples)
    if frame is None:
        if len(samples) > MAX_FRAME:
            raise ValueError(
                f"the sound is too long for one frame: it has {len(samples):,} samples and the most is "
                f"{MAX_FRAME:,}; cut it, or give frame a number of samples"
            )
        config.frame = max(len(samples), MIN_FRAME)
    else:
        config.frame = checks.count("frame", frame, f"a whole number of samples from {MIN_FRAME} up")
    config.atoms = checks.count("atoms", atoms, f"a whole number from 1 to {MAX_ATOMS}")
    config.method = name = _native.new("char[]", checks.word("method", method))
    config.floor_db = checks.real("floor_db", floor_db)
    analyzer = _native.create(lib.pyrt_analyzer_create, lib.pyrt_analyzer_destroy, config)
    del name  # it had to live until C had read it

    frames_per_call = max(_ATOMS_PER_CALL // (config.atoms * config.channels), 1)
    room = np.empty(frames_per_call * config.atoms * config.channels, ATOM)
    step = frames_per_call * config.frame
    found = [room[:0]]
    for start in range(0, len(samples), step):
        block = samples[start : start + step]
        count = lib.pyrt_analyzer_fit(analyzer, pointer(block), len(block), pointer(room, "pyrt_atom[]"))
        found.append(room[:count].copy())
    return Model(np.concatenate(found), rate, samples.shape)


def srer_db(samples: Samples, fit: Samples) -> float:
    """Signal to reconstruction error ratio: 10 log10(sum x^2 / sum (x - fit)^2). NaN for silence."""
    signal = finite(samples).astype(np.float64)
    energy, error = float(np.sum(signal**2)), float(np.sum((signal - fit) ** 2))
    if energy == 0:
        return math.nan
    return 10 * math.log10(energy / error) if error else math.inf
