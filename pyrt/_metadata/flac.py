"""The blocks of a FLAC. A WAV's chunks go in application blocks, as `flac --keep-foreign-metadata` has it."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

from pyrt._metadata import comments, wav
from pyrt._metadata.model import Chunk, Metadata
from pyrt._metadata.scan import MOST_ITEMS, Scan, cut, packed
from pyrt._metadata.splice import replace_head

_STREAM, _PADDING, _APPLICATION, _SEEK_TABLE, _COMMENTS = range(5)
_NAMES = {_APPLICATION: b"application", _COMMENTS: b"comment", 5: b"cuesheet", 6: b"picture"}
_KINDS = {name: kind for kind, name in _NAMES.items()}


def read(scan: Scan, meta: Metadata, rate: int, position: int = 0) -> None:
    blocks = []
    for kind, start, size in _blocks(scan, position):
        if kind == _PADDING:
            meta.padding_bytes = size
        if kind in (_STREAM, _PADDING, _SEEK_TABLE):
            continue
        with scan.part(_NAMES.get(kind, b"FLAC")):
            body = scan.body(start, size)
            if kind == _COMMENTS:
                blocks.append(body)
            elif kind == _APPLICATION and body[:4] == b"riff":
                name, size = struct.unpack_from("<4sI", body, 4)
                if name not in (b"RIFF", b"RF64", b"ds64", b"data"):
                    wav.absorb(meta, name, cut(body, 12, size), rate)
            elif kind == _APPLICATION and body[:4] == b"aiff":
                if body[4:8] not in (b"FORM", b"COMM", b"SSND", b"FVER"):
                    meta.chunks.append(Chunk("", body[4:8], b""))
            else:
                meta.chunks.append(Chunk("FLAC" if kind in _NAMES else "", _NAMES.get(kind, b"FLAC"), body))
    for body in blocks[:1]:  # last, as the chunks are more exact
        with scan.part(b"comment"):
            comments.read(meta, body, rate)


def write(file: BinaryIO, meta: Metadata, rate: int, length: int) -> list[str]:
    scan = Scan(file)
    found = list(_blocks(scan, 0))
    old = {kind: scan.at(start, size) for kind, start, size in found}
    pairs = comments.listed(meta, rate)[0] + [comments.mask_pair(meta.mask or 0)] * bool(meta.mask)
    new = [(_KINDS[chunk.name], chunk.body) for chunk in meta.own("FLAC")]
    own = meta.family == "FLAC" and not meta.wrapped
    parts = wav.chunks(meta, "FLAC", rate, length) if own else wav.sampler_chunks(meta, rate, length)
    if chunks := [packed(*part) for part in parts]:
        new += [(_APPLICATION, b"riff" + part) for part in _wav_parts(old[_STREAM], chunks, rate, length)]
    lost = meta.foreign("FLAC", "WAV", *["ID3"] * own)
    if pairs or new or own:
        block = comments.own_block(meta) if own else comments.block(pairs, old.get(_COMMENTS, b""))
        new = [(_STREAM, old[_STREAM]), (_COMMENTS, block), *new]
        if own and meta.padding_bytes is not None:
            new.append((_PADDING, bytes(meta.padding_bytes)))
        lost += ["a block of over 16 MB" for _, body in new if len(body) >= 2**24]
        new = [block for block in new if len(block[1]) < 2**24]
        head = b"".join(
            bytes([kind | 128 * (n == len(new))]) + len(body).to_bytes(3) + body
            for n, (kind, body) in enumerate(new, 1)
        )
        replace_head(file, sum(found[-1][1:]), b"fLaC" + head)
    return lost


def _wav_parts(stream: bytes, chunks: list[bytes], rate: int, length: int) -> list[bytes]:
    """All of the WAV that the FLAC stands for, but its samples."""
    fields = int.from_bytes(stream[12:14])
    channels, bits = (fields >> 9 & 7) + 1, (fields >> 4 & 31) + 1
    frame = channels * bits // 8
    form = packed(b"fmt ", struct.pack("<HHIIHH", 1, channels, rate, rate * frame, frame, bits))
    size = length * frame
    total = 12 + len(form) + size + size % 2 + sum(map(len, chunks))
    riff, data = (min(count, 2**32 - 1).to_bytes(4, "little") for count in (total, size))
    return [b"RIFF" + riff + b"WAVE", form, b"data" + data, *chunks]


def _blocks(scan: Scan, position: int) -> Iterator[tuple[int, int, int]]:
    position += 4
    for _ in range(MOST_ITEMS):
        head = scan.at(position, 4)
        if len(head) < 4:
            return
        size = int.from_bytes(head[1:])
        yield head[0] & 127, position + 4, size
        if head[0] & 128:
            return
        position += 4 + size
    scan.faults.append("too many chunks")
