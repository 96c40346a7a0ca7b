"""ID3v2 tags, which lead an MP3 and are a chunk of a WAV or an AIFF."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pyrt._metadata import comments, positions
from pyrt._metadata.model import Chunk, Metadata, unicode
from pyrt._metadata.scan import MOST_ITEMS, cut

_NAMES = {
    b"TIT2": "TITLE", b"TPE1": "ARTIST", b"TALB": "ALBUM", b"TCON": "GENRE", b"TDRC": "DATE", b"TYER": "DATE",
    b"TRCK": "TRACKNUMBER", b"TCOP": "COPYRIGHT", b"TSSE": "ENCODER", b"TBPM": "BPM", b"TKEY": "KEY",
    b"TCOM": "COMPOSER", b"TPE2": "ALBUMARTIST", b"TPUB": "ORGANIZATION", b"TSRC": "ISRC",
}  # fmt: skip
_FRAMES = {name: frame for frame, name in _NAMES.items()}
_ENCODINGS = ("latin-1", "utf-16", "utf-16-be", "utf-8")
# A value of another form goes in a TXXX.
_FORMS = {"TRACKNUMBER": r"[0-9]+(/[0-9]+)?", "KEY": r"[A-G][#b]?m?|o", "ISRC": r"[A-Z0-9]{12}"}
_DATE = re.compile(r"([0-9]{4})(?:-([0-9]{2})-([0-9]{2}))?")
_UNSYNCHRONISED, _EXTENDED, _FOOTER = 0x80, 0x40, 0x10  # of a tag's flags
_FRAME_UNSYNCHRONISED, _FRAME_SIZED = 2, 1  # of a frame's, in version 2.4


class _Frame(NamedTuple):
    name: bytes
    content: bytes
    flags: bytes = bytes(2)


def size_of(head: bytes) -> int:
    """Of the tag that starts with these ten bytes, or 0 if none does."""
    return 10 + _seven_bit(head[6:10]) if head[:3] == b"ID3" else 0


def read(meta: Metadata, tag: bytes, rate: int) -> None:
    if not size_of(tag) or len(tag) < 10:
        raise ValueError
    pairs, chunks = [], [] if tag[3] in (3, 4) else [Chunk("ID3", b"ID3v2.%d" % tag[3], b"")]
    frames = list(_frames(tag))
    day = next((_said(frame._replace(name=b"TYER"))[1] for frame in frames if frame.name == b"TDAT"), [])
    for frame in frames:
        key, values = _said(frame)
        if frame.name == b"TYER" and values and day and re.fullmatch(r"[0-9]{4}", day[0]):
            values = [f"{values[0]}-{day[0][2:]}-{day[0][:2]}"]
        pairs += [(key, value) for value in values]
        if not key and frame.name not in (b"TLEN", b"TDAT"):
            chunks.append(Chunk("ID3", frame.name, b"" if frame.flags[1] else frame.content))
    if len(pairs) > MOST_ITEMS:
        raise OverflowError
    comments.absorb(meta, sorted(pairs, key=lambda pair: pair[0] != "TEMPO"), rate)  # TBPM is rounded
    meta.chunks += chunks
    meta.templates[b"id3 "] = tag


def built(meta: Metadata, pairs: list[tuple[str, str]]) -> bytes:
    """The source's tag, in its own version, with the pairs that it lacks. Empty if there is nothing to say.

    A new tag is of version 2.3, which the most programs read.
    """
    tag = meta.templates.get(b"id3 ", b"")
    version = tag[3] if tag else 3
    if version not in (3, 4):
        return tag
    old = list(_frames(tag)) if tag else []
    said = {_said(frame)[0] for frame in old}
    frames = [new for frame in old for new in _followed(frame, meta, version, "TEMPO" in said)]
    values: dict[str, list[str]] = {}
    for name, value in pairs:
        if name not in said and not (name == "BPM" and "TEMPO" in said):
            values.setdefault(name, []).append(value)
    frames += [frame for name in values for frame in _text_frames(name, values[name], version)]
    if frames == old:
        if tag and tag[5] & _FOOTER and len(tag) == size_of(tag):
            return tag + b"3DI" + tag[3:10]
        return tag
    body = b"".join(
        name + (_in_seven_bits(len(content)) if version == 4 else len(content).to_bytes(4)) + flags + content
        for name, content, flags in frames
    )
    return body and b"ID3" + bytes([version, 0, 0]) + _in_seven_bits(len(body)) + body


def _frames(tag: bytes) -> Iterator[_Frame]:
    version, flags, body, position = tag[3], tag[5], tag[10 : size_of(tag)], 0
    if version not in (3, 4):
        return
    if flags & _UNSYNCHRONISED and version == 3:
        body = body.replace(b"\xff\0", b"\xff")
    if flags & _EXTENDED:
        position = _seven_bit(body[:4]) if version == 4 else 4 + int.from_bytes(body[:4])
    for _ in range(MOST_ITEMS):
        head = body[position : position + 10]
        if len(head) < 10 or not head[0]:
            return
        size = _seven_bit(head[4:8]) if version == 4 else int.from_bytes(head[4:8])
        content, form = cut(body, position + 10, size), head[9]
        position += 10 + size
        if version == 4 and form <= _FRAME_UNSYNCHRONISED | _FRAME_SIZED:
            if form & _FRAME_UNSYNCHRONISED or flags & _UNSYNCHRONISED:
                content = content.replace(b"\xff\0", b"\xff")
            content, form = content[4 * (form & _FRAME_SIZED) :], 0
        yield _Frame(head[:4], content, bytes([head[8], form]))


def _said(frame: _Frame) -> tuple[str, list[str]]:
    """A text's name and values. Other frames, and compressed or encrypted ones, have no name."""
    name, content, flags = frame
    if flags[1] or not content or not (name in _NAMES or name in (b"TXXX", b"COMM")):
        return "", []
    words = content[4 if name == b"COMM" else 1 :].decode(_ENCODINGS[content[0]], errors="replace")
    values = words.replace("\ufeff", "").split("\0", MOST_ITEMS // 64)
    key = _NAMES.get(name) or values.pop(0).upper() or "COMMENT"
    return key, [value for value in values if value]


def _followed(frame: _Frame, meta: Metadata, version: int, has_tempo: bool) -> list[_Frame]:
    key, values = _said(frame)
    if key:
        new = [comments.followed(meta, key, value) for value in values]
        if new == values:
            return [frame]
        if not (left := [value for value in new if value]):
            return []
        if frame.name not in _NAMES:
            return [_described(key, "/".join(left))]
        return _text_frames(key, left, version)[: 1 if has_tempo else None]
    if frame.flags[1] or meta.factor == 1:
        return [frame]
    if frame.name == b"TLEN":
        digits = re.sub(rb"\D", b"", frame.content)[:12]
        return [frame._replace(content=b"\0%d" % round(int(digits or b"0") * meta.factor))]
    return [frame._replace(content=positions.stretched("ID3", *frame[:2], meta.factor) or frame.content)]


def _text_frames(name: str, values: list[str], version: int) -> list[_Frame]:
    """A tag may have only one frame of each name."""
    value = ("\n" if name == "COMMENT" else "/").join(values)
    if name == "COMMENT":
        return [_Frame(b"COMM", b"\1eng\xff\xfe\0\0" + _utf16(value))]
    if name == "BPM" and re.fullmatch(r"[0-9]{1,9}(\.[0-9]*)?", value):
        tempo = float(value)
        return [_text(b"TBPM", str(round(tempo)))] + [_described("TEMPO", value)] * (tempo != round(tempo))
    if name == "DATE" and (date := _DATE.match(value)):
        year, month, day = date.groups()
        frames = [_text(b"TYER", year)] + ([_text(b"TDAT", day + month)] if day else [])
        frames = [_text(b"TDRC", date[0])] if version == 4 else frames
        return frames + [_described(name, value)] * (value != date[0])
    if name in _FRAMES and name not in ("BPM", "DATE") and re.fullmatch(_FORMS.get(name, "(?s).*"), value):
        return [_text(_FRAMES[name], value)]
    return [_described(name, value)]


def _text(name: bytes, value: str) -> _Frame:
    return _Frame(name, b"\0" + value.encode() if value.isascii() else b"\1" + _utf16(value))


def _described(name: str, value: str) -> _Frame:
    return _Frame(b"TXXX", b"\1" + _utf16(name) + b"\0\0" + _utf16(value))


def _utf16(words: str) -> bytes:
    return unicode(words).encode("utf-16")


def _in_seven_bits(size: int) -> bytes:
    return bytes(size >> shift & 127 for shift in (21, 14, 7, 0))


def _seven_bit(data: bytes) -> int:
    return sum(byte << 7 * place for place, byte in enumerate(data[::-1]))
