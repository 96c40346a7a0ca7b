"""Audio files, through libsndfile."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from pyrt._arrays import MAX_CHANNELS, Samples, channel_count
from pyrt._atomic import StrPath, replacing

_CONTAINER_ALIASES = {"AIF": "AIFF", "AIFC": "AIFF", "WAVE": "WAV", "OGA": "OGG"}
_PCM_BITS = {"PCM_S8": 8, "PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_FLOATS = ("FLOAT", "DOUBLE")
# The Vorbis encoder takes stack in proportion to the length of one write.
_WRITE_BLOCK = 1 << 16
# A peak this little over full scale (0.001 dB) is rounding, and not worth a word.
_CLIP_PEAK = 1.0001


def read_audio(path: StrPath) -> tuple[Samples, int]:
    """The samples, of shape (n, channels), and their rate in Hz."""
    with _reading(path) as sound:
        if sound.channels > MAX_CHANNELS:
            raise ValueError(f"{path} has {sound.channels} channels; the most is {MAX_CHANNELS}")
        return sound.read(sound.frames, dtype="float32", always_2d=True), int(sound.samplerate)


def sample_format(path: StrPath) -> str:
    """libsndfile's name for how the file stores a sample, such as "PCM_16"."""
    with _reading(path) as sound:
        return str(sound.subtype)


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
    """Write the whole file or nothing, in the sample format `subtype` if the container has it.

    Samples over full scale turn the file into float where that exists, and clip elsewhere. Both warn.
    """
    container = container_for(path)
    if subtype not in (*_PCM_BITS, *_FLOATS) or not soundfile.check_format(container, subtype):
        finest = (s for s in ("FLOAT", "PCM_24") if soundfile.check_format(container, s))
        subtype = next(finest, soundfile.default_subtype(container))
    peak = float(np.abs(samples).max(initial=0))
    if peak > _CLIP_PEAK and subtype not in _FLOATS:
        over = f"{path} peaks {20 * np.log10(peak):.2f} dB over full scale"
        if soundfile.check_format(container, "FLOAT"):
            subtype = "FLOAT"
            warnings.warn(f"{over}, so it is written as float", stacklevel=2)
        else:
            warnings.warn(f"{over} and is clipped; lower the output gain or write a .wav", stacklevel=2)
    with replacing(path) as temporary:
        try:
            with soundfile.SoundFile(
                bytes(temporary), "w", round(rate), channel_count(samples), subtype, format=container
            ) as sound:
                for start in range(0, len(samples), _WRITE_BLOCK):
                    sound.write(_quantized(samples[start : start + _WRITE_BLOCK], subtype))
        except soundfile.LibsndfileError as error:
            raise OSError(_cause(error)) from None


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
            yield sound
    except soundfile.LibsndfileError as error:
        raise ValueError(f"cannot read {path} as audio: {_cause(error)}") from None
    except OSError as error:
        raise type(error)(f"cannot read {path}: {error.strerror or error}") from None


def _cause(error: soundfile.LibsndfileError) -> str:
    return str(error.error_string).removeprefix("Error : ").rstrip(". ")
