"""Reading audio files, whole or damaged."""

import os
import shutil
import stat
import tempfile
import warnings
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from typing import BinaryIO, NamedTuple, Self

import numpy as np
import soundfile

from pyrt._base.arrays import MAX_CHANNELS, Samples
from pyrt._base.atomic import StrPath
from pyrt._base.reading import reading
from pyrt._base.stderr import muted
from pyrt._files import headers, salvage, sndfile, vorbis_in_wav
from pyrt._metadata import Metadata, read_metadata
from pyrt._offline import BLOCK

_UNFINISHED = "was not finished, as its header gives no length"


class Source(NamedTuple):
    """What an audio file's header says."""

    rate: int
    channels: int
    length: int  # 0 if unknown; a damaged file may claim anything
    subtype: str  # libsndfile's name for how it stores a sample, such as "PCM_16"


class Reader:
    """An open audio file. Its content decides the format, not its name."""

    def __init__(self, path: StrPath) -> None:
        self.path = path
        self._warned: set[str] = set()
        self._wrapped = False
        with self._explaining(), ExitStack() as stack:
            self._file: BinaryIO = stack.enter_context(open(path, "rb", buffering=0))
            if stat.S_ISFIFO(os.fstat(self._file.fileno()).st_mode):  # a pipe can be read only once
                copy = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(self._file, copy)
                copy.flush()
                self._file = stack.enter_context(open(copy.fileno(), "rb", buffering=0, closefd=False))
            if not self._file.seekable():
                raise OSError("it is neither a file nor a pipe")
            self._layout = headers.layout_of(self._file)
            self._coded = self._file  # what the decoder reads
            if wrapped := vorbis_in_wav.find(self._file, self._layout):
                # A copy, as libsndfile reads part of a file only through callbacks, which swallow Ctrl-C.
                copy = stack.enter_context(tempfile.TemporaryFile())
                vorbis_in_wav.unwrap(self._file, wrapped, copy)
                self._coded = stack.enter_context(open(copy.fileno(), "rb", buffering=0, closefd=False))
                self._layout = None  # the stream itself tells whether it is whole
            self._wrapped = bool(wrapped)
            with self._first_decoder(stack) as sound:
                length = 0 if sound.frames == sndfile.UNKNOWN_LENGTH else sound.frames
                self.source = Source(sound.samplerate, sound.channels, length, sound.subtype)
            if self.source.channels > MAX_CHANNELS:
                raise ValueError(f"{path} has {self.source.channels} channels; the most is {MAX_CHANNELS}")
            self._closing = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.close()

    def metadata(self) -> Metadata:
        """Call this between passes of `blocks`, as it moves in the file."""
        with self._explaining():
            return read_metadata(self._file, self.path, self.source.rate, self.source.length)

    def blocks(self) -> Generator[Samples, None, None]:
        """Finite samples from the start, in blocks of shape (n, channels). Damage gets one warning."""
        done = lost = 0
        faulty = False
        with self._explaining(), self._decoder() as sound:
            while done < sound.frames:
                block = np.empty((min(BLOCK, sound.frames - done), sound.channels), np.float32)
                with muted() if sound.format == "MP3" else nullcontext():
                    count, error = sndfile.read_into(sound, block)
                if error == sndfile.SYSTEM_ERROR:
                    raise OSError(sndfile.last_error(sound))
                faulty |= bool(error)
                if not count:
                    break
                block = block[:count]
                if not (finite := np.isfinite(block)).all():
                    lost += block.size - int(finite.sum())
                    block[~finite] = 0
                done += count
                yield block
            damage = self._damage(sound, done) or ("is damaged" if faulty else None)
        if damage and not done:
            raise ValueError(f"{self.path} {damage}, and no audio in it can be read")
        if damage:
            self._warn(f"{damage}; using the {done / self.source.rate:.3f} s that can be read")
        if lost:
            self._warn(f"has NaN or infinity in {lost} of its samples, which count as silence")

    def _first_decoder(self, stack: ExitStack) -> soundfile.SoundFile:
        if not (self._layout and salvage.misleads(self._file, self._layout.start)):
            with suppress(soundfile.LibsndfileError):
                return self._decoder()
        copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        if self._wrapped or not salvage.copy_sound(self._file, copy):
            return self._decoder()  # which raises the cause, if there is one
        self._coded = stack.enter_context(open(copy.fileno(), "rb", buffering=0, closefd=False))  # noqa: SIM115
        self._layout = headers.layout_of(self._coded)
        sound = self._decoder()
        self._warn("has a damaged chunk, so its sound is read without it")
        return sound

    def _decoder(self) -> soundfile.SoundFile:
        if not self._file.seek(0, os.SEEK_END):
            raise ValueError(f"cannot read {self.path} as audio: it is empty")
        sound = self._open()
        layout = self._layout
        if not layout or layout.promised is not None or sound.subtype not in sndfile.SAMPLE_BYTES:
            return sound
        # libsndfile would believe a length of 0, so it gets all that follows the header as raw samples.
        with sound:
            order = layout.order.upper() if sound.endian == "FILE" else sound.endian
            raw = self._open(sound.samplerate, sound.channels, sound.subtype, order, "RAW")
        sndfile.start_raw_at(raw, layout.start)
        return raw

    def _open(self, *form: object) -> soundfile.SoundFile:
        self._coded.seek(0)
        # It gets a descriptor of its own, as libsndfile closes one that it fails on whatever it is told.
        return sndfile.open_sound(os.dup(self._coded.fileno()), "r", *form)

    def _damage(self, sound: soundfile.SoundFile, done: int) -> str | None:
        """What is wrong with a file that gave `done` frames."""
        if layout := self._layout:
            if layout.promised is None:
                return _UNFINISHED
            return "is truncated" if layout.promised > layout.present else None
        if sound.format == "OGG" and not headers.ogg_is_whole(self._coded):
            return "is truncated"
        if sound.format == "MP3":
            if headers.mp3_goes_on(self._file):
                return "goes on beyond the point where the MP3 decoder stops"
            if not headers.mp3_states_length(self._file):
                return None
        if sound.frames == sndfile.UNKNOWN_LENGTH:
            return _UNFINISHED if sound.format == "FLAC" and done else None
        return "is truncated or damaged" if done < sound.frames else None

    def _warn(self, fault: str) -> None:
        if fault not in self._warned:
            self._warned.add(fault)
            warnings.warn(f"{self.path} {fault}", stacklevel=1)

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            with reading(self.path):
                yield
        except soundfile.LibsndfileError as error:
            cause = sndfile.plain(error.error_string)
            layout = self._layout
            if self._wrapped:
                cause = "the headers of the Vorbis stream in it are missing or damaged"
            elif layout and layout.bits > 32 and "unimplemented" in cause:
                cause = f"it has {layout.bits}-bit integer samples; the most is 32"
            elif layout and (layout.promised or 0) > layout.present:
                cause = "it is truncated"
            elif "does not exist" in cause:  # libsndfile's words for what its MP3 decoder gives up on
                cause = "it has no whole MP3 frame"
            elif "SF_INFO" in cause:
                cause = "its header gives no valid rate or channel count"
            raise ValueError(f"cannot read {self.path} as audio: {cause}") from None


def describe(path: StrPath) -> Source:
    with Reader(path) as reader:
        return reader.source


def read_audio(path: StrPath) -> tuple[Samples, int]:
    """The samples, of shape (n, channels), and their rate in Hz."""
    with Reader(path) as reader:
        data = bytearray()  # it grows with what is there, whatever the header claims
        for block in reader.blocks():
            data += block.data
        return np.frombuffer(data, np.float32).reshape(-1, reader.source.channels), reader.source.rate
