"""The table of atoms: its layout, and what makes a row valid."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyrt._base.sound import MAX_SAMPLES

Atoms = NDArray[np.void]

# The same layout as pyrt_atom, so that C reads and writes the array in place.
ATOM = np.dtype(
    [
        ("channel", np.int64),
        ("start", np.int64),
        ("length", np.int64),
        ("freq", np.float64),
        ("freq_change", np.float64),
        ("amp", np.float64),
        ("amp_change", np.float64),
        ("curve", np.int64),
        ("phase", np.float64),
    ]
)
FIELDS: tuple[str, ...] = ATOM.names or ()

# Eight times the longest frame. It bounds the work that one row of a file can ask for.
MAX_LENGTH = 2**24
# Far beyond any sound, and small enough that nothing overflows on the way to a float32 sample.
_MAX_HZ = 1e7
_MAX_PHASE = 1e12
_MAX_AMP = 1e38
_MAX_AMP_CHANGE_DB = 1e3


class AtomError(ValueError):
    """A fault in one row of the table."""

    def __init__(self, row: int, fault: str) -> None:
        super().__init__(row, fault)
        self.row, self.fault = row, fault

    def __str__(self) -> str:
        return f"atom {self.row}: {self.fault}"


def checked_atoms(atoms: object, channels: int) -> Atoms:
    """A copy that is safe to hand to C, of any structured array that has the fields."""
    table = np.asarray(atoms).reshape(-1)
    missing = [name for name in FIELDS if name not in (table.dtype.names or ())]
    if missing:
        raise ValueError(f"atoms must be a structured array that has the fields {', '.join(missing)}")
    ranges = {
        "channel": (0, channels - 1),
        "start": (-MAX_SAMPLES, MAX_SAMPLES),
        "length": (1, MAX_LENGTH),
        "freq": (-_MAX_HZ, _MAX_HZ),
        "freq_change": (-_MAX_HZ, _MAX_HZ),
        "amp": (-_MAX_AMP, _MAX_AMP),
        "amp_change": (-_MAX_AMP_CHANGE_DB, _MAX_AMP_CHANGE_DB),
        "curve": (0, 1),
        "phase": (-_MAX_PHASE, _MAX_PHASE),
    }
    out = np.empty(len(table), ATOM)
    for name in FIELDS:
        out[name] = _checked_column(name, table[name], *ranges[name])
    with np.errstate(under="ignore"):
        peak = abs(out["amp"]) * np.where(out["curve"], 2, 10 ** (abs(out["amp_change"]) / 40))
    if (peak > _MAX_AMP).any():
        raise AtomError(int(np.argmax(peak > _MAX_AMP)), "amp and amp_change together overflow a sample")
    return out


def _checked_column(name: str, column: NDArray[Any], low: float, high: float) -> NDArray[np.float64]:
    if column.dtype.kind not in "biuf" or column.ndim != 1:
        raise ValueError(f"the atoms' {name} must hold one real number each, not {column.dtype}")
    values = column.astype(np.float64)
    whole = ATOM[name].kind == "i"
    valid = (values >= low) & (values <= high)
    if whole:
        valid &= values == np.floor(values)
    if not valid.all():
        row = int(np.argmin(valid))
        span = f"a whole number from {low} to {high}" if whole else f"a number from {low:g} to {high:g}"
        raise AtomError(row, f"{name} must be {span}, not {values[row]:.12g}")
    return values
