"""A sound as a sum of atoms."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from pyrt import _atom_file, _checks
from pyrt._arrays import MAX_CHANNELS, Samples
from pyrt._atomic import StrPath
from pyrt._atoms import MAX_LENGTH, MAX_SAMPLES, AtomError, Atoms, checked_atoms
from pyrt._native import lib, pointer

_HEADER = ("sample_rate", "samples", "channels", "dimensions")
_MIN_RATE_HZ, _MAX_RATE_HZ = 8000, 192000


@dataclass(eq=False, repr=False)
class Model:
    """Atoms, with the rate and the shape of the sound that they describe. Edit or replace any of them."""

    atoms: Atoms
    sample_rate: float
    shape: tuple[int, ...]

    def __post_init__(self) -> None:
        self.atoms, self.sample_rate, self.shape = self._checked()

    @property
    def channels(self) -> int:
        return _channels(self.shape)

    def synthesize(self) -> Samples:
        """The sum of the atoms, of the model's shape. What an edit has moved outside it is left out."""
        atoms, rate, shape = self._checked()
        out = np.zeros(shape, np.float32)
        # In batches, between which Ctrl-C is noticed.
        for batch in np.split(atoms, np.flatnonzero(np.diff(np.cumsum(atoms["length"]) // MAX_LENGTH)) + 1):
            table = pointer(batch, "pyrt_atom[]")
            lib.pyrt_synthesize(table, len(batch), rate, _channels(shape), pointer(out), len(out))
        return out

    def save(self, path: StrPath) -> None:
        """Write a CSV file that `load` reads back exactly."""
        atoms, rate, shape = self._checked()
        header = dict(zip(_HEADER, (rate, shape[0], _channels(shape), len(shape)), strict=True))
        _atom_file.write(path, header, atoms)

    @classmethod
    def load(cls, path: StrPath) -> Self:
        contents = _atom_file.read(path, _HEADER)
        rate, samples, channels, dimensions = (contents.header[name] for name in _HEADER)
        try:
            shape = _checked_shape((samples,) if dimensions == channels == 1 else (samples, channels))
            return cls(contents.atoms, rate, shape)
        except AtomError as error:
            raise ValueError(f"{path}: line {contents.lines[error.row]}: {error.fault}") from None
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None

    def __repr__(self) -> str:
        return f"<Model of {len(self.atoms)} atoms, sample_rate={self.sample_rate}, shape={self.shape}>"

    def _checked(self) -> tuple[Atoms, float, tuple[int, ...]]:
        rate = _checks.real("sample_rate", self.sample_rate)
        if not _MIN_RATE_HZ <= rate <= _MAX_RATE_HZ:
            raise ValueError(f"sample_rate must be from {_MIN_RATE_HZ} to {_MAX_RATE_HZ} Hz, not {rate:g}")
        shape = _checked_shape(self.shape)
        return checked_atoms(self.atoms, _channels(shape)), int(rate) if rate.is_integer() else rate, shape


def _channels(shape: tuple[int, ...]) -> int:
    return shape[1] if len(shape) == 2 else 1


def _checked_shape(shape: object) -> tuple[int, ...]:
    if not isinstance(shape, tuple | list) or len(shape) not in (1, 2):
        raise ValueError(f"shape must be (samples,) or (samples, channels), not {shape!r}")
    limits = ("samples", 0, MAX_SAMPLES), ("channels", 1, MAX_CHANNELS)
    for value, (name, low, high) in zip(shape, limits, strict=False):
        size = _checks.real(name, value)
        if not (low <= size <= high and size.is_integer()):
            raise ValueError(f"{name} must be a whole number from {low} to {high}, not {size:.12g}")
    if math.prod(shape) > MAX_SAMPLES:
        raise ValueError(f"samples times channels must be {MAX_SAMPLES} at most, not {math.prod(shape):.0f}")
    return tuple(map(int, shape))
