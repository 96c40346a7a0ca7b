"""The chunks of an AIFF."""

import struct
from typing import BinaryIO

from pyrt._metadata import id3
from pyrt._metadata.model import ALTERNATING, FORWARD, Chunk, Cue, Loop, Metadata, raw, text
from pyrt._metadata.scan import Scan, counted, cut, packed

_REMADE = (b"COMM", b"FVER", b"PEAK", b"FLLR", b"ovwf")
_NAMES = {b"NAME": "TITLE", b"AUTH": "ARTIST", b"(c) ": "COPYRIGHT", b"ANNO": "COMMENT"}
_INSTRUMENT = struct.Struct(">Bb4sh6H")
_WHOLE_ZONE = bytes([0, 127, 1, 127, 0])
_BY_MASK = 0x10000  # Core Audio's tag for a layout that is given as a WAV's is


def read(scan: Scan, meta: Metadata, rate: int) -> None:
    marks: dict[int, Cue] = {}
    loops: list[list[int]] = []
    for name, start, size in scan.chunks("big"):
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
    ends = set()
    for mode, first, last in loops:
        if mode and first in marks and last in marks:
            kind = ALTERNATING if mode == 2 else FORWARD
            meta.loops.append(Loop(marks[first].position, marks[last].position, kind))
            ends |= {first, last}
        elif mode:
            scan.faults.append("a loop without its markers")
    meta.cues |= {number: cue for number, cue in marks.items() if number not in ends}


def write(file: BinaryIO, meta: Metadata, rate: int, length: int) -> list[str]:
    lost = meta.foreign("AIFF", "ID3")
    lost += ["the loops after the second"] * (len(meta.loops) > 2)
    lost += ["the loop's direction and count"] * any(x.kind > ALTERNATING or x.plays for x in meta.loops)
    lost += ["the lengths of regions"] * any(cue.length for cue in meta.cues.values())
    marks = meta.cues if all(0 < n < 32_000 for n in meta.cues) else dict(enumerate(meta.cues.values(), 1))
    marks, points, chunks = dict(marks), [], []
    for loop in meta.loops[:2]:
        first = max(marks, default=0) + 1
        marks |= {first: Cue(loop.start, "beg loop"), first + 1: Cue(loop.end, "end loop")}
        points += [2 if loop.kind == ALTERNATING else 1, first, first + 1]
    if marks:
        chunks.append((b"MARK", struct.pack(">H", len(marks)) + b"".join(map(_mark, marks, marks.values()))))
    root = 60 if meta.root is None else meta.root
    if meta.root is not None or points or meta.zone:
        zone, cents = meta.zone or _WHOLE_ZONE, round(100 * (round(root) - root))
        gain = int.from_bytes(zone[4:], signed=True)
        chunks.append(
            (b"INST", _INSTRUMENT.pack(round(root), cents, zone[:4], gain, *[*points, *[0] * 6][:6]))
        )
    if meta.mask:
        chunks.append((b"CHAN", struct.pack(">3I", _BY_MASK, meta.mask, 0)))
    tags = dict(meta.tags)
    chunks += [(code, raw(tags[name])) for code, name in _NAMES.items() if name in tags]
    if tag := id3.built(meta.tags + [("BPM", f"{meta.tempo or 0:.7g}")] * bool(meta.tempo), meta.own("ID3")):
        chunks.append((b"ID3 ", tag))
    for _, name, body in meta.own("AIFF"):
        keyed = name == b"basc" and any(body[8:10])
        chunks.append((name, body[:8] + round(root).to_bytes(2) + body[10:] if keyed else body))
    if data := b"".join(packed(name, body, "big") for name, body in chunks):
        size = Scan(file).size
        if size + len(data) >= 2**32:
            return ["its metadata, so close to 4 GB"]
        file.write(bytes(size % 2) + data)
        file.seek(4)
        file.write((size + size % 2 + len(data) - 8).to_bytes(4))
    return lost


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
