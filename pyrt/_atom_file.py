"""Atoms as CSV: lines of `# name=number`, the first of which gives the version, then a table."""

import csv
from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from pyrt._atomic import StrPath, replacing
from pyrt._atoms import FIELDS, Atoms

VERSION = 1
_VERSION_KEY = "pyrt_atoms"


@dataclass
class Contents:
    """What a file says. Whether that makes a valid model is for `Model` to judge."""

    header: dict[str, float] = field(default_factory=dict)
    atoms: Atoms = field(default_factory=lambda: np.empty(0, [(name, np.float64) for name in FIELDS]))
    lines: list[int] = field(default_factory=list)  # where each atom stands


def write(path: StrPath, header: Mapping[str, float], atoms: Atoms) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        file.writelines(f"# {name}={value}\n" for name, value in {_VERSION_KEY: VERSION, **header}.items())
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(FIELDS)
        writer.writerows(atom.item() for atom in atoms)  # a float's repr reads back to the same bits


def read(path: StrPath, keys: Iterable[str]) -> Contents:
    """`keys` are the header's names, which must all be there. Other comments and columns are passed over."""
    try:
        with open(path, encoding="utf-8-sig", newline="") as file:
            return _parse(file, list(keys))
    except (UnicodeDecodeError, csv.Error):
        raise ValueError(f"{path}: not an atom file: it is not CSV text in UTF-8") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _parse(text: Iterable[str], keys: list[str]) -> Contents:
    reader = csv.reader(text)
    rows = ([cell.strip() for cell in row] for row in reader if "".join(row).strip())
    _check_version(next(rows, [""])[0])
    contents, values = Contents(), array("d")
    columns: list[int] = []
    width = 0
    for row in rows:
        line = reader.line_num
        if row[0].startswith("#"):
            name, value = _entry(row[0])
            if name in keys:
                contents.header[name] = _number(name, value, line)
        elif not columns:
            if missing := [name for name in FIELDS if name not in row]:
                raise ValueError(f"line {line}: no column is named {', '.join(missing)}")
            columns, width = [row.index(name) for name in FIELDS], len(row)
        elif len(row) <= max(columns) or any(row[width:]):
            raise ValueError(f"line {line}: {len(row)} values for {width} columns")
        else:
            values.extend(_number(name, row[i], line) for name, i in zip(FIELDS, columns, strict=True))
            contents.lines.append(line)
    if missing := [name for name in keys if name not in contents.header]:
        raise ValueError(f"the line '# {missing[0]}=...' is missing")
    if not columns:
        raise ValueError("the row of column names is missing")
    contents.atoms = np.array(values).view(contents.atoms.dtype)
    return contents


def _check_version(cell: str) -> None:
    name, version = _entry(cell)
    if name != _VERSION_KEY:
        raise ValueError(f"not an atom file: it does not start with '# {_VERSION_KEY}={VERSION}'")
    if version != str(VERSION):
        raise ValueError(f"the atom file has version {version}, and this pyrt reads version {VERSION}")


def _entry(cell: str) -> tuple[str, str]:
    name, _, value = cell.removeprefix("#").partition("=")
    return name.strip(), value.strip()


def _number(name: str, word: str, line: int) -> float:
    try:
        return float(word)
    except ValueError:
        raise ValueError(f"line {line}: {name} must be a number, not {word[:40]!r}") from None
