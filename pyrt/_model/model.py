"""A sound as a sum of atoms."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pyrt._base.arrays import Samples
from pyrt._base.atomic import StrPath
from pyrt._base.checks import naming
from pyrt._base.sound import channels_of, checked_rate, checked_shape, stored_shape
from pyrt._model import atom_file
from pyrt._model.atoms import MAX_LENGTH, AtomError, Atoms, checked_atoms
from pyrt._native import lib, pointer

_HEADER = ("sample_rate", "samples", "channels", "dimensions")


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
        return channels_of(self.shape)

    def synthesize(self) -> Samples:
        """The sum of the atoms, of the model's shape. What an edit has moved outside it is left out."""
        atoms, rate, shape = self._checked()
        out = np.zeros(shape, np.float32)
        # In batches, between which Ctrl-C is noticed.
        for batch in np.split(atoms, np.flatnonzero(np.diff(np.cumsum(atoms["length"]) // MAX_LENGTH)) + 1):
            table = pointer(batch, "pyrt_atom[]")
            lib.pyrt_synthesize(table, len(batch), rate, channels_of(shape), pointer(out), len(out))
        return out

    def save(self, path: StrPath) -> None:
        """Write a CSV file that `load` reads back exactly."""
        atoms, rate, shape = self._checked()
        header = dict(zip(_HEADER, (rate, shape[0], channels_of(shape), len(shape)), strict=True))
        atom_file.write(path, header, atoms)

    @classmethod
    def load(cls, path: StrPath) -> Self:
        contents = atom_file.read(path, _HEADER)
        rate, samples, channels, dimensions = (contents.header[name] for name in _HEADER)
        with naming(path):
            try:
                return cls(contents.atoms, rate, stored_shape(samples, channels, dimensions))
            except AtomError as error:
                raise ValueError(f"line {contents.lines[error.row]}: {error.fault}") from None

    def __repr__(self) -> str:
        return f"<Model of {len(self.atoms)} atoms, sample_rate={self.sample_rate}, shape={self.shape}>"

    def _checked(self) -> tuple[Atoms, float, tuple[int, ...]]:
        rate, shape = checked_rate(self.sample_rate), checked_shape(self.shape)
        return checked_atoms(self.atoms, channels_of(shape)), rate, shape
