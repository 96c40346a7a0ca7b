"""Writing audio files, whole or not at all."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from pyrt._base.arrays import Samples, channel_count
from pyrt._base.atomic import StrPath, explaining, replacing_all
from pyrt._files import headers, sndfile
from pyrt._files.reading import Source
from pyrt._offline import BLOCK, blocks_of

_CONTAINER_ALIASES = {"AIF": "AIFF", "AIFC": "AIFF", "WAVE": "WAV", "BWF": "WAV", "OGA": "OGG"}
_INTEGER_BITS = {"PCM_S8": 8, "PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32, "ULAW": 16, "ALAW": 16}
_FLOATS = ("FLOAT", "DOUBLE")
_SAME_STEPS = {"PCM_S8": "PCM_U8", "PCM_U8": "PCM_S8"}
# A peak this little over full scale (0.001 dB) is rounding, and not worth a word.
_CLIP_PEAK = 1.0001
# The samples that fit under a 32-bit size, with room for the header.
_MOST_BYTES = 2**32 - 2**16


def container_for(path: StrPath) -> str:
    """libsndfile's name for the container that the path's extension stands for."""
    extension = Path(path).suffix[1:].upper()
    container = _CONTAINER_ALIASES.get(extension, extension)
    if container in ("RAW", "SD2") or container not in soundfile.available_formats():
        raise ValueError(f"cannot write {path}: end its name in .wav, .aiff, .flac, .ogg or .mp3")
    return container


def write_audio(path: StrPath, samples: Samples, rate: float, subtype: str = "FLOAT") -> None:
    form = Source(round(rate), channel_count(samples), len(samples), subtype)
    write_blocks([path], lambda: blocks_of(samples), form)


def write_blocks(paths: Sequence[StrPath], blocks: Callable[[], Iterable[Samples]], form: Source) -> None:
    """Write every file or none, from blocks of shape (files, n, channels), or (n, channels) for one file.

    The files take `form` as far as their container can; its length is only a forecast. `blocks` is called
    again if a file has to change on the way: to float for a peak over full scale, or from WAV to RF64.
    """
    outputs = [_Output(path, form) for path in paths]

    def attempt(temporaries: list[Path]) -> bool:
        with ExitStack() as stack:
            for output, temporary in zip(outputs, temporaries, strict=True):
                stack.enter_context(output.opened(temporary))
            for block in blocks():
                for output, part in zip(outputs, block if block.ndim == 3 else [block], strict=True):
                    if not output.add(part):
                        return False
        return True

    with replacing_all(paths) as temporaries:
        while not attempt(temporaries):
            if not all(map(Path.is_file, temporaries)):
                raise ValueError(f"cannot write {paths[0]}: it is too loud or too long for a pipe")
        for output, temporary in zip(outputs, temporaries, strict=True):
            output.verify(temporary)
    for output in outputs:
        output.warn_of_peak()


class _Output:
    """One file, and the container and sample format that it has turned out to need."""

    def __init__(self, path: StrPath, form: Source) -> None:
        self._path, self._form = path, form
        self._container = container_for(path)
        kept = [form.subtype] if form.subtype in sndfile.SAMPLE_BYTES else []
        wishes = [*kept, _SAME_STEPS.get(form.subtype, "FLOAT"), "PCM_24"]
        self._subtype = next(filter(self._has, wishes), soundfile.default_subtype(self._container))
        self._widened = False
        self._peak = 0.0
        self._length = 0

    @contextmanager
    def opened(self, temporary: Path) -> Iterator[None]:
        rate, channels, length, _ = self._form
        if self._container == "WAV" and self._bytes(length) > _MOST_BYTES:
            self._container = "RF64"
        self._temporary, self._length = temporary, 0
        with self._checked():
            name = str(temporary) if os.name == "nt" else bytes(temporary)
            self._sound = sndfile.open_sound(name, "w", rate, channels, self._subtype, format=self._container)
        try:
            if self._container == "RF64" and container_for(self._path) == "WAV":
                sndfile.use_wav_if_small(self._sound)
            yield
        except BaseException:
            with suppress(soundfile.LibsndfileError):
                self._sound.close()
            raise
        with self._checked():
            self._sound.close()
            self._check_room()  # the encoders do not report a failure of their last write
            if self._container == "AIFF" and self._bytes(self._length) % 2:
                with open(temporary, "r+b") as file:
                    headers.correct_aiff_length(file, self._length, self._bytes(self._length))

    def add(self, block: Samples) -> bool:
        """False if the file must be written again from its start."""
        self._peak = max(self._peak, float(np.abs(block).max(initial=0)))
        self._length += len(block)
        if self._peak > _CLIP_PEAK and self._subtype not in _FLOATS and self._has("FLOAT"):
            self._subtype, self._widened = "FLOAT", True
            return False
        if self._container in ("WAV", "WAVEX", "AIFF") and self._bytes(self._length) > _MOST_BYTES:
            if self._container != "WAV":
                raise self._cannot_hold("more than 4 GB")
            self._container = "RF64"
            return False
        with self._checked():
            # The Vorbis encoder takes stack in proportion to the length of one write.
            for start in range(0, len(block), BLOCK):
                self._sound.write(_quantized(block[start : start + BLOCK], self._subtype))
        return True

    def verify(self, temporary: Path) -> None:
        """Refuse a file that does not read back as it should, which libsndfile writes without a word."""
        if not temporary.is_file():
            return
        try:
            with sndfile.open_sound(os.open(temporary, os.O_RDONLY | getattr(os, "O_BINARY", 0))) as sound:
                if (sound.samplerate, sound.channels) != self._form[:2]:
                    raise self._cannot_hold()
        except soundfile.LibsndfileError:
            raise self._cannot_hold(f"a sound of {self._length} samples") from None

    def warn_of_peak(self) -> None:
        if self._widened:
            outcome = ", so it is written as float"
        elif self._peak > _CLIP_PEAK and self._subtype not in _FLOATS:
            outcome = " and is clipped; lower the output gain or write a .wav"
        else:
            return
        over_db = max(20 * np.log10(self._peak), 0.01)  # never shown as 0.00
        warnings.warn(f"{self._path} peaks {over_db:.2f} dB over full scale{outcome}", stacklevel=1)

    def _has(self, subtype: str) -> bool:
        return bool(soundfile.check_format(self._container, subtype))

    def _bytes(self, length: int) -> int:
        return length * self._form.channels * sndfile.SAMPLE_BYTES[self._subtype]

    def _cannot_hold(self, what: str | None = None) -> ValueError:
        what = what or f"{self._form.channels}-channel audio at {self._form.rate} Hz"
        return ValueError(f"cannot write {self._path}: {self._container} cannot hold {what}; write a .wav")

    def _check_room(self) -> None:
        """Raise the system's own error if the file cannot grow."""
        if self._temporary.is_file():
            with open(self._temporary, "ab", buffering=0) as file:
                size = file.tell()
                file.write(b"\0")
                file.truncate(size)

    @contextmanager
    def _checked(self) -> Iterator[None]:
        with explaining(self._path):
            try:
                yield
            except (soundfile.LibsndfileError, AssertionError) as error:  # soundfile asserts a whole write
                self._check_room()
                if not self._temporary.is_file():
                    cause = f"this pipe or device does not take {self._container}"
                elif getattr(error, "code", sndfile.SYSTEM_ERROR) == sndfile.SYSTEM_ERROR:
                    cause = "the disk is full or failing"
                else:
                    raise self._cannot_hold() from None
                raise OSError(f"cannot write {self._path}: {cause}") from None


def _quantized(samples: Samples, subtype: str) -> NDArray[np.float32 | np.int16 | np.int32]:
    """Round to the nearest step here: libsndfile rounds down, which would change audio that we left alone."""
    if subtype in _FLOATS:
        return samples
    if subtype not in _INTEGER_BITS:
        return np.clip(samples, -1, 1)
    bits = _INTEGER_BITS[subtype]
    steps = 2.0 ** (bits - 1)
    whole = np.clip(np.rint(samples.astype(np.float64) * steps), -steps, steps - 1)
    return whole.astype(np.int16) if bits == 16 else (whole * (2.0**31 / steps)).astype(np.int32)
