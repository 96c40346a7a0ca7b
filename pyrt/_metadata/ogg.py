"""The comments of an Ogg stream."""

import struct
import zlib
from typing import BinaryIO

from pyrt._metadata import comments
from pyrt._metadata.model import Metadata
from pyrt._metadata.scan import MOST_ITEMS, Scan
from pyrt._metadata.splice import replace_head

_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_COMMENTS = b"\3vorbis"
# The speakers that Vorbis gives each count of channels.
_MASKS = {3: 0x7, 4: 0x33, 5: 0x37, 6: 0x3F, 7: 0x70F, 8: 0x63F}
_SIDE_MASKS = (0x603, 0x607, 0x60F)  # the same layouts, with the rear pair named as sides


def read(scan: Scan, meta: Metadata, rate: int, position: int = 0) -> None:
    meta.vorbis_order = True
    with scan.part(b"comment"):
        (first, second), _, _ = _packets(scan, position, 2)
        vorbis = first.startswith(b"\1vorbis")
        meta.mask = _MASKS.get(first[11 if vorbis else 9])
        if vorbis and (nominal := nominal_bit_rate(first)) > 0:
            meta.bit_rate = nominal
        comments.read(meta, second[7 if vorbis else 8 :], rate)


def nominal_bit_rate(header: bytes) -> int:
    return int.from_bytes(header[20:24], "little", signed=True)


def write(file: BinaryIO, meta: Metadata, rate: int, length: int) -> list[str]:
    scan = Scan(file)
    (first, old, setup), end, old_count = _packets(scan, 0, 3)
    pairs, lost = comments.listed(meta, rate)
    if first[11] > 2 and meta.mask and meta.mask not in (_MASKS[first[11]], *_SIDE_MASKS):
        lost.append("the speaker layout")
    own = meta.family == "OGG" and not meta.wrapped
    if pairs or own:
        block = comments.own_block(meta) if own else comments.block(pairs, old[7:])
        serial = scan.at(14, 4)
        pages: list[bytes] = []
        for packet in (first, _COMMENTS + block + b"\1", setup):
            lacing = b"\xff" * (len(packet) // 255) + bytes([len(packet) % 255])
            for at in range(0, len(lacing), 255):
                part = lacing[at : at + 255]
                flags, granule = 1 if at else 0 if pages else 2, -(part[-1] == 255)
                head = struct.pack("<5sBq4s8xB", b"OggS", flags, granule, serial, len(part))
                pages.append(_numbered(head + part + packet[255 * at : 255 * at + sum(part)], len(pages)))
        position, number = end, len(pages)
        while old_count != len(pages) and position < scan.size:
            lacing, start = _page(scan, position)
            page = _numbered(scan.at(position, start + sum(lacing) - position), number)
            file.seek(position)
            file.write(page)
            position, number = position + len(page), number + 1
        replace_head(file, end, b"".join(pages))
    return lost + meta.foreign()


def _page(scan: Scan, position: int) -> tuple[bytes, int]:
    """The sizes of its segments, and where they start."""
    head = scan.at(position, 27)
    if head[:4] != b"OggS":
        raise ValueError
    return scan.at(position + 27, head[26]), position + 27 + head[26]


def _packets(scan: Scan, position: int, count: int) -> tuple[list[bytes], int, int]:
    """The first packets, the end of the page that ends them, and the number of pages."""
    packets, packet = [], bytearray()
    for pages in range(1, MOST_ITEMS):
        lacing, start = _page(scan, position)
        body, position, at = scan.body(start, sum(lacing)), start + sum(lacing), 0
        for size in lacing:
            packet += body[at : at + size]
            at += size
            if size < 255:
                packets.append(bytes(packet))
                packet.clear()
        if len(packets) >= count:
            return packets[:count], position, pages
    raise OverflowError


def _numbered(page: bytes, number: int) -> bytes:
    """Ogg's checksum is zlib's with every bit mirrored, and neither end inverted."""
    head = page[:18] + struct.pack("<I", number)
    mirrored = zlib.crc32((head + bytes(4) + page[26:]).translate(_MIRRORED), 0xFFFF_FFFF) ^ 0xFFFF_FFFF
    return head + mirrored.to_bytes(4).translate(_MIRRORED) + page[26:]
