"""Metadata as named text, which is how FLAC, Ogg and ID3 hold it."""

import math
import re
import struct

from pyrt._metadata.model import FORWARD, Cue, Loop, Metadata, text, unicode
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
                hours, minutes, seconds = (_within(part, 0, 60) for part in value.split(":"))
                chapters[int(chapter[1])] = Cue(round((3600 * hours + 60 * minutes + seconds) * rate))
            elif not name.startswith(_STALE):
                meta.tag(name, value)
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
        minutes, micros = divmod(round(cue.position / rate * 1e6), 60_000_000)
        pairs.append((f"CHAPTER{number:03}", f"{minutes // 60:02}:{minutes % 60:02}:{micros / 1e6:09.6f}"))
        if cue.label:
            pairs.append((f"CHAPTER{number:03}NAME", cue.label))
    lost += ["the loops after the first"] * (len(meta.loops) > 1)
    lost += ["the lengths of regions"] * any(cue.length for cue in meta.cues.values())
    lost += ["the key and velocity range"] * bool(meta.zone)
    return pairs, lost


def mask_pair(mask: int) -> tuple[str, str]:
    return _MASK, f"0x{mask:04X}"


def parse(body: bytes) -> list[tuple[str, str]]:
    """A block of Vorbis comments."""
    position = 4 + struct.unpack_from("<I", body)[0]
    pairs = []
    count = struct.unpack_from("<I", body, position)[0]
    position += 4
    for _ in counted(count):
        (size,) = struct.unpack_from("<I", body, position)
        name, _, value = text(cut(body, position + 4, size)).partition("=")
        pairs.append((name.upper(), value))
        position += 4 + size
    return pairs


def block(pairs: list[tuple[str, str]], old: bytes) -> bytes:
    """A block of Vorbis comments, with the name of the encoder that wrote `old`."""
    items = [f"{re.sub('[^ -<>-}]', '_', name)}={unicode(value)}".encode() for name, value in pairs]
    vendor = old[: 4 + int.from_bytes(old[:4], "little")] or bytes(4)
    return vendor + struct.pack("<I", len(items)) + b"".join(struct.pack("<I", len(x)) + x for x in items)


def _within(word: str, least: float, most: float) -> float:
    value = float(word)
    if math.isnan(value) or not least <= value <= most:
        raise ValueError
    return value
