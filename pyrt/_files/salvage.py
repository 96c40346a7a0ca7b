"""The sound of a WAV that libsndfile refuses or misreads for the sake of some other chunk."""

from typing import BinaryIO

from pyrt._metadata.scan import Scan, packed

_SEARCH_BYTES = 2**20  # bytes after a damaged chunk's start
_LONGEST_FORMAT = 2**12
_COPY_BYTES = 2**18
_LEAST_BYTES = {b"acid": 24, b"smpl": 36, b"cue ": 4, b"fact": 4}


def misleads(file: BinaryIO, sound_start: int) -> bool:
    """Whether libsndfile would read past a short chunk's end, and so start within the samples."""
    scan = Scan(file)
    return scan.at(0, 4) == b"RIFF" and any(
        start < sound_start and size < _LEAST_BYTES.get(name, 0)
        for name, start, size in scan.chunks("little")
    )


def copy_sound(file: BinaryIO, copy: BinaryIO) -> bool:
    """Write a WAV with only the format and the samples. False if they cannot be told from the rest."""
    scan = Scan(file)
    if scan.at(0, 4) != b"RIFF":
        return False
    form, position, others = b"", 12, False
    for name, start, size in scan.chunks("little"):
        if name == b"fmt " and size <= _LONGEST_FORMAT:
            form, position = scan.at(start, size), start + size
        else:
            others = True
    # No size after the format can be trusted, so the samples are found by their name and a size that fits.
    head, at = scan.at(position, _SEARCH_BYTES), -1
    while form and (others or scan.faults) and (at := head.find(b"data", at + 1)) >= 0:
        start, size = position + at + 8, int.from_bytes(head[at + 4 : at + 8], "little")
        if 0 < size <= min(scan.size - start, 2**32 - 2 * _LONGEST_FORMAT):
            lead = b"WAVE" + packed(b"fmt ", form) + head[at : at + 8]
            copy.write(b"RIFF" + (len(lead) + size).to_bytes(4, "little") + lead)
            for done in range(0, size, _COPY_BYTES):
                copy.write(scan.at(start + done, min(_COPY_BYTES, size - done)))
            copy.flush()
            return True
    return False
