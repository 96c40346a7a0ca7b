"""The note, length and peak of each file under a folder, as a table and as CSV."""

import csv
import math
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pyrt._base.arrays import Samples
from pyrt._base.atomic import check_target, replacing
from pyrt._base.checks import naming
from pyrt._base.stderr import say
from pyrt._files import Reader
from pyrt._note import Note, NoteFinder, note_of_blocks
from pyrt.cli._progress import progress_bar
from pyrt.cli._tree import survey

VERSION = 1
_VERSION_COLUMN = "pyrt_notes"  # a column, since a line above the header would be taken for the header
_DECIMALS = {"cents": 1, "hertz": 2, "confidence": 2, "length_s": 3, "peak_dbfs": 2}
_FORMULA_STARTS = ("=", "+", "-", "@")


class Row(NamedTuple):
    name: str  # the path within the folder
    note: Note | None
    length_s: float
    peak: float

    def figures(self) -> list[float | None]:
        """Rounded, in the order of `_DECIMALS`. None where there is no note, or no sound."""
        found = self.note
        pitch = (found.cents, found.hertz, found.confidence) if found else (None, None, None)
        values = (*pitch, self.length_s, 20 * math.log10(self.peak) if self.peak else None)
        return [
            None if value is None else round(value, decimals) + 0.0  # the sum turns -0.0 into 0.0
            for value, decimals in zip(values, _DECIMALS.values(), strict=True)
        ]


def tabulate(root: Path, output: Path | None) -> int:
    """Print the table, save it if there is an `output`, and return the exit status."""
    tree = survey(root, output or Path(os.devnull))
    if output:
        for source in (root, *tree.audio):
            check_target(output, source)
    if not tree.audio:
        raise ValueError(tree.faults[0] if tree.faults else f"{root} holds no audio files")
    rows: list[Row] = []
    faults = list(tree.faults)
    with progress_bar("Analyzing") as show:
        for done, path in enumerate(tree.audio):
            try:
                rows.append(_measure(path, root, show, done / len(tree.audio)))
            except (ValueError, OSError, RuntimeError) as error:
                faults.append(str(error))
    try:
        if rows and output:  # first, as the reader of the printed table may leave early
            _save(rows, output)
        if rows:
            print(*_lines(rows), sep="\n", flush=True)
    finally:
        for fault in faults:
            say(fault)
    return 1 if faults else 0


def _measure(path: Path, root: Path, show: Callable[[float], None], progress: float) -> Row:
    length, peak = 0, 0.0
    with Reader(path) as reader:
        rate, channels = reader.source.rate, reader.source.channels
        with naming(path):  # the reader's errors name the file already, but not that of a rate out of range
            NoteFinder(rate, channels)

        def blocks() -> Iterator[Samples]:
            nonlocal length, peak
            for block in reader.blocks():
                length += len(block)
                peak = max(peak, float(np.abs(block).max()))
                show(progress)
                yield block

        found = note_of_blocks(blocks(), rate, channels)
    return Row(path.relative_to(root).as_posix(), found, length / rate, peak)


def _save(rows: list[Row], path: Path) -> None:
    with (
        replacing(path) as temporary,
        open(temporary, "w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        csv.writer(file).writerow(["file", "note", *_DECIMALS, _VERSION_COLUMN])
        # Quotes keep a name in one cell where a spreadsheet also splits at semicolons or tabs.
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(
            [_as_text(row.name), row.note.name if row.note else None, *row.figures(), VERSION] for row in rows
        )


def _as_text(name: str) -> str:
    """The same path, in a form that no spreadsheet takes for a formula."""
    return f"./{name}" if name.lstrip().startswith(_FORMULA_STARTS) else name


def _lines(rows: list[Row]) -> Iterator[str]:
    """The name goes last, so that no length or script of it can break the columns."""
    table = [["Note", "Cents", "Hertz", "Confidence", "Length (s)", "Peak (dBFS)"]]
    for row in rows:
        figures = zip(row.figures(), _DECIMALS.values(), strict=True)
        cells = ["-" if value is None else f"{value:.{decimals}f}" for value, decimals in figures]
        table.append([row.note.name if row.note else "-", *cells])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for cells, name in zip(table, ["File", *(row.name for row in rows)], strict=True):
        yield "  ".join([*map(str.rjust, cells, widths), _printable(name)])


def _printable(name: str) -> str:
    """With escapes for control characters, and for what the console's code page lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    shown = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in name)
    return shown.encode(encoding, "backslashreplace").decode(encoding)
