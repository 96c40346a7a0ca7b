"""Audio files, through libsndfile."""

from pyrt._files.reading import Reader, Source, describe, read_audio
from pyrt._files.writing import container_for, write_audio, write_blocks

__all__ = [
    "Reader",
    "Source",
    "container_for",
    "describe",
    "read_audio",
    "write_audio",
    "write_blocks",
]
