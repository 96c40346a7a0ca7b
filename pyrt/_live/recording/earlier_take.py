"""Keeps the file that a recording replaces, until the recording has ended well."""

import itertools
import os
import warnings
from pathlib import Path

from pyrt._base.atomic import StrPath


class EarlierTake:
    """Moves what is at `path`, if anything, to a name beside it where it is found even after a kill."""

    def __init__(self, path: StrPath) -> None:
        self._path = Path(os.path.realpath(path))
        self._aside: Path | None = None
        if self._path.is_file() and self._path.stat().st_size:
            open(self._path, "ab").close()  # a write-protected take is refused, not moved
            marks = (f"earlier-{n}" if n > 1 else "earlier" for n in itertools.count(1))
            names = (self._path.with_stem(f"{self._path.stem}.{mark}") for mark in marks)
            self._aside = self._path.rename(next(name for name in names if not os.path.lexists(name)))

    def restore(self) -> None:
        if self._aside:
            self._aside.replace(self._path)

    def discard(self) -> None:
        if self._aside:
            self._aside.unlink(missing_ok=True)

    def keep(self) -> None:
        if self._aside:
            warnings.warn(f"the earlier {self._path.name} is kept as {self._aside}", stacklevel=1)
