"""The encoder's settings for a given bit rate."""

import io
from functools import cache
from typing import Any

import numpy as np
import soundfile

from pyrt._files import sndfile
from pyrt._metadata.ogg import nominal_bit_rate

_FROM_LOSSLESS = 128_000  # bits a second for each channel
_MP3_KBITS = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320)
_FIRST_PACKET = 28  # its place in an Ogg


def options(container: str, rate: int, channels: int, bit_rate: float | None) -> dict[str, Any]:
    """For soundfile, to reach at least `bit_rate` if the encoder can."""
    wanted = bit_rate or _FROM_LOSSLESS * channels
    if container == "OGG":
        levels = (tenths / 10 for tenths in range(10, 0, -1))
        return {"compression_level": next((x for x in levels if _nominal(rate, channels, x) >= wanted), 0.0)}
    if container == "MP3":
        least, most = (32, 320) if rate >= 32_000 else (8, 160) if rate >= 16_000 else (8, 64)
        # A file's own rate comes out a little high, as its first frame and its padding hold no sound.
        kbits = next((x for x in _MP3_KBITS if least <= x <= most and x >= 0.95e-3 * wanted), most)
        level = min(max((most - kbits - 0.5) / (most - least), 0), 0.99)
        return {"compression_level": level, "bitrate_mode": "CONSTANT"}
    return {}


@cache
def _nominal(rate: int, channels: int, level: float) -> int:
    """Only the encoder knows what a quality comes to. It says so in its header."""
    file = io.BytesIO()
    try:
        with sndfile.open_sound(
            file, "w", rate, channels, "VORBIS", format="OGG", compression_level=level
        ) as sound:
            sound.write(np.zeros((1, channels), np.float32))
    except soundfile.LibsndfileError:
        return 0
    return nominal_bit_rate(file.getvalue()[_FIRST_PACKET:])
