"""Text files, however an editor has saved them."""

import codecs

from pyrt._atomic import StrPath

# UTF-32's marks come first, since one of them starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def encoding_of(start: bytes) -> str:
    """From a file's first bytes. Our formats start with ASCII, so a zero byte there means UTF-16."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if b"\0" in start[:2]:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8-sig"


def read_text(path: StrPath, most_bytes: int) -> str:
    """With "\\n" for every line end. A byte of a legacy code page, as in a comment, becomes U+FFFD."""
    try:
        with open(path, "rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise type(error)(f"cannot read {path}: {error.strerror or error}") from None
    if len(data) > most_bytes:
        raise ValueError(f"{path} is over the limit of {most_bytes:,} bytes")
    return data.decode(encoding_of(data), errors="replace").replace("\r\n", "\n").replace("\r", "\n")
