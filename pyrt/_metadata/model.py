"""Metadata in a form that is the same for every container."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

FORWARD, ALTERNATING = 0, 1
# Their content is a position in the sound, in a layout that is not published.
_TIMED = (b"strc", b"trns", b"tlst", b"cuesheet")


class Loop(NamedTuple):
    start: int
    end: int  # the first sample after it
    kind: int = FORWARD  # as in a WAV; 2 is backward
    plays: int = 0  # 0 is for ever
    cue: int = 0


class Cue(NamedTuple):
    position: int
    label: str = ""
    length: int = 0


class Chunk(NamedTuple):
    """A part that only its own family of containers can hold."""

    family: str  # "WAV", "AIFF", "FLAC" or "ID3"
    name: bytes
    body: bytes

    def __str__(self) -> str:
        return f"the {printable(self.name)} chunk"


@dataclass
class Metadata:
    root: float | None = None  # a MIDI key, with cents as its fraction
    tempo: float | None = None  # in beats a minute
    loops: list[Loop] = field(default_factory=list)
    cues: dict[int, Cue] = field(default_factory=dict)
    tags: list[tuple[str, str]] = field(default_factory=list)  # named as Vorbis comments are
    zone: bytes | None = None  # the lowest and highest key and velocity, and a signed gain in dB
    mask: int | None = None  # the speakers, as in a WAV
    chunks: list[Chunk] = field(default_factory=list)
    # The chunks that the fields above came from, for the rest of their content.
    templates: dict[bytes, bytes] = field(default_factory=dict)
    vorbis_order: bool = False  # of surround channels
    bit_rate: float | None = None  # of a lossy file, in bits a second

    def moved(self, factor: float, semitones: float) -> tuple["Metadata", list[str]]:
        """For the sound when it is `factor` times as long and so much higher, and what could not follow."""

        def at(position: int) -> int:
            return min(round(position * factor), 2**32 - 2)

        stale = [chunk for chunk in self.chunks if factor != 1 and chunk.name in _TIMED]
        lost = list(map(str, stale))
        root = None if self.root is None else self.root + semitones
        if root is not None and not 0 <= root <= 127:
            root = None
            lost.append("the root note")
        return replace(
            self,
            root=root,
            tempo=self.tempo and self.tempo / factor,
            loops=[x._replace(start=at(x.start), end=max(at(x.end), at(x.start) + 1)) for x in self.loops],
            cues={n: Cue(at(x.position), x.label, at(x.length)) for n, x in self.cues.items()},
            chunks=[chunk for chunk in self.chunks if chunk not in stale],
        ), lost

    def own(self, family: str) -> list[Chunk]:
        return [chunk for chunk in self.chunks if chunk.family == family]

    def foreign(self, *families: str) -> list[str]:
        return [str(chunk) for chunk in self.chunks if chunk.family not in families]

    def tag(self, name: str, value: str) -> None:
        if value and (name, value) not in self.tags:
            self.tags.append((name, value))


def text(data: bytes) -> str:
    """Old chunks name no encoding. Bytes that are not UTF-8 are written back as they came."""
    return data.split(b"\0")[0].decode(errors="surrogateescape")


def raw(words: str) -> bytes:
    return words.encode(errors="surrogateescape")


def unicode(words: str) -> str:
    """For a container that demands Unicode."""
    try:
        return raw(words).decode()
    except UnicodeDecodeError:
        return raw(words).decode("cp1252", errors="replace")


def printable(name: bytes) -> str:
    return "".join(chr(letter) if 32 <= letter < 127 else "?" for letter in name).strip()
