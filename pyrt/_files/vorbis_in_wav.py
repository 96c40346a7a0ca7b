"""The Ogg Vorbis stream inside a WAV, as sample packs have it. libsndfile reads only a bare one."""

from typing import BinaryIO, NamedTuple

from pyrt._files.headers import Layout

_FORMATS = {0x674F, 0x6750, 0x6751, 0x676F, 0x6770, 0x6771}  # modes 1 to 3, then each with padding
_PAGE = b"OggS\0"
_FIRST_PAGE = _PAGE + b"\2"
_PAGE_HEADER = 27  # bytes, of which the last counts the segment sizes that follow
_SERIAL = slice(14, 18)
_COPY_BYTES = 1 << 16


class Wrapped(NamedTuple):
    """Where the parts of the stream are."""

    headers: bytes  # the pages that the format chunk holds and the data lacks
    start: int
    end: int


def find(file: BinaryIO, layout: Layout | None) -> Wrapped | None:
    """None unless `file` is a WAV that says it holds Vorbis."""
    if layout is None or layout.order != "little":
        return None
    form = layout.format_chunk
    if int.from_bytes(form[:2], "little") not in _FORMATS:
        return None
    file.seek(layout.start)
    apart = file.read(len(_FIRST_PAGE)) != _FIRST_PAGE and _FIRST_PAGE in form
    size = layout.present if layout.promised is None else min(layout.promised, layout.present)
    return Wrapped(form[form.index(_FIRST_PAGE) :] if apart else b"", layout.start, layout.start + size)


def unwrap(file: BinaryIO, wrapped: Wrapped, target: BinaryIO) -> None:
    """Copy the stream a page at a time, without the second one that pads it to a constant bit rate."""
    target.write(wrapped.headers)
    serial = wrapped.headers[_SERIAL]
    file.seek(wrapped.start)

    def take(count: int) -> bytes:
        return file.read(min(count, wrapped.end - file.tell()))

    while len(header := take(_PAGE_HEADER)) == _PAGE_HEADER and header.startswith(_PAGE):
        sizes = take(header[-1])
        body = take(sum(sizes))
        serial = serial or header[_SERIAL]
        if header[_SERIAL] == serial:
            target.write(header + sizes + body)
    target.write(header)  # what is not a page is damage, in which the decoder finds its own way
    while data := take(_COPY_BYTES):
        target.write(data)
    target.flush()
