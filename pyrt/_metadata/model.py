"""Metadata in a form that is the same for every container."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from pyrt._metadata import keys, positions

FORWARD, ALTERNATING = 0, 1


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
        maker = re.search(rb"Serato[ \w]*|op-1", self.body[:64])
        return f"the {printable(maker[0] if maker else self.name)} chunk"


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
    compression: bytes = b""  # the type and name that make an AIFF an AIFC
    # The source, for what is to stay as it is.
    path: Path | None = field(default=None, compare=False)
    family: str = ""  # of its container; a FLAC's chunks are a WAV's
    parts: list[tuple[bytes, bytes]] = field(default_factory=list)  # its chunks
    padding_bytes: int | None = None  # of a FLAC
    summarised: bool = False  # it has a checksum, an overview or a measure of its samples
    wrapped: bool = False  # some of its metadata lies outside those chunks
    origin: "Metadata | None" = field(default=None, compare=False, repr=False)  # as it was read
    strays: list[str] = field(default_factory=list)  # what only its own chunks can say
    # What has been done to the sound since.
    same_samples: bool = False
    factor: float = 1
    semitones: float = 0
    unmoved: list[str] = field(default_factory=list)  # what is kept, but may no longer be true

    @property
    def shift(self) -> float:
        """The semitones by which each chunk's own key moves."""
        if self.origin and self.origin.root is not None and self.root is not None:
            return self.root - self.origin.root
        return self.semitones

    def moved(self, factor: float, semitones: float) -> tuple["Metadata", list[str]]:
        """For the sound when it is `factor` times as long and so much higher, and what could not follow."""

        def at(position: int) -> int:
            return min(round(position * factor), 2**32 - 2)

        lost = self.strays * (factor != 1 or semitones != 0)
        chunks, tags, unmoved = [], [], list(self.unmoved)
        for chunk in self.chunks:
            if factor != 1 and chunk.name in positions.UNPUBLISHED:
                lost.append(str(chunk))
                continue
            body = positions.stretched(*chunk, factor)
            chunks.append(chunk if body is None else chunk._replace(body=body))
            unmoved += [str(chunk)] * (body is None)
        for name, value in self.tags:
            words = keys.transposed(value, semitones) if name in keys.KEY_TAGS else value
            tags.append((name, words or value))
            if words is None or (factor != 1 and name.startswith(("SERATO", "CUESHEET"))):
                unmoved.append(f"the {name} tag")
        root = None if self.root is None else self.root + semitones
        if root is not None and semitones and not 0 <= root <= 127:
            root = None
            lost.append("the root note")
        return replace(
            self,
            root=root,
            tempo=self.tempo and self.tempo / factor,
            loops=[x._replace(start=at(x.start), end=max(at(x.end), at(x.start) + 1)) for x in self.loops],
            cues={n: Cue(at(x.position), x.label, at(x.length)) for n, x in self.cues.items()},
            chunks=chunks,
            tags=tags,
            factor=self.factor * factor,
            semitones=self.semitones + semitones,
            unmoved=unmoved,
        ), lost

    def key(self, own: float) -> float:
        """Where a chunk's own MIDI key has gone. Past either end it turns back by octaves."""
        key = own + self.shift
        while self.shift and not 0 <= key <= 127:
            key += 12 if key < 0 else -12
        return key

    def added_tags(self) -> list[tuple[str, str]]:
        """Those of a name that the source does not have."""
        names = {name for name, _ in self.origin.tags} if self.origin else set()
        return [tag for tag in self.tags if tag[0] not in names]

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
