"""The chunks of a WAV."""

import math
import struct
from collections.abc import Iterator
from typing import BinaryIO

from pyrt._metadata import id3
from pyrt._metadata.keeping import PADDING, SUMMARIES, Part, kept, spare
from pyrt._metadata.model import Chunk, Cue, Loop, Metadata, raw, text
from pyrt._metadata.scan import MOST_ITEMS, Scan, counted, cut, packed

_REMADE = (b"fact", b"PEAK", *PADDING, *SUMMARIES)
_NAMES = {
    b"INAM": "TITLE", b"IART": "ARTIST", b"IPRD": "ALBUM", b"IGNR": "GENRE", b"ICRD": "DATE",
    b"ITRK": "TRACKNUMBER", b"ICOP": "COPYRIGHT", b"ISFT": "ENCODER", b"ICMT": "COMMENT",
    b"IENG": "ENGINEER", b"IKEY": "KEYWORDS", b"ISBJ": "SUBJECT", b"ISRC": "SOURCE", b"ITCH": "TECHNICIAN",
}  # fmt: skip
_FIELDS = {name: code for code, name in _NAMES.items()}
_EXTENSIBLE = b"\xfe\xff"
_ACID = struct.Struct("<IHHfIHHf")
_HAS_ROOT = 2  # of an acid chunk's flags


def read(scan: Scan, meta: Metadata, rate: int) -> None:
    for name, start, size in scan.chunks("little"):
        if name in PADDING + SUMMARIES:
            spare(scan, meta, name, start, size)
        elif name not in _REMADE:
            with scan.part(name):
                absorb(meta, name, scan.body(start, size), rate)


def absorb(meta: Metadata, name: bytes, body: bytes, rate: int) -> None:
    if name == b"fmt ":
        if body[:2] == _EXTENSIBLE:
            (meta.mask,) = struct.unpack_from("<I", body, 20)
    elif name == b"smpl":
        key, fraction, _, _, count, extra = struct.unpack_from("<6I", body, 12)
        loops = [struct.unpack_from("<6I", body, 36 + 24 * n) for n in counted(count)]
        meta.loops = [Loop(start, end + 1, kind, plays, cue) for cue, kind, start, end, _, plays in loops]
        meta.root = key + fraction / 2**32 if key < 128 else meta.root
        meta.templates[name] = body[:36] + body[36 + 24 * count :][:extra]
    elif name == b"inst":
        key, cents = struct.unpack_from("<Bb", body)
        meta.zone = cut(body, 3, 4) + body[2:3]
        meta.root = key - cents / 100 if meta.root is None else meta.root
        meta.templates[name] = body
    elif name == b"acid":
        flags, key, *_, tempo = _ACID.unpack_from(body)
        if not math.isfinite(tempo) or not 0 <= tempo < 1e6:
            raise ValueError
        meta.tempo = tempo or meta.tempo
        meta.root = key if flags & _HAS_ROOT and meta.root is None else meta.root
        meta.templates[name] = body
    elif name == b"cue ":
        for n in counted(struct.unpack_from("<I", body)[0]):
            number, position = struct.unpack_from("<I16xI", body, 4 + 24 * n)
            meta.cues[number] = meta.cues.get(number, Cue(0))._replace(position=position)
    elif name == b"LIST" and body[:4] == b"INFO":
        for code, content in _items(body):
            meta.tag(_NAMES.get(code, text(code)), text(content))
    elif name == b"LIST" and body[:4] == b"adtl":
        for code, content in _items(body):
            (number,) = struct.unpack_from("<I", content)
            cue = meta.cues.get(number, Cue(-1))  # the cue chunk may come later
            if code == b"labl":
                meta.cues[number] = cue._replace(label=text(content[4:]))
            elif code == b"ltxt":
                meta.cues[number] = cue._replace(length=struct.unpack_from("<I", content, 4)[0])
                meta.templates[code + content[:4]] = content[8:]
            else:
                meta.chunks.append(Chunk("WAV", b"adtl", packed(code, content)))
    elif name in (b"id3 ", b"ID3 "):
        id3.read(meta, body, rate)
    elif name not in _REMADE:
        meta.chunks.append(Chunk("WAV", name, body))
    if len(meta.cues) + len(meta.tags) + len(meta.chunks) > 2 * MOST_ITEMS:
        del meta.tags[MOST_ITEMS:], meta.chunks[MOST_ITEMS:]
        meta.cues.clear()
        raise OverflowError
    if name not in (b"fmt ", *_REMADE):
        meta.parts.append((name, body))


def write(file: BinaryIO, meta: Metadata, rate: int, length: int) -> list[str]:
    scan = Scan(file)
    for name, start, _ in scan.chunks("little"):
        if name == b"fmt " and meta.mask is not None and scan.at(start, 2) == _EXTENSIBLE:
            file.seek(start + 20)
            file.write(struct.pack("<I", meta.mask))
    data = b"".join(packed(*part) for part in chunks(meta, "WAV", rate, length))
    long = scan.at(0, 4) == b"RF64"
    if data:
        if not long and scan.size + len(data) >= 2**32:
            return ["its metadata, so close to 4 GB"]
        file.seek(scan.size)
        file.write(bytes(scan.size % 2) + data)
        size = file.tell() - 8
        file.seek(20 if long else 4)
        file.write(size.to_bytes(8 if long else 4, "little"))
    return meta.foreign("WAV", "ID3")


