"""Find a test signal, and changes to its level, in recordings of it."""

import statistics
from dataclasses import dataclass

import numpy as np

from pyrt._base.arrays import Samples, finite

BURSTS = 5
PEAK = 0.1
# A correlation peak counts when it is this many times the RMS over all lags. Chance gives about 5.
_MIN_PEAK_RATIO = 8.0
# Where the reference is closer to zero than this, its rounding hides the gain.
_GAIN_FLOOR = PEAK / 10


@dataclass(frozen=True)
class Echo:
    """Where a signal came back. Delays are in samples."""

    delay: int  # the median over the bursts that were found
    shortest: int
    longest: int
    channel: int
    gain: float  # negative if the polarity is inverted


def noise(length: int) -> Samples:
    """White, and never repeating, so that no delay can pass for another."""
    return np.random.default_rng(0).uniform(-PEAK, PEAK, length).astype(np.float32)


def find_echo(sent: Samples, heard: Samples, burst: int, max_delay: int) -> Echo | None:
    """Look for each of the first `BURSTS` bursts of `sent`, up to `max_delay` samples later, in `heard`.

    `heard` has the shape (n, channels). Of the channels that hold most of the bursts, the loudest echo wins.
    """
    echoes = []
    for channel, samples in enumerate(heard.T):
        starts = range(0, BURSTS * burst, burst)
        peaks = (_peak(sent[at : at + burst], samples[at : at + burst + max_delay]) for at in starts)
        found = [peak for peak in peaks if peak]
        if len(found) > BURSTS // 2:
            delays, gains = zip(*found, strict=True)
            delay, gain = statistics.median_low(delays), statistics.median_low(gains)
            echoes.append(Echo(delay, min(delays), max(delays), channel, gain))
    return max(echoes, key=lambda echo: abs(echo.gain), default=None)


def _peak(burst: Samples, heard: Samples) -> tuple[int, float] | None:
    """The lag and the gain at the peak of the cross-correlation, if that stands clear."""
    wanted = burst.astype(np.float64)
    got = finite(heard).astype(np.float64)
    size = 1 << len(got).bit_length()
    spectrum = np.fft.rfft(got - got.mean(), size) * np.fft.rfft(wanted, size).conj()
    correlation = np.fft.irfft(spectrum, size)[: len(got) - len(wanted) + 1]
    lag = int(np.abs(correlation).argmax())
    if abs(correlation[lag]) <= _MIN_PEAK_RATIO * np.sqrt(np.mean(correlation**2)):
        return None
    return lag, float(correlation[lag] / (wanted @ wanted))


def find_dip(played: Samples, unchanged: Samples, gain: float) -> tuple[int, int] | None:
    """The first sample that differs from `unchanged`, and the first that is 90% of the way down to `gain`."""
    clear = np.abs(unchanged) > _GAIN_FLOOR
    down = clear & (np.abs(played) <= (gain + 0.1 * (1 - gain)) * np.abs(unchanged))
    return (int((played != unchanged).argmax()), int(down.argmax())) if down.any() else None
