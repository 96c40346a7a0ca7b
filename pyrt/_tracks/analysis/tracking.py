"""The public `track`."""

from typing import Never

import numpy as np
from numpy.typing import ArrayLike

from pyrt._base import checks
from pyrt._base.arrays import as_samples, channel_count
from pyrt._base.sound import checked_rate
from pyrt._tracks.analysis.peaks import find_peaks
from pyrt._tracks.analysis.window import fitting_window
from pyrt._tracks.tracks import Tracks

METHODS = ("mq", "lp", "hfc")
MIN_WINDOW, MAX_WINDOW = 64, 1 << 17

_HOP_SECONDS = 512 / 44100
TOLERANCE_BINS = 40 * 2048 / 44100  # the published 40 Hz, at the published window
SHORTEST_SECONDS, _SHORTEST_WINDOWS = 0.08, 0.8  # a peak of noise lasts for about half a window


def track(
    audio: ArrayLike,
    rate: float,
    method: str = "lp",
    *,
    window: int | None = None,
    hop: int | None = None,
    floor_db: float = -70,
    min_seconds: float | None = None,
    **unknown: Never,
) -> Tracks:
    """Follow each partial of a sound, in each channel.

    method:      "mq" takes the nearest frequency, "lp" predicts, and "hfc" seeks the smoothest path.
    window:      in samples. None suits it to the sound, from 46 to 160 ms.
    hop:         in samples. None is 11.6 ms, or a quarter of a shorter window.
    floor_db: peaks this far below the sound's largest sample are left out.
    min_seconds: a partial needs sinusoidal peaks for this long. None is 80 ms, or most of a longer window.
    """
    if unknown:
        raise checks.unknown(
            "setting", next(iter(unknown)), ["method", "window", "hop", "floor_db", "min_seconds"]
        )
    if method not in METHODS:
        raise checks.unknown("method", str(method), METHODS)
    rate, floor_db = checked_rate(rate), checks.within("floor_db", floor_db, -200, 0)
    samples = as_samples(audio)
    columns = samples.reshape(len(samples), channel_count(samples))
    window = fitting_window(columns, rate) if window is None else window
    window = checks.whole("window", window, MIN_WINDOW, MAX_WINDOW)
    hop = min(round(rate * _HOP_SECONDS), window // 4) if hop is None else hop
    hop = checks.whole("hop", hop, 8, min(window, int(rate)))
    if min_seconds is None:
        min_seconds = max(SHORTEST_SECONDS, _SHORTEST_WINDOWS * window / rate)
    fewest = max(round(checks.within("min_seconds", min_seconds, 0, 60) * rate / hop), 2)
    tracks = Tracks([], rate, hop, samples.shape)
    loudest = float(np.max(abs(samples), initial=0, where=np.isfinite(samples)))
    if not loudest:
        return tracks

    from pyrt._tracks.analysis.assembly import partials_of  # these load numba
    from pyrt._tracks.analysis.linking import link

    centres = np.arange(0, len(samples) + hop, hop, dtype=np.int64)
    tolerance_hz = TOLERANCE_BINS * rate / window
    for channel in range(columns.shape[1]):
        peaks = find_peaks(columns, channel, rate, window, centres, loudest * 10 ** (floor_db / 20))
        links = link(peaks, method, tolerance_hz, tracks.hop_seconds)
        found = partials_of(links, peaks, tracks.hop_seconds, tolerance_hz, fewest, window // (2 * hop))
        tracks.partials += [partial._replace(channel=channel) for partial in found]
    return tracks
