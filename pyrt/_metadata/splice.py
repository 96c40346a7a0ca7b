"""Changing the start of a file."""

from typing import BinaryIO

_PIECE = 2**18


def replace_head(file: BinaryIO, size: int, head: bytes) -> None:
    """Put `head` in the place of the first `size` bytes."""
    end, growth = file.seek(0, 2), len(head) - size
    starts = range(size, end, _PIECE)
    for start in reversed(starts) if growth > 0 else starts:
        file.seek(start)
        piece = file.read(min(_PIECE, end - start))
        file.seek(start + growth)
        file.write(piece)
    file.truncate(end + growth)
    file.seek(0)
    file.write(head)
