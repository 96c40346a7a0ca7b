"""Keeps byte for byte the chunks that there is no reason to change."""

from collections.abc import Callable, Iterable

from pyrt._metadata.model import Metadata
from pyrt._metadata.scan import Scan

Part = tuple[bytes, bytes]  # a chunk's name and content

PADDING = (b"JUNK", b"junk", b"PAD ", b"FLLR")
SUMMARIES = (b"levl", b"MD5 ", b"ovwf")  # true only of the source's very samples
_MOST_SPARE_BYTES = 2**22


def spare(scan: Scan, meta: Metadata, name: bytes, start: int, size: int) -> None:
    """Take in padding or a summary. Nobody misses one, so a bad one goes without a word."""
    held = sum(len(body) for kind, body in meta.parts if kind in PADDING + SUMMARIES)
    if held + size <= _MOST_SPARE_BYTES and start + size <= scan.size:
        meta.parts.append((name, scan.at(start, size)))
        meta.summarised |= name in SUMMARIES


def kept(meta: Metadata, family: str, build: Callable[[Metadata], Iterable[Part]]) -> list[Part]:
    """The chunks that `build` makes. Where it would make the same of the source, the source's own stand."""
    if not meta.origin or meta.family != family:
        return list(build(meta))
    new, old, own = _by_kind(build(meta)), _by_kind(build(meta.origin)), _by_kind(meta.parts)
    parts = []
    for kind in own | new:
        if kind in SUMMARIES and not meta.same_samples:
            continue
        same = new.get(kind) == old.get(kind)
        if kind in own:
            parts += own[kind] if same else new.get(kind, [])
        elif kind not in old or meta.wrapped:  # or else the source says this in another chunk
            parts += new[kind]
    return parts


def _by_kind(parts: Iterable[Part]) -> dict[bytes, list[Part]]:
    kinds: dict[bytes, list[Part]] = {}
    for name, body in parts:
        kind = name + body[:4] if name == b"LIST" else name.replace(b"ID3", b"id3")
        kinds.setdefault(kind, []).append((name, body))
    return kinds
