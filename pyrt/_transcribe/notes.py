"""From audio to notes."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from pyrt._base import checks
from pyrt._base.arrays import Samples, as_samples, channel_count, finite
from pyrt._base.resampling import resampled
from pyrt._offline import blocks_of
from pyrt._transcribe.chords import chords_of
from pyrt._transcribe.line import Notes, line_of
from pyrt._transcribe.tuning import ANALYSIS_RATE_HZ

FOCUSES = ("all", "kick")
MAX_VOICES = 4


def transcribe(audio: ArrayLike, rate: float, *, voices: int = 1, focus: str = "all") -> Notes:
    """The notes that are played, as a structured array in the order of their starts.

    Its fields are `start` and `end` in seconds, `note` as MIDI counts, `cents` above that note, and
    `velocity` from 1 to 127.

    voices: the most notes at once, from 1 to 4.
    focus:  with "kick" the notes are the kicks, as note 36.
    """
    samples = as_samples(audio)
    return notes_of_blocks(lambda: blocks_of(samples), rate, channel_count(samples), voices, focus)


def notes_of_blocks(
    blocks: Callable[[], Iterable[Samples]], rate: float, channels: int, voices: int, focus: str
) -> Notes:
    """One voice streams. More read `blocks` twice, and hold the sound in mono at a low rate."""
    rate, voices = checks.real("sample_rate", rate), checks.whole("voices", voices, 1, MAX_VOICES)
    if checks.word("focus", focus).decode() not in FOCUSES:
        raise checks.unknown("focus", focus, FOCUSES)
    if voices == 1:
        return line_of(blocks(), rate, channels, kicks=focus == "kick")
    if focus == "kick":
        raise ValueError(
            f"kicks come one at a time, so voices must be 1 with focus on the kick, not {voices}"
        )
    line = line_of(blocks(), rate, channels, kicks=False)
    factor = int(rate // ANALYSIS_RATE_HZ)
    mixed = (finite(block).mean(axis=1, keepdims=True, dtype=float).astype(np.float32) for block in blocks())
    mono = np.concatenate([np.empty((0, 1), np.float32), *resampled(mixed, 1, factor, 1)])
    return chords_of(mono[:, 0], rate / factor, line, voices)
