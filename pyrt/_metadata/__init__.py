"""What an audio file holds beside its sound: root note, loops, cues, tempo, tags and speakers."""

from pyrt._metadata.containers import read_metadata, summary, write_metadata
from pyrt._metadata.model import Cue, Loop, Metadata

__all__ = ["Cue", "Loop", "Metadata", "read_metadata", "summary", "write_metadata"]
