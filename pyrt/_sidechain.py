"""A sidechain beside a sound. It travels as further columns of the sound's blocks, which keeps it in step."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from pyrt._base.arrays import Samples, as_samples, channel_count
from pyrt._base.checks import naming


def as_sidechain(audio: ArrayLike, channels: int) -> Samples:
    """Samples for an engine with so many channels."""
    with naming("sidechain"):
        samples = as_samples(audio)
    if channel_count(samples) not in (1, channels):
        wanted = "1 channel" if channels == 1 else f"1 channel or {channels}"
        raise ValueError(f"the sidechain must have {wanted}, like the input, not shape {samples.shape}")
    return samples


class BlockReader:
    """Blocks of shape (n, channels), cut anew to any lengths. After the last comes silence."""

    def __init__(self, blocks: Iterable[Samples], channels: int) -> None:
        self._blocks = iter(blocks)
        self._rest: Samples = np.empty((0, channels), np.float32)

    def take(self, count: int) -> Samples:
        out = np.zeros((count, self._rest.shape[1]), np.float32)
        done = 0
        while done < count:
            if not len(self._rest):
                if (block := next(self._blocks, None)) is None:
                    break
                self._rest = block
            part, self._rest = self._rest[: count - done], self._rest[count - done :]
            out[done : done + len(part)] = part
            done += len(part)
        return out


def beside(blocks: Iterable[Samples], sidechain: Iterable[Samples], channels: int) -> Iterator[Samples]:
    """The blocks, with the sidechain's `channels` after their own. It is padded with silence, or cut."""
    reader = BlockReader(sidechain, channels)
    return (np.hstack([block, reader.take(len(block))]) for block in blocks)
