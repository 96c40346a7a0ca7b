"""How well atoms fit a sound, and its note, found without holding the sound."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pyrt._base.arrays import Samples
from pyrt._model.analysis import Fitter, Srer
from pyrt._model.atoms import ATOM
from pyrt._model.model import Model
from pyrt._note import Note, note_of_blocks


class Summary(NamedTuple):
    srer_db: float
    atom_count: int
    note: Note | None
    model: Model | None  # if the atoms were kept


def summarize(fitter: Fitter, blocks: Iterable[Samples], rate: float, channels: int, keep: bool) -> Summary:
    """One pass over blocks of shape (n, channels)."""
    srer, kept = Srer(), bytearray()
    length = count = 0

    def fitted() -> Iterator[Samples]:
        nonlocal length, count
        for piece in fitter.pieces(blocks):
            atoms = fitter.fit(piece)
            if keep:
                kept.extend(atoms.tobytes())
            atoms["start"] -= length
            srer.add(piece, Model(atoms, rate, piece.shape).synthesize())
            length += len(piece)
            count += len(atoms)
            yield piece

    note = note_of_blocks(fitted(), rate, channels)
    model = Model(np.frombuffer(kept, ATOM), rate, (length, channels)) if keep else None
    return Summary(srer.db, count, note, model)
