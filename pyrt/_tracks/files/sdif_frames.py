"""The SDIF container: a header, then dated frames of matrices, all big-endian and padded to 8 bytes."""

import os
import struct
import sys
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from pyrt._base.atomic import StrPath
from pyrt._base.reading import reading
from pyrt._tracks.partial import Values

MAX_BYTES, MAX_FRAMES = 1 << 31, 1 << 23
NAMES = b"1NVT"

_HEADER = struct.Struct(">4sIII")  # signature, size, version of the format, version of the types
_FRAME = struct.Struct(">4sIdII")  # signature, size, seconds, stream, matrices
_MATRIX = struct.Struct(">4sIII")  # signature, type, rows, columns
_VERSION, _UNSIZED, _NAMES_STREAM = 3, 0xFFFFFFFF, 0xFFFFFFFD
_FLOAT64, _TEXT = 8, 0x301  # a type's low byte is its width
_FLOATS = {4: ">f4", _FLOAT64: ">f8"}
_CHUNK, _MAX_NAMES_BYTES = 1 << 24, 1 << 20

HEADER = _HEADER.pack(b"SDIF", 8, _VERSION, 1)


class Matrix(NamedTuple):
    signature: bytes
    kind: int
    rows: int
    columns: int
    data: memoryview

    def floats(self) -> Values:
        if self.kind not in _FLOATS:
            raise ValueError(f"a {self.signature.decode()} matrix has type {self.kind:#x}, not floats")
        return np.frombuffer(self.data, _FLOATS[self.kind]).reshape(self.rows, self.columns)

    def names(self) -> dict[str, str]:
        lines = str(self.data[:_MAX_NAMES_BYTES], "utf-8", "replace").replace("\0", "").splitlines()
        pairs = (line.split(maxsplit=1) for line in lines)
        return {pair[0]: pair[1].rstrip("; \t") for pair in pairs if len(pair) == 2}


class Frame(NamedTuple):
    signature: bytes
    seconds: float
    stream: int
    matrices: list[Matrix]  # only those of the frame's own signature


def names_frame(names: Mapping[str, object]) -> bytes:
    text = "".join(f"{name}\t{value}\n" for name, value in names.items()).encode() + b"\0"
    return _frame(NAMES, -sys.float_info.max, _NAMES_STREAM, _TEXT, (len(text), 1), text)


def float_frame(signature: bytes, seconds: float, stream: int, table: Values) -> bytes:
    return _frame(signature, seconds, stream, _FLOAT64, table.shape, table.astype(">f8").tobytes())


def _frame(
    signature: bytes, seconds: float, stream: int, kind: int, shape: tuple[int, ...], data: bytes
) -> bytes:
    matrix = _MATRIX.pack(signature, kind, *shape) + data + bytes(-len(data) % 8)
    return _FRAME.pack(signature, _FRAME.size - 8 + len(matrix), seconds, stream, 1) + matrix


def frames_in(path: StrPath) -> Iterator[Frame]:
    """A frame ends with its last matrix, since a writer that cannot seek leaves its size open."""
    data = _contents(path)
    at = max(8 + _HEADER.unpack_from(data)[1], _HEADER.size)
    frames = matrices = 0

    def check(end: int) -> None:
        if end > len(data):
            raise ValueError(f"truncated or damaged: it has {len(data):,} bytes, and claims {end:,}")

    check(at)
    while at < len(data):
        check(at + _FRAME.size)
        signature, size, seconds, stream, count = _FRAME.unpack_from(data, at)
        if not signature.isalnum() or size < _FRAME.size - 8:
            raise ValueError(f"damaged: no frame starts at byte {at:,}")
        check(at + _FRAME.size + count * _MATRIX.size)
        check(at if size == _UNSIZED else at + 8 + size)
        frames, matrices = frames + 1, matrices + count
        if max(frames, matrices) > MAX_FRAMES:
            raise ValueError(f"it has more than {MAX_FRAMES:,} frames or matrices")
        frame = Frame(signature, seconds, stream, [])
        at += _FRAME.size
        for _ in range(count):
            check(at + _MATRIX.size)
            name, kind, rows, columns = _MATRIX.unpack_from(data, at)
            if not name.isalnum() or not kind & 0xFF:
                raise ValueError(f"damaged: no matrix starts at byte {at:,}")
            at, size = at + _MATRIX.size, rows * columns * (kind & 0xFF)
            check(at + size + -size % 8)
            if name == signature and rows:
                frame.matrices.append(Matrix(name, kind, rows, columns, data[at : at + size]))
            at += size + -size % 8
        yield frame


def _contents(path: StrPath) -> memoryview:
    with reading(path), open(path, "rb") as file:
        data = bytearray(file.read(_HEADER.size))
        if len(data) < _HEADER.size or not data.startswith(b"SDIF"):
            raise ValueError("not an SDIF file")
        if (version := _HEADER.unpack(data)[2]) != _VERSION:
            raise ValueError(f"it is SDIF version {version}, and pyrt reads version {_VERSION}")
        while max(len(data), os.fstat(file.fileno()).st_size) <= MAX_BYTES:  # a pipe states no size
            if not (chunk := file.read(_CHUNK)):
                return memoryview(data)
            data += chunk
    raise ValueError(f"it is larger than {MAX_BYTES >> 30} GiB")
