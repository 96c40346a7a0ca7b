"""ID3v2 tags, which lead an MP3 and are a chunk of a WAV or an AIFF."""

from pyrt._metadata import comments
from pyrt._metadata.model import Chunk, Metadata, unicode
from pyrt._metadata.scan import MOST_ITEMS, cut

_NAMES = {
    b"TIT2": "TITLE", b"TPE1": "ARTIST", b"TALB": "ALBUM", b"TCON": "GENRE", b"TDRC": "DATE", b"TYER": "DATE",
    b"TRCK": "TRACKNUMBER", b"TCOP": "COPYRIGHT", b"TSSE": "ENCODER", b"TBPM": "BPM", b"TKEY": "KEY",
    b"TCOM": "COMPOSER", b"TPE2": "ALBUMARTIST", b"TPUB": "ORGANIZATION", b"TSRC": "ISRC",
}  # fmt: skip
_FRAMES = {name: frame for frame, name in _NAMES.items()}
_ENCODINGS = ("latin-1", "utf-16", "utf-16-be", "utf-8")


def size_of(head: bytes) -> int:
    """Of the tag that starts with these ten bytes, or 0 if none does."""
    return 10 + _seven_bit(head[6:10]) if head[:3] == b"ID3" else 0


def read(meta: Metadata, tag: bytes, rate: int) -> None:
    if not size_of(tag):
        raise ValueError
    version, flags = tag[3], tag[5]
    if version not in (3, 4):
        meta.chunks.append(Chunk("", b"ID3v2.%d" % version, b""))
        return
    body, position, pairs = tag[10:], 0, []
    if flags & 0x80 and version == 3:
        body = body.replace(b"\xff\0", b"\xff")
    if flags & 0x40:
        position = _seven_bit(body[:4]) if version == 4 else 4 + int.from_bytes(body[:4])
    for _ in range(MOST_ITEMS):
        head = body[position : position + 10]
        if len(head) < 10 or not head[0]:
            break
        name, size = head[:4], _seven_bit(head[4:8]) if version == 4 else int.from_bytes(head[4:8])
        content = cut(body, position + 10, size)
        position += 10 + size
        if head[9]:  # compressed or encrypted
            meta.chunks.append(Chunk("", name, b""))
        elif size and (name in _NAMES or name in (b"TXXX", b"COMM")):
            words = content[4 if name == b"COMM" else 1 :].decode(_ENCODINGS[content[0]], errors="replace")
            values = words.replace("\ufeff", "").split("\0", MOST_ITEMS // 64)
            key = _NAMES.get(name) or values.pop(0).upper() or "COMMENT"
            pairs += [(key, value) for value in values if value]
        elif name != b"TLEN":
            meta.chunks.append(Chunk("ID3", name, content))
    if len(pairs) > MOST_ITEMS:
        raise OverflowError
    comments.absorb(meta, pairs, rate)


def built(pairs: list[tuple[str, str]], others: list[Chunk]) -> bytes:
    """A tag of version 2.3, which the most programs read. It is empty if there is nothing to say."""
    frames = [(chunk.name, chunk.body) for chunk in others]
    for name, value in pairs:
        words = unicode(value).encode("utf-16")
        if name in _FRAMES:
            frames.append((_FRAMES[name], b"\1" + words))
        elif name == "COMMENT":
            frames.append((b"COMM", b"\1eng\xff\xfe\0\0" + words))
        else:
            frames.append((b"TXXX", b"\1" + unicode(name).encode("utf-16") + b"\0\0" + words))
    body = b"".join(name + len(content).to_bytes(4) + b"\0\0" + content for name, content in frames)
    return body and b"ID3\3\0\0" + bytes(len(body) >> shift & 127 for shift in (21, 14, 7, 0)) + body


def _seven_bit(data: bytes) -> int:
    return sum(byte << 7 * place for place, byte in enumerate(data[::-1]))
