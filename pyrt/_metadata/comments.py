"""Metadata as named text, which is how FLAC, Ogg and ID3 hold it."""

import math
import re
import struct
from contextlib import suppress

from pyrt._metadata import keys
from pyrt._metadata.model import FORWARD, Cue, Loop, Metadata, raw, text, unicode
from pyrt._metadata.scan import counted, cut

_MASK = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK"
_LOOP_NAMES = ("LOOPSTART", "LOOPLENGTH", "LOOPEND")
# A player would apply these to a sound whose level has changed.
_STALE = ("REPLAYGAIN_", "R128_", "ITUNNORM", "ITUNSMPB")


def absorb(meta: Metadata, pairs: list[tuple[str, str]], rate: int) -> None:
    """A value that makes no sense for its name stays a plain tag."""
    points: dict[str, int] = {}
    chapters: dict[int, Cue] = {}
    for name, value in sorted(pairs, key=lambda pair: bool(re.fullmatch(r"CHAPTER\d+NAME", pair[0]))):
        plain = name.replace("_", "")
        chapter = re.fullmatch(r"CHAPTER(\d{1,9})(NAME)?", name)
        try:
            if name in ("BPM", "TEMPO"):
                meta.tempo = meta.tempo or _within(value, 1, 10_000)
            elif name == "ROOTNOTE":
                meta.root = _within(value, 0, 127) if meta.root is None else meta.root
            elif name == _MASK:
                meta.mask = int(value, 16) % 2**32
            elif plain in _LOOP_NAMES:
                points[plain] = round(_within(value, 0, 2**31))
            elif chapter and chapter[2]:
                chapters[int(chapter[1])] = chapters[int(chapter[1])]._replace(label=value)
            elif chapter:
                chapters[int(chapter[1])] = Cue(round(_seconds(value) * rate))
            elif not name.startswith(_STALE):
                meta.tag(name, value)
            else:
                meta.summarised = True
        except (ValueError, KeyError):
            meta.tag(name, value)
    meta.cues = meta.cues or chapters
    if "LOOPSTART" in points and not meta.loops:
        start = points["LOOPSTART"]
        end = start + points["LOOPLENGTH"] if "LOOPLENGTH" in points else points.get("LOOPEND", 2**32 - 1)
        meta.loops = [Loop(start, end)]


def listed(meta: Metadata, rate: int) -> tuple[list[tuple[str, str]], list[str]]:
    """The pairs, and what they cannot say."""
    pairs, lost = list(meta.tags), []
    if meta.tempo:
        pairs.append(("BPM", f"{meta.tempo:.7g}"))
    if meta.root is not None:
        pairs.append(("ROOTNOTE", f"{meta.root:.6g}"))
    for loop in meta.loops[:1]:
        pairs += [("LOOPSTART", str(loop.start)), ("LOOPLENGTH", str(loop.end - loop.start))]
        if loop.kind != FORWARD or loop.plays:
            lost.append("the loop's direction and count")
    for number, cue in meta.cues.items():
        pairs.append((f"CHAPTER{number:03}", _clock(cue.position / rate)))
        if cue.label:
            pairs.append((f"CHAPTER{number:03}NAME", cue.label))
    lost += ["the loops after the first"] * (len(meta.loops) > 1)
    lost += ["the lengths of regions"] * any(cue.length for cue in meta.cues.values())
    lost += ["the key and velocity range"] * bool(meta.zone)
    return pairs, lost


def followed(meta: Metadata, name: str, value: str) -> str | None:
    """What one of the source's own values has become. None if it is to go."""
    plain = name.replace("_", "")
    if name.startswith(_STALE) and not meta.same_samples:
        return None
    with suppress(ValueError):
        if name in ("BPM", "TEMPO") and meta.factor != 1:
            return f"{_within(value, 1, 10_000) / meta.factor:.7g}"
        if re.fullmatch(r"CHAPTER\d{1,9}", name) and meta.factor != 1:
            return _clock(_seconds(value) * meta.factor)
        if name == "ROOTNOTE" and meta.shift:
            key = _within(value, 0, 127) + meta.shift
            return f"{key:.6g}" if 0 <= key <= 127 else None
        if name in keys.KEY_TAGS:
            return keys.transposed(value, meta.semitones) or value
        if plain in _LOOP_NAMES and meta.origin and meta.loops and meta.loops != meta.origin.loops:
            start, end, *_ = meta.loops[0]
            return str((start, end - start, end)[_LOOP_NAMES.index(plain)])
    return value


def mask_pair(mask: int) -> tuple[str, str]:
    return _MASK, f"0x{mask:04X}"


def read(meta: Metadata, body: bytes, rate: int) -> None:
    """A block of Vorbis comments."""
    pairs = [text(item).partition("=") for item in _items(body)]
    absorb(meta, [(name.upper(), value) for name, _, value in pairs], rate)
    meta.templates[b"comment"] = body


def block(pairs: list[tuple[str, str]], old: bytes) -> bytes:
    """A block of Vorbis comments, with the name of the encoder that wrote `old`."""
    return _joined(list(map(_item, pairs)), old)


def own_block(meta: Metadata) -> bytes:
    """The source's block, with each comment in its place and spelling."""
    old, items = meta.templates.get(b"comment", bytes(8)), []
    for item in _items(old):
        name, _, value = text(item).partition("=")
        if (new := followed(meta, name.upper(), value)) is not None:
            items.append(item if new == value else raw(f"{name}={new}"))
    return _joined(items + list(map(_item, meta.added_tags())), old)


def _items(body: bytes) -> list[bytes]:
    position = 4 + struct.unpack_from("<I", body)[0]
    items = []
    count = struct.unpack_from("<I", body, position)[0]
    position += 4
    for _ in counted(count):
        (size,) = struct.unpack_from("<I", body, position)
        items.append(cut(body, position + 4, size))
        position += 4 + size
    return items


def _item(pair: tuple[str, str]) -> bytes:
    return f"{re.sub('[^ -<>-}]', '_', pair[0])}={unicode(pair[1])}".encode()


def _joined(items: list[bytes], old: bytes) -> bytes:
    vendor = old[: 4 + int.from_bytes(old[:4], "little")] or bytes(4)
    return vendor + struct.pack("<I", len(items)) + b"".join(struct.pack("<I", len(x)) + x for x in items)


def _seconds(clock: str) -> float:
    hours, minutes, seconds = (_within(part, 0, 60) for part in clock.split(":"))
    return 3600 * hours + 60 * minutes + seconds


def _clock(seconds: float) -> str:
    minutes, micros = divmod(round(seconds * 1e6), 60_000_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{micros / 1e6:09.6f}"


def _within(word: str, least: float, most: float) -> float:
    value = float(word)
    if math.isnan(value) or not least <= value <= most:
        raise ValueError
    return value