def chunks(meta: Metadata, family: str, rate: int, length: int) -> list[Part]:
    return kept(meta, family, lambda x: [*sampler_chunks(x, rate, length), *_tag_chunks(x)])


def sampler_chunks(meta: Metadata, rate: int, length: int) -> Iterator[Part]:
    """Every chunk but those of the tags. One that the source has moves from its own key and tempo."""
    root = 60 if meta.root is None else min(max(meta.root, 0), 127)
    smpl, inst, acid = map(meta.templates.get, (b"smpl", b"inst", b"acid"))
    told = meta.zone or (acid and acid[0] & _HAS_ROOT)
    if meta.loops or smpl or (meta.root is not None and not told):
        old = smpl or struct.pack("<8xI24x", round(1e9 / rate))
        key, fraction = struct.unpack_from("<2I", old, 12)
        if not smpl or key < 128:
            key, fraction = divmod(round((meta.key(key + fraction / 2**32) if smpl else root) * 2**32), 2**32)
        head = old[:12] + struct.pack("<2I", key, fraction) + old[20:28]
        loops = [struct.pack("<6I", x.cue, x.kind, x.start, x.end - 1, 0, x.plays) for x in meta.loops]
        counts = struct.pack("<2I", len(loops), len(old) - 36)
        yield b"smpl", head + counts + b"".join(loops) + old[36:]
    if meta.zone:
        yield b"inst", tuning(meta, inst) + meta.zone[4:] + meta.zone[:4] + (inst or b"")[7:]
    if acid:
        flags, key, *_, tempo = _ACID.unpack_from(acid)
        key = round(meta.key(key)) if flags & _HAS_ROOT else key
        pace = struct.pack("<f", tempo / meta.factor)
        yield b"acid", acid[:4] + struct.pack("<H", key) + acid[6:20] + pace + acid[_ACID.size :]
    elif meta.tempo:
        flags, key = (0, 60) if meta.root is None else (_HAS_ROOT, round(root))
        beats = round(length / rate * meta.tempo / 60)
        yield b"acid", _ACID.pack(flags, key, 0x8000, 0, beats, 4, 4, meta.tempo)
    notes = [chunk.body for chunk in meta.own("WAV") if chunk.name == b"adtl"]
    if meta.cues:
        points = [struct.pack("<II4s8xI", n, x.position, b"data", x.position) for n, x in meta.cues.items()]
        yield b"cue ", struct.pack("<I", len(points)) + b"".join(points)
    for number, cue in meta.cues.items():
        if cue.label:
            notes.append(packed(b"labl", struct.pack("<I", number) + raw(cue.label) + b"\0"))
        rest = meta.templates.get(b"ltxt" + struct.pack("<I", number))
        if cue.length or rest:
            notes.append(
                packed(b"ltxt", struct.pack("<II", number, cue.length) + (rest or b"rgn " + bytes(8)))
            )
    if notes:
        yield b"LIST", b"adtl" + b"".join(notes)
    yield from ((chunk.name, chunk.body) for chunk in meta.own("WAV") if chunk.name != b"adtl")


def tuning(meta: Metadata, own: bytes | None) -> bytes:
    """The key and the cents that start an instrument chunk, in a WAV and in an AIFF."""
    if not own:
        root = 60 if meta.root is None else min(max(meta.root, 0), 127)
    else:
        key, cents = struct.unpack_from("<Bb", own)
        if abs(meta.shift - round(meta.shift)) < 0.005:  # whole keys leave the cents as they are
            return bytes([round(meta.key(key))]) + own[1:2]
        root = meta.key(key - cents / 100)
    return struct.pack("<Bb", round(root), round(100 * (round(root) - root)))


def _tag_chunks(meta: Metadata) -> Iterator[Part]:
    info, others = [], []
    for name, value in meta.tags:
        if name in _FIELDS or (len(raw(name)) == 4 and name[0] == "I" and name != "ISRC"):
            info.append(packed(_FIELDS.get(name, raw(name)), raw(value) + b"\0"))
        else:
            others.append((name, value))
    if info:
        yield b"LIST", b"INFO" + b"".join(info)
    if tag := id3.built(meta, others):
        yield b"id3 ", tag


def _items(body: bytes) -> Iterator[tuple[bytes, bytes]]:
    position = 4
    for _ in range(MOST_ITEMS):
        if not any(body[position : position + 8]):
            return
        code, size = struct.unpack_from("<4sI", body, position)
        yield code, cut(body, position + 8, size)
        position += 8 + size
        if size % 2 and not body[position : position + 1].isalpha():
            position += 1
    raise OverflowError
