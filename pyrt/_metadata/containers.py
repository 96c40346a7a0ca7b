"""Metadata from and to a file of any container."""

import copy
import warnings
from pathlib import Path
from typing import BinaryIO

from pyrt._base.atomic import StrPath
from pyrt._metadata import aiff, comments, flac, id3, ogg, wav
from pyrt._metadata.model import Chunk, Metadata
from pyrt._metadata.scan import Scan
from pyrt._metadata.splice import replace_head

_MOST_TOLD = 4
_FAMILIES = {b"RIFF": "WAV", b"RF64": "WAV", b"FORM": "AIFF", b"fLaC": "FLAC", b"OggS": "OGG"}
_ID3V1 = (("TITLE", 3, 33), ("ARTIST", 33, 63), ("ALBUM", 63, 93), ("DATE", 93, 97), ("COMMENT", 97, 127))


def read_metadata(file: BinaryIO, path: StrPath, rate: int, length: int) -> Metadata:
    """What is damaged is left out, with one warning. `length` is 0 if unknown."""
    scan, meta = Scan(file), Metadata(path=Path(path))
    start = id3.size_of(scan.at(0, 10))
    if start:
        with scan.part(b"ID3"):
            id3.read(meta, scan.body(0, start), rate)
    magic = scan.at(start, 4)
    meta.family = _FAMILIES.get(magic, "")
    meta.wrapped = bool(start and meta.family)
    if magic in (b"RIFF", b"RF64"):
        wav.read(scan, meta, rate)
        if (inner := scan.at(0, 4096).find(b"OggS\0\2")) > 0 and scan.at(21, 1) == b"\x67":
            count = len(meta.tags)
            ogg.read(scan, meta, rate, inner)
            meta.wrapped = True
            if len(meta.tags) > count:  # the list of tags is made anew, with the stream's
                meta.parts = [part for part in meta.parts if part[1][:4] != b"INFO"]
    elif magic == b"FORM":
        aiff.read(scan, meta, rate)
    elif magic == b"fLaC":
        flac.read(scan, meta, rate, start)
    elif magic == b"OggS":
        ogg.read(scan, meta, rate)
    elif magic in (b"RIFX", b"riff", b"caff"):
        if any(word in scan.at(0, 4096) for word in (b"smpl", b"cue ", b"LIST", b"inst", b"info", b"mark")):
            scan.faults.append("metadata in a form that pyrt does not read")
    elif start or magic[:1] == b"\xff":
        meta.bit_rate = 8 * (scan.size - start) * rate / length if length else None
        meta.family = "MP3"
        if b"APETAGEX" in scan.at(max(scan.size - 160, 0), 160):
            meta.chunks.append(Chunk("", b"APE", b""))
        if (tail := scan.at(max(scan.size - 128, 0), 128))[:3] == b"TAG":
            meta.templates[b"TAG"] = tail
        if not meta.tags and tail[:3] == b"TAG":
            for name, first, last in _ID3V1:
                meta.tag(name, tail[first:last].split(b"\0")[0].decode("latin-1").strip())
    last = min(length or 2**32, 2**32 - 1)
    loops = [loop._replace(end=min(loop.end, last)) for loop in meta.loops]
    meta.loops = [loop for loop in loops if loop.start < loop.end]
    if len(meta.loops) < len(loops):
        meta.strays.append("a loop outside the sound")
    meta.cues = {number: cue for number, cue in meta.cues.items() if cue.position >= 0}
    if scan.faults:
        warnings.warn(f"{path} has {summary(scan.faults)}, which is left out", stacklevel=1)
    meta.origin = copy.deepcopy(meta)
    meta.origin.same_samples = True
    return meta


def write_metadata(path: Path, container: str, meta: Metadata, rate: int, length: int) -> list[str]:
    """Add to a file that libsndfile has finished. Returns what it cannot hold."""
    writers = {"AIFF": aiff.write, "FLAC": flac.write, "OGG": ogg.write, "MP3": _write_mp3}
    writers |= dict.fromkeys(("WAV", "WAVEX", "RF64"), wav.write)
    if container in writers and path.is_file():
        with open(path, "r+b") as file:
            same = meta.family == ("WAV" if writers[container] is wav.write else container)
            return writers[container](file, meta, rate, length) + meta.strays * (not same)
    held = {
        "the root note": meta.root is not None, "the tempo": meta.tempo, "the loops": meta.loops,
        "the cues": meta.cues, "the tags": meta.tags, "the speaker layout": (meta.mask or 0) > 4,
    }  # fmt: skip
    return [name for name, value in held.items() if value] + meta.foreign()


def summary(items: list[str]) -> str:
    unique = list(dict.fromkeys(items))
    rest = len(unique) - _MOST_TOLD
    return ", ".join(unique[:_MOST_TOLD]) + (f" and {rest} more" if rest > 0 else "")


def _write_mp3(file: BinaryIO, meta: Metadata, rate: int, length: int) -> list[str]:
    pairs, lost = comments.listed(meta, rate)
    if tag := id3.built(meta, meta.added_tags() if meta.family == "MP3" else pairs):
        replace_head(file, id3.size_of(file.read(10)), tag)
    file.seek(0, 2)
    file.write(meta.templates.get(b"TAG", b""))
    return lost + meta.foreign("ID3")
