"""The chunks of an AIFF."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

from pyrt._metadata import id3, keys, wav
from pyrt._metadata.keeping import PADDING, SUMMARIES, Part, kept, spare
from pyrt._metadata.model import ALTERNATING, FORWARD, Chunk, Cue, Loop, Metadata, raw, text
from pyrt._metadata.scan import Scan, counted, cut, packed
from pyrt._metadata.splice import replace_head

_REMADE = (b"COMM", b"FVER", b"PEAK", *PADDING, *SUMMARIES)
_NAMES = {b"NAME": "TITLE", b"AUTH": "ARTIST", b"(c) ": "COPYRIGHT", b"ANNO": "COMMENT"}
_INSTRUMENT = struct.Struct(">Bb4sh6H")
_WHOLE_ZONE = bytes([0, 127, 1, 127, 0])
_BY_MASK = 0x10000  # Core Audio's tag for a layout that is given as a WAV's is
_AIFC_VERSION = 0xA2805140
_COMMON_BYTES = 18  # of a COMM chunk, before an AIFC's type of compression
UNCOMPRESSED = b"NONE\x0enot compressed\0"


def read(scan: Scan, meta: Metadata, rate: int) -> None:
    marks: dict[int, Cue] = {}
    loops: list[list[int]] = []
    for name, start, size in scan.chunks("big"):
        if name == b"COMM" and scan.at(8, 4) == b"AIFC":
            meta.compression = scan.at(start, min(size, 512))[_COMMON_BYTES:] or UNCOMPRESSED
        if name in PADDING + SUMMARIES:
            spare(scan, meta, name, start, size)
        if name in _REMADE:
            continue
        with scan.part(name):
            body = scan.body(start, size)
            if name == b"MARK":
                marks = _marks(body)
            elif name == b"INST":
                key, cents, zone, gain, *points = _INSTRUMENT.unpack_from(body)
                meta.root, loops = key - cents / 100, [points[:3], points[3:]]
                zone += bytes([gain % 256])
                meta.zone = None if zone == _WHOLE_ZONE else zone
                meta.templates[name] = body
            elif name in _NAMES:
                meta.tag(_NAMES[name], text(body))
            elif name in (b"ID3 ", b"id3 "):
                id3.read(meta, body, rate)
            elif name == b"CHAN" and body[:4] == _BY_MASK.to_bytes(4):
                (meta.mask,) = struct.unpack_from(">I", body, 4)
            else:
                if name == b"basc" and (key := struct.unpack_from(">H", body, 8)[0]):  # an Apple Loop's
                    meta.root = key if meta.root is None else meta.root
                meta.chunks.append(Chunk("AIFF", name, body))
            meta.parts.append((name, body))
    ends = set()
    for mode, first, last in loops:
        if mode and first in marks and last in marks:
            kind = ALTERNATING if mode == 2 else FORWARD
            meta.loops.append(Loop(marks[first].position, marks[last].position, kind))
            ends |= {first, last}
        elif mode:
            meta.strays.append("a loop without its markers")
    meta.cues |= {number: cue for number, cue in marks.items() if number not in ends}


def write(file: BinaryIO, meta: Metadata, rate: int, length: int) -> list[str]:
    lost = meta.foreign("AIFF", "ID3")
    lost += ["the loops after the second"] * (len(meta.loops) > 2)
    lost += ["the loop's direction and count"] * any(x.kind > ALTERNATING or x.plays for x in meta.loops)
    lost += ["the lengths of regions"] * any(cue.length for cue in meta.cues.values())
    if meta.compression:
        _make_aifc(file, meta.compression)
    if data := b"".join(packed(name, body, "big") for name, body in kept(meta, "AIFF", _chunks)):
        size = Scan(file).size
        if size + len(data) >= 2**32:
            return ["its metadata, so close to 4 GB"]
        file.write(bytes(size % 2) + data)
        file.seek(4)
        file.write((size + size % 2 + len(data) - 8).to_bytes(4))
    return lost


def _make_aifc(file: BinaryIO, compression: bytes) -> None:
    """libsndfile writes an AIFC only for samples that an AIFF cannot hold."""
    scan = Scan(file)
    start, size = next((start, size) for name, start, size in scan.chunks("big") if name == b"COMM")
    common, head = scan.at(start, size), scan.at(12, start - 20)
    if scan.at(8, 4) == b"AIFF":
        head = packed(b"FVER", _AIFC_VERSION.to_bytes(4), "big") + head
    own = common[_COMMON_BYTES:] or UNCOMPRESSED
    head += packed(
        b"COMM", common[:_COMMON_BYTES] + (compression if own[:4] == compression[:4] else own), "big"
    )
    end = start + size + size % 2
    replace_head(file, end, b"FORM" + (4 + len(head) + scan.size - end).to_bytes(4) + b"AIFC" + head)


def _chunks(meta: Metadata) -> Iterator[Part]:
    marks = meta.cues if all(0 < n < 32_000 for n in meta.cues) else dict(enumerate(meta.cues.values(), 1))
    marks = dict(marks)
    points: list[int] = []
    own = meta.templates.get(b"INST")
    if (
        own
        and meta.origin
        and len(meta.loops) == len(meta.origin.loops)
        and meta.cues.keys() == meta.origin.cues.keys()
    ):
        marks, points = _own_marks(meta, own)
    for loop in [] if points else meta.loops[:2]:
        first = max(marks, default=0) + 1
        marks |= {first: Cue(loop.start, "beg loop"), first + 1: Cue(loop.end, "end loop")}
        points += [2 if loop.kind == ALTERNATING else 1, first, first + 1]
    if marks:
        yield b"MARK", struct.pack(">H", len(marks)) + b"".join(map(_mark, marks, marks.values()))
    if meta.root is not None or points or meta.zone:
        zone = meta.zone or _WHOLE_ZONE
        gain = int.from_bytes(zone[4:], signed=True)
        body = _INSTRUMENT.pack(0, 0, zone[:4], gain, *[*points, *[0] * 6][:6])
        yield b"INST", wav.tuning(meta, own) + body[2:]
    if meta.mask:
        yield b"CHAN", struct.pack(">3I", _BY_MASK, meta.mask, 0)
    tags = dict(meta.tags)
    yield from ((code, raw(tags[name])) for code, name in _NAMES.items() if name in tags)
    pairs = meta.tags + [("BPM", f"{meta.tempo or 0:.7g}")] * bool(meta.tempo)
    if tag := id3.built(meta, meta.added_tags() if meta.family == "AIFF" else pairs):
        yield b"ID3 ", tag
    for _, name, body in meta.own("AIFF"):
        key = int.from_bytes(body[8:10]) if name == b"basc" else 0
        moved = keys.in_its_octave(key, meta.shift) if 0 < key < 128 else key
        yield name, body if moved == key else body[:8] + moved.to_bytes(2) + body[10:]


def _own_marks(meta: Metadata, instrument: bytes) -> tuple[dict[int, Cue], list[int]]:
    """The source's markers and loops, in their new places but with their old numbers and names."""
    old = _marks(dict(meta.parts).get(b"MARK", bytes(2)))
    points = list(_INSTRUMENT.unpack_from(instrument)[4:])
    ends = [(a, b) for mode, a, b in (points[:3], points[3:]) if mode and a in old and b in old]
    marks = dict(meta.cues)
    if len(ends) != len(meta.loops):
        return marks, []
    for pair, loop in zip(ends, meta.loops, strict=True):
        for number, position in zip(pair, loop[:2], strict=True):
            if marks.setdefault(number, old[number]._replace(position=position)).position != position:
                return dict(meta.cues), []  # two loops shared a marker, and have parted
    return {number: marks[number] for number in old if number in marks}, points


def _marks(body: bytes) -> dict[int, Cue]:
    marks, at = {}, 2
    for _ in counted(struct.unpack_from(">H", body)[0]):
        number, position, size = struct.unpack_from(">HIB", body, at)
        marks[number] = Cue(position, text(cut(body, at + 7, size)))
        at += 7 + size + (size + 1) % 2
    return marks


def _mark(number: int, cue: Cue) -> bytes:
    label = raw(cue.label)[:255]
    return struct.pack(">HIB", number, cue.position, len(label)) + label + bytes((len(label) + 1) % 2)
