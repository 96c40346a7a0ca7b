"""Reading the parts of a file that may be damaged, in bounded memory and time."""

import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO, Literal

from pyrt._metadata.model import printable

Order = Literal["little", "big"]

MOST_BYTES = 2**24 - 2**10  # of all of a file's metadata; one FLAC block holds that much
MOST_ITEMS = 4096


class Scan:
    """An open file, and the faults found in it."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._room = file, MOST_BYTES
        self.size = file.seek(0, os.SEEK_END)
        self.faults: list[str] = []

    def at(self, position: int, count: int) -> bytes:
        self._file.seek(min(position, self.size))
        return self._file.read(count)

    def body(self, start: int, size: int) -> bytes:
        if start + size > self.size:
            raise ValueError
        if size > self._room:
            raise OverflowError
        self._room -= size
        return self.at(start, size)

    @contextmanager
    def part(self, name: bytes) -> Iterator[None]:
        """A fault in the block costs only this part."""
        try:
            yield
        except OverflowError:
            self.faults.append(f"an oversized {printable(name)} chunk")
        except (ValueError, IndexError, struct.error):
            self.faults.append(f"a damaged {printable(name)} chunk")

    def chunks(self, order: Order) -> Iterator[tuple[bytes, int, int]]:
        """The name, start and size of each chunk of a WAV or an AIFF, apart from the sound."""
        position, long_size = 12, None
        for _ in range(MOST_ITEMS):
            head = self.at(position, 8)
            if len(head) < 8 or head[:3] == b"TAG" or not any(head):
                return
            name, start, size = head[:4], position + 8, int.from_bytes(head[4:], order)
            if not _is_name(name):
                self.faults.append("a damaged chunk")
                return
            if name == b"ds64":
                long_size = int.from_bytes(self.at(start + 8, 8), order)
            elif name in (b"data", b"SSND"):
                size = long_size or size
                after = self.at(start + size, 8)
                fits = start + size + 8 + int.from_bytes(after[4:], order) <= self.size
                if size <= 8 and not (_is_name(after[:4]) and fits):  # the sound's size was never set
                    return
            else:
                yield name, start, size
            position = start + size
            if size % 2 and not (_is_name(self.at(position, 4)) and self.at(position, 1) != b" "):
                position += 1  # some writers leave out the pad
        self.faults.append("too many chunks")


def counted(count: int) -> range:
    if count > MOST_ITEMS:
        raise OverflowError
    return range(count)


def cut(data: bytes, start: int, size: int) -> bytes:
    if start + size > len(data):
        raise ValueError
    return data[start : start + size]


def packed(name: bytes, body: bytes, order: Order = "little") -> bytes:
    return name + len(body).to_bytes(4, order) + body + bytes(len(body) % 2)


def _is_name(name: bytes) -> bool:
    return all(32 <= letter < 127 for letter in name)
