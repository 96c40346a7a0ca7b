"""Discards what PortAudio prints while an ALSA stream is open: millions of lines, once PipeWire has gone.

It has no switch for that. glibc's `stderr` is a variable, so C's messages can be led away while descriptor 2,
and with it all that Python prints, stays as it is.
"""

import ctypes
import functools
import os
import platform
import threading

_lock = threading.Lock()
_streams = 0
_original: int | None = None


def mute() -> None:
    global _streams, _original
    with _lock:
        _streams += 1
        if _streams == 1 and (nowhere := _nowhere()):
            _original = _stderr().value
            _stderr().value = nowhere


def unmute() -> None:
    """Once for each `mute`."""
    global _streams
    with _lock:
        _streams -= 1
        if not _streams and _original:
            _stderr().value = _original


def _stderr() -> ctypes.c_void_p:
    return ctypes.c_void_p.in_dll(ctypes.CDLL(None), "stderr")


@functools.cache
def _nowhere() -> int | None:
    """A FILE that is never closed, since another thread may still be writing to it."""
    if platform.libc_ver()[0] != "glibc":
        return None
    fopen = ctypes.CDLL(None).fopen
    fopen.restype = ctypes.c_void_p
    file: int | None = fopen(os.fsencode(os.devnull), b"we")
    return file
