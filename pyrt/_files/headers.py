"""Whether a file holds what its header promises. libsndfile reads what is there, and does not tell."""

import os
from collections.abc import Iterator
from typing import BinaryIO, Literal, NamedTuple

_Order = Literal["little", "big"]

_MOST_CHUNKS = 10_000
_LONGEST_OGG_PAGE = 65_307
_LONGEST_MP3_FRAME = 1441
_LONGEST_FORMAT = 18 + 0xFFFF
_NO_SIZE = 0xFFFF_FFFF


class Layout(NamedTuple):
    """Where the samples of an uncompressed file lie."""

    start: int
    promised: int | None  # bytes; None if the writer never filled the size in
    present: int  # bytes from `start` to the end of the file
    order: _Order
    format_chunk: bytes = b""  # of a WAV

    @property
    def bits(self) -> int:
        """The size of a WAV's sample, or 0."""
        return int.from_bytes(self.format_chunk[14:16], self.order)


def looks_like_audio(file: BinaryIO) -> bool:
    head = _at(file, 0, 12)
    return head[:4] == b"fLaC" or head[8:] in (b"WAVE", b"AIFF", b"AIFC")


def layout_of(file: BinaryIO) -> Layout | None:
    """For WAV, RF64, AIFF, Wave64, CAF and AU, if the header is whole."""
    magic = _at(file, 0, 4)
    if magic in (b"RIFF", b"RF64", b"RIFX"):
        return _wav(file, "big" if magic == b"RIFX" else "little")
    if magic == b"FORM":
        for name, start, size in _chunks(file, 12, "big"):
            if name == b"SSND":
                skip = 8 + _number(file, start, 4, "big")
                return _layout(file, start + skip, size if size == _NO_SIZE else size - skip, "big")
    elif magic == b"riff":
        position = 40
        for _ in range(_MOST_CHUNKS):
            size = _number(file, position + 16, 8, "little")
            if _at(file, position, 4) == b"data":
                return _layout(file, position + 24, size - 24, "little")
            position += size + -size % 8
            if not size or position > _size(file):
                break
    elif magic == b"caff":
        for name, start, size in _chunks(file, 8, "big", size_bytes=8, padded=False):
            if name == b"data":
                return _layout(file, start + 4, size - 4, "big")
    elif magic == b".snd":
        return _layout(file, _number(file, 4, 4, "big"), _number(file, 8, 4, "big"), "big")
    return None


def correct_aiff_length(file: BinaryIO, frames: int, sample_bytes: int) -> None:
    """libsndfile counts the pad after an odd number of bytes as audio, which in 8-bit mono is a sample."""
    for name, start, _ in list(_chunks(file, 12, "big")):
        if name == b"COMM":
            file.seek(start + 2)
            file.write(frames.to_bytes(4, "big"))
        elif name == b"SSND":
            file.seek(start - 4)
            file.write((8 + sample_bytes).to_bytes(4, "big"))


def ogg_is_whole(file: BinaryIO) -> bool:
    """Whether the last page is complete and marks the end of its stream."""
    tail = _at(file, max(_size(file) - _LONGEST_OGG_PAGE, 0), _LONGEST_OGG_PAGE)
    page = tail[tail.rfind(b"OggS\0") :]
    if len(page) < 27:
        return False
    body = 27 + page[26]
    return bool(page[5] & 4) and len(page) >= body + sum(page[27:body])


def mp3_states_length(file: BinaryIO) -> bool:
    """Whether the first frame counts the others. If not, the decoder's length is a guess."""
    start = 0
    if _at(file, 0, 3) == b"ID3":
        start = 10 + sum(byte << 7 * place for place, byte in enumerate(_at(file, 6, 4)[::-1]))
    frame = _at(file, start, 48)
    return b"Xing" in frame or b"Info" in frame


def mp3_goes_on(file: BinaryIO) -> bool:
    """Whether more frames than an encoder's padding follow the place where the decoder stopped."""
    rest = file.read(4 * _LONGEST_MP3_FRAME)
    return len(rest) == 4 * _LONGEST_MP3_FRAME and rest[0] == 0xFF and rest[1] >= 0xE0


def _wav(file: BinaryIO, order: _Order) -> Layout | None:
    form, long_size = b"", None
    for name, start, size in _chunks(file, 12, order):
        if name == b"ds64":
            long_size = _number(file, start + 8, 8, order)
        elif name == b"fmt ":
            form = _at(file, start, min(size, _LONGEST_FORMAT))
        elif name == b"data":
            wrapped = long_size is None and _size(file) - start > _NO_SIZE
            promised = _NO_SIZE if wrapped else size if long_size is None else long_size
            return _layout(file, start, promised, order)._replace(format_chunk=form)
    return None


def _layout(file: BinaryIO, start: int, promised: int, order: _Order) -> Layout:
    present = max(_size(file) - start, 0)
    if promised <= 0:
        # An empty sound may have tags after it. Anything else there is audio.
        name, _, size = next(_chunks(file, start, order), (b"\0", 0, 0))
        if not present or (all(32 <= letter < 127 for letter in name) and size <= present):
            return Layout(start, 0, present, order)
    unset = promised <= 0 or promised == _NO_SIZE or promised >= 2**63
    return Layout(start, None if unset else promised, present, order)


def _chunks(
    file: BinaryIO, position: int, order: _Order, size_bytes: int = 4, padded: bool = True
) -> Iterator[tuple[bytes, int, int]]:
    """Each chunk's name, and the start and size of its content."""
    end = _size(file)
    for _ in range(_MOST_CHUNKS):
        start = position + 4 + size_bytes
        if start > end:
            return
        size = _number(file, position + 4, size_bytes, order)
        yield _at(file, position, 4), start, size
        position = start + size + (size % 2 if padded else 0)


def _size(file: BinaryIO) -> int:
    return os.fstat(file.fileno()).st_size


def _at(file: BinaryIO, position: int, count: int) -> bytes:
    file.seek(position)
    return file.read(count)


def _number(file: BinaryIO, position: int, count: int, order: _Order) -> int:
    return int.from_bytes(_at(file, position, count), order)
