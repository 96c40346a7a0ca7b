"""Text files, however an editor has saved them."""

import codecs
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from pyrt._base.atomic import StrPath
from pyrt._base.reading import reading

# UTF-32's marks come first, since one of them starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _encoding_of(start: bytes) -> str:
    """From a file's first bytes. Our formats start with ASCII, so a zero byte there means UTF-16."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if b"\0" in start[:2]:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8-sig"


@contextmanager
def open_text(path: StrPath, most_bytes: int) -> Iterator[TextIO]:
    """With "\\n" for every line end. A byte of a legacy code page, as in a comment, becomes U+FFFD."""
    with reading(path), open(path, "rb") as file:
        if os.fstat(file.fileno()).st_size > most_bytes:
            raise _too_large(path, most_bytes)
        yield io.TextIOWrapper(file, _encoding_of(file.peek(4)), errors="replace")


def read_text(path: StrPath, most_bytes: int) -> str:
    with open_text(path, most_bytes) as file:
        text = file.read(most_bytes + 1)  # a pipe has no size to check
    if len(text) > most_bytes:
        raise _too_large(path, most_bytes)
    return text


def _too_large(path: StrPath, most_bytes: int) -> ValueError:
    return ValueError(f"{path} is over the limit of {most_bytes:,} bytes")
