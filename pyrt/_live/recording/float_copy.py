"""A float copy of a take whose format clips, from which a take that was too loud is written again."""

import itertools
import os
import shutil
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np

from pyrt._base.arrays import Samples
from pyrt._base.atomic import StrPath
from pyrt._files import Reader, container_for, write_blocks
from pyrt._live.recording.take import Take
from pyrt._metadata import Metadata

# With less free space than this, the copy gives its own up to the take.
RESERVE_BYTES = 1 << 26
_MP3_BITS_PER_SECOND = 320_000  # the most, as the take has


class FloatCopy:
    """It stands beside the take, where it is found after a kill. Its own faults never end the take."""

    def __init__(self, take: StrPath, rate_hz: float, channels: int) -> None:
        self._take = os.path.abspath(take)  # the working folder may change while the stream plays
        self._peak = 0.0
        self._copy: Take | None = None
        self._lack = "a pipe or a device cannot be written again"
        real = Path(os.path.realpath(take))
        marks = (f"unclipped-{n}" if n > 1 else "unclipped" for n in itertools.count(1))
        names = (real.with_name(f"{real.stem}.{mark}.wav") for mark in marks)
        self._path = next(name for name in names if not os.path.lexists(name))
        if real.is_file():
            try:
                self._copy = Take(self._path, rate_hz, channels)
            except OSError as error:
                self._give_up(error)

    def write(self, samples: Samples) -> None:
        self._peak = max(self._peak, float(np.abs(samples).max()))
        if self._copy:
            try:
                if shutil.disk_usage(self._path.parent).free < RESERVE_BYTES:
                    raise OSError("the disk is nearly full")
                self._copy.write(samples)
            except OSError as error:
                self._give_up(error)

    def close(self) -> None:
        if self._copy:
            try:
                self._copy.close()
            except OSError as error:
                self._give_up(error)

    def unclip(self, whole: bool) -> None:
        """After `close`. Replace a take that clips by one that is turned down, and remove the copy.

        `whole` says that the take's encoder finished it.
        """
        if not self._copy:
            if self._peak > 1:
                self._warn(f"is clipped, as {self._lack}; lower the output gain or record a .wav")
            return
        try:
            if self._peak > 1 or (whole and self._peak and self._overshoots()):
                mp3 = container_for(self._take) == "MP3"
                meta = Metadata(bit_rate=_MP3_BITS_PER_SECOND if mp3 else None)
                with Reader(self._path) as copy:
                    write_blocks([self._take], copy.blocks, copy.source, meta)
        except (OSError, ValueError) as error:
            self._warn(f"may be clipped, so its float copy is kept as {self._path} ({error})")
        else:
            self._remove()

    def _overshoots(self) -> bool:
        """A lossy encoder can pass full scale although what it was given did not."""
        if container_for(self._take) not in ("OGG", "MP3"):
            return False
        with Reader(self._take) as take:
            return any(np.abs(block).max() > 1 for block in take.blocks())

    def _give_up(self, error: OSError) -> None:
        self._lack = f"no float copy could be kept ({error.strerror or error})"
        copy, self._copy = self._copy, None
        if copy:
            with suppress(OSError, ValueError):  # it may be closed already
                copy.close()
        self._remove()

    def _remove(self) -> None:
        with suppress(OSError):
            self._path.unlink()

    def _warn(self, words: str) -> None:
        warnings.warn(f"{self._take} {words}", stacklevel=1)
