"""A recording's file, which is playable after every write."""

import errno
import os
from pathlib import Path

import soundfile

from pyrt._base.arrays import Samples
from pyrt._base.atomic import StrPath
from pyrt._files import container_for, sndfile

_COMPRESSED = ("FLAC", "OGG", "MP3")
# In a FLAC file (RFC 9639): the block size, and the 8 bytes that end in a length of 36 bits.
_FLAC_BLOCK, _FLAC_LENGTH = slice(10, 12), slice(18, 26)
# An AIFF's sizes have 32 bits, and libsndfile lets them wrap round.
AIFF_MAX_BYTES = 2**32 - 1


class Take:
    """Writes in place, not to a temporary name: a take that is cut short is still worth having."""

    def __init__(self, path: StrPath, rate_hz: float, channels: int) -> None:
        self._container = container = container_for(path)
        if Path(path).is_fifo() and container not in _COMPRESSED:
            raise OSError("a pipe takes only .flac, .ogg or .mp3")
        subtype = next((s for s in ("FLOAT", "PCM_24") if soundfile.check_format(container, s)), None)
        self.clips = subtype != "FLOAT"
        self.samples = 0
        self._file = _File(path)
        # WAV ends at 4 GB, three hours of stereo. libsndfile's RF64 stays a WAV until it gets there.
        kind = "RF64" if container == "WAV" else container
        # Readers work out an unfinished MP3's length from its first frame, so all must be of one size.
        bits = {"bitrate_mode": "CONSTANT", "compression_level": 0} if container == "MP3" else {}
        try:
            self._sound = soundfile.SoundFile(
                self._file, "w", round(rate_hz), channels, subtype, format=kind, **bits
            )
        except soundfile.LibsndfileError as error:
            self._file.close()
            raise OSError(error.error_string) from None
        if container == "WAV":
            sndfile.use_wav_if_small(self._sound)
        if container not in _COMPRESSED:  # Ogg is corrupted by the attempt
            sndfile.keep_header_current(self._sound)

    def write(self, samples: Samples) -> None:
        """Raises if the file cannot take them all, and then it ends where it did before."""
        if self._container == "AIFF" and self._file.size + samples.nbytes > AIFF_MAX_BYTES:
            raise OSError("an AIFF file holds at most 4 GB (a .wav has no limit)")
        self._sound.write(samples.clip(-1, 1) if self.clips else samples)
        if self._container == "FLAC" and not self._file.error:
            self._state_flac_length(self.samples + len(samples))
        self._file.commit()
        self.samples += len(samples)

    def close(self) -> None:
        try:
            self._sound.close()
            self._file.commit()
        finally:
            self._file.close()

    def _state_flac_length(self, given: int) -> None:
        """The encoder does so only at its end, and many readers refuse a file without. It writes each block
        once it has a sample of the next."""
        head, end = self._file.head, self._file.tell()
        block = int.from_bytes(head[_FLAC_BLOCK])
        fields = int.from_bytes(head[_FLAC_LENGTH]) | (given - 1) // block * block % (1 << 36)
        self._file.seek(_FLAC_LENGTH.start)
        self._file.write(fields.to_bytes(8))
        self._file.seek(end)


class _File:
    """What libsndfile writes to. It overlooks a failed write in some containers and names the cause in none,
    so here every write seems to succeed, and `commit` tells."""

    def __init__(self, path: StrPath) -> None:
        self._raw = open(path, "wb", buffering=0, opener=_open_at_once)  # noqa: SIM115
        self._seekable = self._raw.seekable()
        self._owner = os.getpid()
        self._at = self._size = self._committed = 0
        self.head = b""  # as first written
        self.error: OSError | None = None

    @property
    def size(self) -> int:
        return self._size

    def tell(self) -> int:
        return self._at

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._at, os.SEEK_END: self._size}[whence]
        return self._at

    def write(self, data: bytes) -> int:
        appending = self._at == self._size
        if appending:
            self.head += data[: _FLAC_LENGTH.stop - len(self.head)]
        # A forked child shares the file, and its copy of the encoder would finish it at exit.
        if not self.error and (appending or self._seekable) and os.getpid() == self._owner:
            try:
                if self._seekable:
                    self._raw.seek(self._at)
                left = memoryview(data)
                while left:
                    left = left[self._raw.write(left) :]
            except OSError as error:
                self.error = error
        self._at += len(data)
        self._size = max(self._size, self._at)
        return len(data)

    def commit(self) -> None:
        if self.error:
            raise self.error
        self._committed = self._size

    def close(self) -> None:
        with self._raw:
            if self.error and os.fstat(self._raw.fileno()).st_size > self._committed:
                self._raw.truncate(self._committed)


def _open_at_once(path: str, flags: int) -> int:
    """A plain open would wait for ever for a pipe's reader."""
    if not Path(path).is_fifo():
        return os.open(path, flags, 0o666)
    try:
        descriptor = os.open(path, flags | os.O_NONBLOCK)
    except OSError as error:
        raise OSError("nothing reads that pipe") if error.errno == errno.ENXIO else error from None
    os.set_blocking(descriptor, True)
    return descriptor
