"""Atoms as CSV: lines of `# name=number`, the first of which gives the version, then a table."""

import csv
from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from pyrt._base.atomic import StrPath, replacing
from pyrt._base.checks import naming
from pyrt._base.text import open_text
from pyrt._model.atoms import ATOM, FIELDS, Atoms
from pyrt._model.sheet import Sheet

VERSION = 1
# An hour of stereo has 11 million atoms at most at the defaults, and a row takes under 200 bytes.
MAX_ATOMS, MAX_BYTES = 1 << 24, 1 << 32

_VERSION_KEY = "pyrt_atoms"
_TOO_MANY = f"an atom file holds {MAX_ATOMS:,} atoms at most"
_WHOLE = {name for name in FIELDS if ATOM[name].kind == "i"}


@dataclass
class Contents:
    """What a file says. Whether that makes a valid model is for `Model` to judge."""

    header: dict[str, float] = field(default_factory=dict)
    atoms: Atoms = field(default_factory=lambda: np.empty(0, [(name, np.float64) for name in FIELDS]))
    lines: list[int] = field(default_factory=list)  # where each atom stands


def write(path: StrPath, header: Mapping[str, float], atoms: Atoms) -> None:
    if len(atoms) > MAX_ATOMS:
        raise ValueError(f"cannot write {path}: {_TOO_MANY}")
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        file.writelines(f"# {name}={value}\n" for name, value in {_VERSION_KEY: VERSION, **header}.items())
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(FIELDS)
        writer.writerows(atom.item() for atom in atoms)  # a float's repr reads back to the same bits


def read(path: StrPath, keys: Iterable[str]) -> Contents:
    """`keys` are the header's names, which must all be there. Other comments and columns are passed over."""
    with open_text(path, MAX_BYTES) as file, naming(path):
        return _parse(Sheet(file), list(keys))


def _parse(sheet: Sheet, keys: list[str]) -> Contents:
    rows = sheet.rows()
    _check_version(next(rows, [""])[0])
    contents, values = Contents(), array("d")
    columns: list[int] = []
    width = 0
    try:
        for row in rows:
            if row[0].startswith("#"):
                name, value = _entry(row[0])
                if name in keys:
                    if name in contents.header or any(row[1:]):
                        raise ValueError(f"{name} has more than one value")
                    contents.header[name] = sheet.lone_number(name, value, whole=True)
            elif not columns:
                columns, width = _columns(row), len(row)
            elif len(row) <= max(columns) or any(row[width:]):
                raise ValueError(f"{len(row)} values for {width} columns")
            elif len(contents.lines) == MAX_ATOMS:
                raise ValueError(_TOO_MANY)
            else:
                values.extend(
                    sheet.number(name, row[i], name in _WHOLE)
                    for name, i in zip(FIELDS, columns, strict=True)
                )
                contents.lines.append(sheet.line)
    except ValueError as error:
        raise ValueError(f"line {sheet.line}: {error}") from None
    if missing := [name for name in keys if name not in contents.header]:
        raise ValueError(f"the line '# {missing[0]}=...' is missing")
    if not columns:
        raise ValueError("the row of column names is missing")
    contents.atoms = np.array(values).view(contents.atoms.dtype)
    return contents


def _columns(row: list[str]) -> list[int]:
    names = [cell.lower().replace(" ", "_") for cell in row]
    if missing := [name for name in FIELDS if name not in names]:
        raise ValueError(f"no column is named {', '.join(missing)}")
    if twice := [name for name in FIELDS if names.count(name) > 1]:
        raise ValueError(f"two columns are named {twice[0]}")
    return [names.index(name) for name in FIELDS]


def _check_version(cell: str) -> None:
    name, version = _entry(cell)
    if name != _VERSION_KEY:
        raise ValueError(f"not an atom file: it does not start with '# {_VERSION_KEY}={VERSION}'")
    if version != str(VERSION):
        raise ValueError(f"the atom file has version {version}, and this pyrt reads version {VERSION}")


def _entry(cell: str) -> tuple[str, str]:
    name, _, value = cell.removeprefix("#").partition("=")
    return name.strip().lower(), value.strip()
