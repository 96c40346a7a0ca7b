"""Audio files, through libsndfile."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from numpy.typing import NDArray

from pyrt._arrays import MAX_CHANNELS, Samples, channel_count
from pyrt._atomic import StrPath, replacing
from pyrt._offline import BLOCK, blocks_of

_CONTAINER_ALIASES = {"AIF": "AIFF", "AIFC": "AIFF", "WAVE": "WAV", "OGA": "OGG"}
_PCM_BITS = {"PCM_S8": 8, "PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_FLOATS = ("FLOAT", "DOUBLE")
# A peak this little over full scale (0.001 dB) is rounding, and not worth a word.
_CLIP_PEAK = 1.0001


class Source(NamedTuple):
    """What an audio file's header says."""

    rate: int
    channels: int
    length: int
    subtype: str  # libsndfile's name for how it stores a sample, such as "PCM_16"


def describe(path: StrPath) -> Source:
    with _reading(path) as sound:
        return Source(sound.samplerate, sound.channels, sound.frames, sound.subtype)


def read_audio(path: StrPath) -> tuple[Samples, int]:
    """The samples, of shape (n, channels), and their rate in Hz."""
    with _reading(path) as sound:
        return sound.read(sound.frames, dtype="float32", always_2d=True), int(sound.samplerate)


def read_blocks(path: StrPath) -> Iterator[Samples]:
    """The samples, a block of shape (n, channels) at a time."""
    with _reading(path) as sound:
        while len(block := sound.read(BLOCK, dtype="float32", always_2d=True)):
            yield block


@contextmanager
def naming(path: StrPath) -> Iterator[None]:
    """Put the file's name on an error that its content causes."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def container_for(path: StrPath) -> str:
    """libsndfile's name for the container that the path's extension stands for."""
    extension = Path(path).suffix[1:].upper()
    container = _CONTAINER_ALIASES.get(extension, extension)
    if container == "RAW" or container not in soundfile.available_formats():
        raise ValueError(f"cannot write {path}: end its name in .wav, .aiff, .flac, .ogg or .mp3")
    return container


def write_audio(path: StrPath, samples: Samples, rate: float, subtype: str = "FLOAT") -> None:
    write_blocks(path, lambda: blocks_of(samples), rate, channel_count(samples), subtype)


def write_blocks(
    path: StrPath, blocks: Callable[[], Iterable[Samples]], rate: float, channels: int, subtype: str
) -> None:
    """Write the whole file or nothing, in the sample format `subtype` if the container has it.

    Samples over full scale turn the file into float where that exists, for which `blocks` is called again,
    and clip elsewhere. Both warn.
    """
    container = container_for(path)
    if subtype not in (*_PCM_BITS, *_FLOATS) or not soundfile.check_format(container, subtype):
        finest = (s for s in ("FLOAT", "PCM_24") if soundfile.check_format(container, s))
        subtype = next(finest, soundfile.default_subtype(container))
    can_float = soundfile.check_format(container, "FLOAT")

    def write(target: Path, subtype: str) -> float:
        peak = 0.0
        try:
            with soundfile.SoundFile(
                bytes(target), "w", round(rate), channels, subtype, format=container
            ) as sound:
                # The Vorbis encoder takes stack in proportion to the length of one write.
                for block in chain.from_iterable(map(blocks_of, blocks())):
                    peak = max(peak, float(np.abs(block).max()))
                    if peak > _CLIP_PEAK and subtype not in _FLOATS and can_float:
                        break
                    sound.write(_quantized(block, subtype))
        except soundfile.LibsndfileError as error:
            raise OSError(_cause(error)) from None
        return peak

    with replacing(path) as temporary:
        peak = write(temporary, subtype)
        if peak <= _CLIP_PEAK or subtype in _FLOATS:
            return
        if can_float:
            peak = write(temporary, "FLOAT")
    outcome = (
        ", so it is written as float"
        if can_float
        else " and is clipped; lower the output gain or write a .wav"
    )
    warnings.warn(f"{path} peaks {20 * np.log10(peak):.2f} dB over full scale{outcome}", stacklevel=2)


def _quantized(samples: Samples, subtype: str) -> NDArray[np.float32 | np.int32]:
    """Round to the nearest step here: libsndfile rounds down, which would change audio that we left alone."""
    if subtype in _FLOATS:
        return samples
    if subtype not in _PCM_BITS:
        return np.clip(samples, -1, 1)
    steps = 2.0 ** (_PCM_BITS[subtype] - 1)
    whole = np.clip(np.rint(samples.astype(np.float64) * steps), -steps, steps - 1)
    return (whole * (2.0**31 / steps)).astype(np.int32)


@contextmanager
def _reading(path: StrPath) -> Iterator[soundfile.SoundFile]:
    try:
        # Python opens the file, for an exact error and so that the content decides the format, not the name.
        with open(path, "rb") as file, soundfile.SoundFile(file.fileno(), closefd=False) as sound:
            if sound.channels > MAX_CHANNELS:
                raise ValueError(f"{path} has {sound.channels} channels; the most is {MAX_CHANNELS}")
            yield sound
    except soundfile.LibsndfileError as error:
        raise ValueError(f"cannot read {path} as audio: {_cause(error)}") from None
    except OSError as error:
        raise type(error)(f"cannot read {path}: {error.strerror or error}") from None


def _cause(error: soundfile.LibsndfileError) -> str:
    return str(error.error_string).removeprefix("Error : ").rstrip(". ")
