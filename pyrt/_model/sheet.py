"""Rows of numbers, as spreadsheets of any locale save them."""

import csv
import re
from collections.abc import Iterator
from typing import TextIO

MAX_LINE = 1 << 16

_SEPARATORS = ",;\t|"
_FAILED_CELL = re.compile(r"#(N/A|[A-Z/0]+[!?])")  # such as #REF!
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


class Sheet:
    """Comments start with "#". The first other row, that of the names, shows the separator."""

    def __init__(self, file: TextIO) -> None:
        self.line = 0  # the last one read
        self._file = file
        self._marks: set[str] = set()  # the decimal marks seen

    def rows(self) -> Iterator[list[str]]:
        """The rows that hold anything, with their cells stripped."""
        separator = ""
        while text := self._file.readline(MAX_LINE + 1):
            self.line += 1
            if len(text) > MAX_LINE:
                raise ValueError(f"a line is too long: the limit is {MAX_LINE:,} characters")
            bare = text.strip().strip(f'{_SEPARATORS}"\x1a').strip()
            if not bare or (self.line == 1 and bare.lower() == "sep="):
                continue
            if failed := _FAILED_CELL.match(bare):
                raise ValueError(f"the first cell holds the error {failed[0]}")
            likely = separator or max(_SEPARATORS, key=text.count)
            if not bare.startswith("#"):
                separator = likely
            cells = next(csv.reader([text], delimiter=likely, skipinitialspace=True))
            yield [cell.strip() for cell in cells]

    def number(self, name: str, word: str, whole: bool) -> float:
        """A cell's value. All of them must use one decimal mark."""
        value = self.lone_number(name, word, whole)
        self._marks.update(mark for mark in ".," if mark in word)
        if len(self._marks) > 1:
            raise ValueError(f"{name} is {word!r}, so the numbers use both a point and a comma; keep to one")
        return value

    @staticmethod
    def lone_number(name: str, word: str, whole: bool) -> float:
        """A `whole` number that may hold a thousands separator is refused, not guessed at."""
        if whole and _GROUPED.fullmatch(word):
            raise ValueError(f"{name} is {word!r}: write it with no thousands separator and no decimals")
        try:
            return float(word.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            raise ValueError(f"{name} must be a number, not {word[:40]!r}") from None
