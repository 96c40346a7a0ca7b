"""The thread that moves a stream's output from its ring to a file."""

import os
import threading
import warnings
from typing import Any

import numpy as np
import soundfile

from pyrt._atomic import StrPath
from pyrt._files import container_for
from pyrt._native import lib, pointer

# The disk may stall for this long before the recording has a gap.
RING_SECONDS = 8.0
# A process that is killed outright loses about this much of its recording.
_DRAIN_EVERY_SECONDS = 0.05
_CHUNK = 1 << 15
# From sndfile.h; soundfile has no call for either.
_SFC_SET_UPDATE_HEADER_AUTO, _SFC_RF64_AUTO_DOWNGRADE = 0x1061, 0x1210


class Recorder:
    """Writes in place, not to a temporary name: a take that is cut short is still worth having."""

    def __init__(self, handle: Any, path: StrPath, rate_hz: float, channels: int) -> None:
        self._handle = handle
        self._path = path
        self._rate_hz = rate_hz
        self._chunk = np.empty((_CHUNK, channels), np.float32)
        self._sound = _create(path, rate_hz, channels)
        self._failure: str | None = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="pyrt recorder", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Write what is left. Raises if the file could not take all of it."""
        self._stop.set()
        self._thread.join()
        if self._failure:
            raise OSError(self._failure)
        stats = lib.pyrt_stream_statistics(self._handle)
        if stats.unrecorded:
            lost = stats.unrecorded / self._rate_hz
            warnings.warn(f"{self._path} lacks {lost:.3f} s, because the disk fell behind", stacklevel=2)
        if stats.peak > 1 and self._sound.subtype != "FLOAT":
            warnings.warn(f"{self._path} is clipped; lower the output gain or record a .wav", stacklevel=2)

    def _run(self) -> None:
        try:
            with self._sound:
                while not self._stop.wait(_DRAIN_EVERY_SECONDS):
                    self._drain()
                self._drain()
        except (soundfile.SoundFileError, AssertionError):  # soundfile asserts that a write was whole
            self._failure = f"the recording {self._path} ends early: writing failed; is the disk full?"
            warnings.warn(f"cannot write to {self._path}; the sound goes on unrecorded", stacklevel=1)

    def _drain(self) -> None:
        while count := lib.pyrt_stream_read(self._handle, pointer(self._chunk), _CHUNK):
            samples = self._chunk[:count]
            self._sound.write(samples if self._sound.subtype == "FLOAT" else samples.clip(-1, 1))


def _create(path: StrPath, rate_hz: float, channels: int) -> soundfile.SoundFile:
    container = container_for(path)
    subtype = next((s for s in ("FLOAT", "PCM_24") if soundfile.check_format(container, s)), None)
    # WAV ends at 4 GB, three hours of stereo. libsndfile's RF64 stays a WAV until it gets there.
    growing = container == "WAV"
    try:
        open(path, "ab").close()  # for an exact error
        sound = soundfile.SoundFile(
            os.fsencode(path), "w", round(rate_hz), channels, subtype, format="RF64" if growing else container
        )
    except soundfile.LibsndfileError as error:
        raise OSError(f"cannot record to {path}: {error.error_string}") from None
    except OSError as error:
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise type(error)(f"cannot record to {path}: {cause}") from None
    if growing:
        _turn_on(sound, _SFC_RF64_AUTO_DOWNGRADE)
    if subtype == "FLOAT":  # a compressed stream has no length to update, and Ogg is corrupted by the attempt
        _turn_on(sound, _SFC_SET_UPDATE_HEADER_AUTO)
    return sound


def _turn_on(sound: soundfile.SoundFile, command: int) -> None:
    soundfile._snd.sf_command(sound._file, command, soundfile._ffi.NULL, True)
