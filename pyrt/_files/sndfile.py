"""What we need of libsndfile beyond soundfile's public calls."""

from typing import Any

import soundfile

from pyrt._base.arrays import Samples
from pyrt._base.stderr import muted

_PRIVATE_NAMES = (soundfile, "_ffi"), (soundfile, "_snd"), (soundfile.SoundFile, "_file")
_ffi: Any = getattr(soundfile, "_ffi", None)
_snd: Any = getattr(soundfile, "_snd", None)

# From sndfile.h.
SYSTEM_ERROR = 2
UNKNOWN_LENGTH = 2**63 - 1
_SET_UPDATE_HEADER_AUTO, _SET_RAW_START_OFFSET, _RF64_AUTO_DOWNGRADE = 0x1061, 0x1090, 0x1210

SAMPLE_BYTES = {
    "PCM_S8": 1, "PCM_U8": 1, "ULAW": 1, "ALAW": 1, "PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4,
    "DOUBLE": 8,
}  # fmt: skip


def open_sound(*args: Any, **options: Any) -> soundfile.SoundFile:
    """One thread at a time, as the cause of a failure is a global, and without the MP3 decoder's remarks."""
    if missing := [name for owner, name in _PRIVATE_NAMES if not hasattr(owner, name)]:
        raise RuntimeError(
            f"soundfile {soundfile.__version__} lacks {', '.join(missing)}, which pyrt needs; "
            "install another version"
        )
    with muted():
        return soundfile.SoundFile(*args, **options)


def read_into(sound: soundfile.SoundFile, block: Samples) -> tuple[int, int]:
    """The frames read and the error code.

    soundfile's own read seeks after each call, which fails near the end of a cut FLAC, and it drops the
    frames that came before an error.
    """
    count = _snd.sf_readf_float(sound._file, _ffi.from_buffer("float[]", block), len(block))
    return max(int(count), 0), int(_snd.sf_error(sound._file))


def last_error(sound: soundfile.SoundFile) -> str:
    return plain(_ffi.string(_snd.sf_strerror(sound._file)).decode(errors="replace"))


def plain(message: str) -> str:
    return message.removeprefix("Error : ").removeprefix("System error : ").rstrip(". ")


def start_raw_at(sound: soundfile.SoundFile, offset: int) -> None:
    _snd.sf_command(sound._file, _SET_RAW_START_OFFSET, _ffi.new("int64_t *", offset), 8)
    sound.seek(0)


def use_wav_if_small(sound: soundfile.SoundFile) -> None:
    _snd.sf_command(sound._file, _RF64_AUTO_DOWNGRADE, _ffi.NULL, True)


def keep_header_current(sound: soundfile.SoundFile) -> None:
    """soundfile's `flush` leaves the header as it was."""
    _snd.sf_command(sound._file, _SET_UPDATE_HEADER_AUTO, _ffi.NULL, True)
