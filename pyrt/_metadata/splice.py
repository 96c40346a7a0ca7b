"""Changing the start of a file."""

from typing import BinaryIO

_COPY_BYTES = 2**18


def replace_head(file: BinaryIO, size: int, head: bytes) -> None:
    """Put `head` in the place of the first `size` bytes."""
    end, growth = file.seek(0, 2), len(head) - size
    starts = range(size, end, _COPY_BYTES)
    for start in reversed(starts) if growth > 0 else starts:
        file.seek(start)
        data = file.read(min(_COPY_BYTES, end - start))
        file.seek(start + growth)
        file.write(data)
    file.truncate(end + growth)
    file.seek(0)
    file.write(head)
