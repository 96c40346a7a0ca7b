"""Writing audio files, whole or not at all."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

from pyrt._base.arrays import Samples, channel_count
from pyrt._base.atomic import StrPath, explaining, replacing_all
from pyrt._files import headers, lossy, sndfile, steps
from pyrt._files.reading import Source
from pyrt._metadata import Metadata, summary, write_metadata
from pyrt._metadata.aiff import UNCOMPRESSED
from pyrt._offline import BLOCK, blocks_of

_CONTAINER_ALIASES = {"AIF": "AIFF", "AIFC": "AIFF", "WAVE": "WAV", "BWF": "WAV", "OGA": "OGG"}
_FLOATS = ("FLOAT", "DOUBLE")
_SAME_STEPS = {"PCM_S8": "PCM_U8", "PCM_U8": "PCM_S8"}
# A peak this little over full scale (0.001 dB) is rounding, and not worth a word.
_CLIP_PEAK = 1.0001
_LOSSY_MARGIN = 0.98  # an encoder's overshoot changes with the level
# For each count of channels, those of a WAV in the order of Vorbis.
_VORBIS_ORDER = {
    3: [0, 2, 1], 5: [0, 2, 1, 3, 4], 6: [0, 2, 1, 4, 5, 3], 7: [0, 2, 1, 5, 6, 4, 3],
    8: [0, 2, 1, 6, 7, 4, 5, 3],
}  # fmt: skip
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


def write_blocks(
    paths: Sequence[StrPath],
    blocks: Callable[[], Iterable[Samples]],
    form: Source,
    meta: Metadata | None = None,
    subtype: str | None = None,
) -> None:
    """Write every file or none, from blocks of shape (files, n, channels), or (n, channels) for one file.

    The files take `form` as far as their container can; its length is only an estimate. `blocks` is called
    again if a file has to change on the way: to float or to a lower level for a peak over full scale, or
    from WAV to RF64. `subtype` is a sample format that the user insists on.
    """
    outputs = [_Output(path, form, meta or Metadata(), subtype) for path in paths]

    def attempt(temporaries: list[Path]) -> bool:
        with ExitStack() as stack:
            for output, temporary in zip(outputs, temporaries, strict=True):
                stack.enter_context(output.opened(temporary))
            for block in blocks():
                for output, part in zip(outputs, block if block.ndim == 3 else [block], strict=True):
                    if not output.add(part):
                        return False
        return all([output.fits() for output in outputs])  # noqa: C419 (each must learn its level)

    with replacing_all(paths) as temporaries:
        while not attempt(temporaries):
            if not all(map(Path.is_file, temporaries)):
                raise ValueError(f"cannot write {paths[0]}: it is too loud or too long for a pipe")
        for output, temporary in zip(outputs, temporaries, strict=True):
            output.add_metadata()
            output.verify(temporary)
    for output in outputs:
        output.warn()


class _Output:
    """One file, and the container and sample format that it has turned out to need."""

    def __init__(self, path: StrPath, form: Source, meta: Metadata, subtype: str | None) -> None:
        if Path(path).suffix.lower() == ".aifc" and not meta.compression:
            meta = replace(meta, compression=UNCOMPRESSED)
        self._path, self._form, self._meta = path, form, meta
        self._container = container_for(path)
        placed = meta.mask is not None and (form.channels > 2 or meta.mask not in (0, 3, 4))
        if self._container == "WAV" and placed:
            self._container = "WAVEX"
        kept = [form.subtype] if form.subtype in sndfile.SAMPLE_BYTES else []
        wishes = [subtype] if subtype else [*kept, _SAME_STEPS.get(form.subtype, "FLOAT")]
        self._subtype = next(
            filter(self._has, [*wishes, "PCM_24"]), soundfile.default_subtype(self._container)
        )
        self._may_widen = not subtype and self._has("FLOAT")
        self._lost = ["float samples"] if subtype == "FLOAT" and self._subtype in steps.BITS else []
        self._order: list[int] | None = None
        if (order := _VORBIS_ORDER.get(form.channels)) and meta.vorbis_order != (self._container == "OGG"):
            self._order = np.argsort(order).tolist() if meta.vorbis_order else order
        self._gain = 1.0
        self._widened = False
        self._peak = 0.0
        self._length = 0

    @contextmanager
    def opened(self, temporary: Path) -> Iterator[None]:
        rate, channels, length, _ = self._form
        if container_for(self._path) == "WAV" and self._bytes(length) > _MOST_BYTES:
            self._container = "RF64"
        self._temporary, self._length, self._peak = temporary, 0, 0.0
        dropped = steps.BITS.get(self._subtype, 32) < steps.BITS.get(self._form.subtype, 32)
        self._dither = np.random.default_rng(0) if dropped else None
        options = lossy.options(self._container, rate, channels, self._meta.bit_rate)
        if (self._container, self._subtype, self._meta.compression[:4]) == ("AIFF", "PCM_16", b"sowt"):
            options["endian"] = "LITTLE"
        with self._checked():
            name = str(temporary) if os.name == "nt" else bytes(temporary)
            self._sound = sndfile.open_sound(
                name, "w", rate, channels, self._subtype, format=self._container, **options
            )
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
        if self._order:
            block = block[:, self._order]
        if self._gain != 1:
            block = block * np.float32(self._gain)
        self._peak = max(self._peak, float(np.abs(block).max(initial=0)))
        self._length += len(block)
        if self._peak > _CLIP_PEAK and self._subtype not in _FLOATS and self._may_widen:
            self._subtype, self._widened = "FLOAT", True
            return False
        if self._container in ("WAV", "WAVEX", "AIFF") and self._bytes(self._length) > _MOST_BYTES:
            if container_for(self._path) != "WAV":
                raise self._cannot_hold("more than 4 GB")
            self._container = "RF64"
            return False
        if self._peak > _CLIP_PEAK and self._subtype not in _FLOATS:
            return True  # the rest of this pass only finds the peak
        with self._checked():
            # The Vorbis encoder takes stack in proportion to the length of one write.
            for start in range(0, len(block), BLOCK):
                self._sound.write(steps.quantized(block[start : start + BLOCK], self._subtype, self._dither))
        return True

    def fits(self) -> bool:
        """After a whole pass. False if the file must be written again, at the lower level that it now has."""
        if self._subtype in _FLOATS:
            return True
        bits = steps.BITS.get(self._subtype)
        peak = self._peak if bits or self._peak > _CLIP_PEAK else self._decoded_peak()
        if peak <= _CLIP_PEAK:
            return True
        self._gain *= (
            1 - 2.0 ** (2 - min(bits, 16)) if bits else _LOSSY_MARGIN
        ) / peak  # with room for dither
        return False

    def add_metadata(self) -> None:
        if self._meta.summarised:
            self._meta = replace(self._meta, same_samples=self._equals_source())
        with explaining(self._path):
            self._lost += write_metadata(
                self._temporary, self._container, self._meta, self._form.rate, self._length
            )

    def verify(self, temporary: Path) -> None:
        """Refuse a file that does not read back as it should, which libsndfile writes without a word."""
        if not temporary.is_file():
            return
        try:
            with _read_back(temporary) as sound:
                if (sound.samplerate, sound.channels) != self._form[:2]:
                    raise self._cannot_hold()
        except soundfile.LibsndfileError:
            raise self._cannot_hold(f"a sound of {self._length} samples") from None

    def warn(self) -> None:
        if self._widened:
            over_db = max(20 * np.log10(self._peak), 0.01)  # never shown as 0.00
            self._warn(f"peaks {over_db:.2f} dB over full scale, so it is written as float")
        if self._gain != 1:
            self._warn(f"is turned down by {max(-20 * np.log10(self._gain), 0.01):.2f} dB, so as not to clip")
        if self._lost:
            self._warn(f"cannot hold {summary(self._lost)}")
        if unmoved := [name for name in self._meta.unmoved if name not in self._lost]:
            self._warn(f"may still give old positions or keys in {', '.join(dict.fromkeys(unmoved))}")

    def _warn(self, words: str) -> None:
        warnings.warn(f"{self._path} {words}", stacklevel=1)

    def _decoded_peak(self) -> float:
        """A lossy encoder overshoots, and a player would clip that."""
        peak = 0.0
        if self._temporary.is_file():
            block = np.empty((BLOCK, self._form.channels), np.float32)
            with suppress(soundfile.LibsndfileError), _read_back(self._temporary) as sound:  # `verify` tells
                while sound.channels == block.shape[1] and (count := sndfile.read_into(sound, block)[0]):
                    peak = max(peak, float(np.abs(block[:count]).max()))
        return peak

    def _equals_source(self) -> bool:
        source = self._meta.path
        if not (source and source.is_file() and self._temporary.is_file()):
            return False
        with (
            suppress(soundfile.LibsndfileError, OSError),
            _read_back(source) as old,
            _read_back(self._temporary) as new,
        ):
            while old.subtype == new.subtype and np.array_equal(block := old.read(BLOCK), new.read(BLOCK)):
                if not len(block):
                    return True
        return False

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


def _read_back(path: Path) -> soundfile.SoundFile:
    return sndfile.open_sound(os.open(path, os.O_RDONLY | getattr(os, "O_BINARY", 0)))
