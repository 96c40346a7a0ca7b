"""The positions in chunks that pyrt otherwise only carries."""

import re
import struct

# Their content is a position in the sound, in a layout that is not published.
UNPUBLISHED = (b"strc", b"trns", b"tlst", b"cuesheet")
# These hold no position, or only the number of a cue.
_TIMELESS = {
    "WAV": (b"bext", b"DISP", b"CSET", b"plst", b"adtl"),
    "AIFF": (b"basc", b"cate", b"COMT", b"AESD", b"CHAN"),
    "FLAC": (b"picture",),
    "ID3": (b"APIC", b"CTOC", b"USLT", b"UFID", b"POPM", b"PCNT", b"IPLS", b"USER", b"MCDI"),
}
_OP1_SLICES = re.compile(rb'("(?:start|end)"\s*:\s*\[)([\d,\s]{1,1000})(?=\])')
_OP1_END = 2**31 - 1  # of its memory, of which a position is a fraction
_CHAPTER = struct.Struct(">4I")  # its start and end in milliseconds, and in bytes
_UNSET = 2**32 - 1


def stretched(family: str, name: bytes, body: bytes, factor: float) -> bytes | None:
    """The chunk for a sound `factor` times as long. None if it may hold positions that cannot be moved."""
    if factor == 1 or name in _TIMELESS.get(family, ()) or (family == "ID3" and name[:1] in b"TW"):
        return body
    if (family, name) == ("ID3", b"CHAP"):
        return _chapter(body, factor)
    if (family, name, body[:4]) == ("AIFF", b"APPL", b"op-1"):
        return _op1_kit(body, factor)
    return None


def _chapter(body: bytes, factor: float) -> bytes | None:
    at = body.find(b"\0") + 1
    if not at or len(body) < at + _CHAPTER.size:
        return None
    times = [min(round(time * factor), _UNSET) for time in _CHAPTER.unpack_from(body, at)[:2]]
    return body[:at] + _CHAPTER.pack(*times, _UNSET, _UNSET) + body[at + _CHAPTER.size :]


def _op1_kit(body: bytes, factor: float) -> bytes | None:
    places: list[int] = []

    def moved(match: re.Match[bytes]) -> bytes:
        new = [round(int(word) * factor) for word in re.findall(rb"\d{1,12}", match[2])]
        places.extend(new)
        return match[1] + b",".join(b"%d" % place for place in new)

    kit = _OP1_SLICES.sub(moved, body)
    if not places or max(places) > _OP1_END:
        return None
    return kit + b" " * (len(kit) % 2) if kit[-1] else kit + bytes(len(kit) % 2)
