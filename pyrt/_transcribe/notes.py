"""From audio to notes."""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from pyrt._base import checks
from pyrt._base.arrays import Samples, as_samples, channel_count
from pyrt._transcribe.line import Notes, line_of

FOCUSES = ("all", "kick")


def transcribe(audio: ArrayLike, rate: float, *, focus: str = "all") -> Notes:
    """The notes that are played, as a structured array in the order of their starts.

    Its fields are `start` and `end` in seconds, `note` as MIDI counts, `cents` above that note, and
    `velocity` from 1 to 127. With `focus="kick"` the notes are the kicks, as note 36.
    """
    samples = as_samples(audio)
    channels = channel_count(samples)
    return notes_of_blocks([samples.reshape(len(samples), channels)], rate, channels, focus)


def notes_of_blocks(blocks: Iterable[Samples], rate: float, channels: int, focus: str) -> Notes:
    if checks.word("focus", focus).decode() not in FOCUSES:
        raise checks.unknown("focus", focus, FOCUSES)
    return line_of(blocks, checks.real("sample_rate", rate), channels, focus == "kick")
