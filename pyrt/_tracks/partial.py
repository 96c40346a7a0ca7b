"""One sinusoid, followed from frame to frame."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]

MAX_HZ, MAX_AMP = 1e7, 1e30


class Partial(NamedTuple):
    """Value i of each array is at frame `start + i`, and frame k at sample `k * hop`."""

    start: int
    freq: Values  # Hz
    amp: Values  # linear
    phase: Values  # radians, of a cosine
    channel: int = 0

    @property
    def end(self) -> int:
        """The frame after its last."""
        return self.start + len(self.freq)

    def remade(self, freq: Values, amp: Values, hop_seconds: float, start: int | None = None) -> Self:
        """With new values, and the phases that they imply from its first one."""
        steps = np.pi * hop_seconds * (freq[:-1] + freq[1:])
        # The trapezoid rule's error, by Euler and Maclaurin, so that the phases fit band-limited frequencies.
        bend = np.pi * hop_seconds / 6 * np.gradient(freq) if len(freq) > 1 else np.zeros(1)
        phase = self.phase[0] + np.concatenate([[0], np.cumsum(steps)]) - (bend - bend[0])
        start = self.start if start is None else start
        return self._replace(start=start, freq=freq, amp=amp, phase=wrapped(phase))


def wrapped(phase: Values) -> Values:
    return (phase + np.pi) % (2 * np.pi) - np.pi
