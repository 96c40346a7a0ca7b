"""The window that suits a sound: short follows change best, and long parts close partials."""

import numpy as np

from pyrt._base.arrays import Samples, finite
from pyrt._tracks.analysis.peaks import Indices, Peaks, find_peaks

_SHORTEST_SECONDS, _LONGEST_SECONDS = 2048 / 44100, 0.16
_PERIODS = 4.5  # of the lowest partial in a window: main lobes are four bins wide
_PROBE_FRAMES = 16
_LENGTH_RATIO = 1.4
_HALF_SPAN_SECONDS, _POINTS = 0.012, 32  # about a hop on each side
_MISFIT_SLACK_RATIO = 1.3  # times the least misfit
_NEGLIGIBLE_ENERGY_RATIO = 1e-3  # of the energy: a smaller misfit is no reason for a longer window


def fitting_window(samples: Samples, rate: float) -> int:
    """The shortest that parts the harmonics of the lowest partial, and fits nearly as well as any."""
    centres = np.linspace(0, len(samples), _PROBE_FRAMES + 2)[1:-1].astype(np.int64)
    channel = int(np.argmax([np.nan_to_num(abs(column).max(initial=0), nan=1) for column in samples.T]))

    def peaks_with(seconds: float) -> Peaks:
        return find_peaks(samples, channel, rate, round(seconds * rate), centres, 0)

    longest = peaks_with(_LONGEST_SECONDS)
    least = min(max(_PERIODS / _lowest_hz(longest), _SHORTEST_SECONDS), _LONGEST_SECONDS)
    choices = np.geomspace(
        least, _LONGEST_SECONDS, round(np.log(_LONGEST_SECONDS / least) / np.log(_LENGTH_RATIO)) + 1
    )
    tried = *map(peaks_with, choices[:-1]), longest
    misfits = np.array([_misfit(peaks, samples[:, channel], rate, centres) for peaks in tried])
    return round(rate * float(choices[np.argmax(misfits <= _MISFIT_SLACK_RATIO * misfits.min())]))


def _misfit(peaks: Peaks, samples: Samples, rate: float, centres: Indices) -> float:
    """The energy that the sinusoids, held steady, leave of some samples around each centre."""
    offsets = np.rint(_HALF_SPAN_SECONDS * rate * np.sin(np.arange(_POINTS))).astype(np.int64)
    total = 0.0
    for centre, frame in zip(centres, map(slice, peaks.bounds[:-1], peaks.bounds[1:]), strict=True):
        near = offsets[(centre + offsets >= 0) & (centre + offsets < len(samples))]
        sinusoidal = frame.start + np.flatnonzero(peaks.sinusoidal[frame])
        angles = peaks.phase[sinusoidal] + np.outer(near, 2 * np.pi / rate * peaks.freq[sinusoidal])
        waves = np.cos(angles, dtype=np.float32)
        sound = finite(samples[centre + near]).astype(np.float64)
        total += (
            np.sum((sound - waves @ peaks.amp[sinusoidal]) ** 2) + _NEGLIGIBLE_ENERGY_RATIO * sound @ sound
        )
    return total


def _lowest_hz(peaks: Peaks) -> float:
    """Of the strong partials. A quarter of the sound may be lower still."""
    lowest, weights = [np.inf], [0.0]
    for frame in map(slice, peaks.bounds[:-1], peaks.bounds[1:]):
        freq, amp = peaks.freq[frame], peaks.amp[frame]
        strong = freq[(amp > 0.03 * amp.max(initial=0)) & (freq > 20) & peaks.sinusoidal[frame]]
        if len(strong):
            lowest.append(strong[0])
            weights.append(amp.max())
    order = np.argsort(lowest)
    shares = np.cumsum(np.take(weights, order))
    return lowest[int(order[np.searchsorted(shares, shares[-1] / 4)])]
