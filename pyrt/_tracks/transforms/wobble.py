"""A stretch of audio that keeps the rates of vibrato and tremolo.

The partials that are modulated are taken out of the sound and stretched as tracks. All that is left goes
through the ordinary stretcher, and that includes their attacks, which tracks would smear.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pyrt._base.arrays import Samples
from pyrt._tracks.analysis.tracking import track
from pyrt._tracks.partial import Partial
from pyrt._tracks.transforms.modulation import waves_of
from pyrt._tracks.transforms.rejoin import rejoined

_ATTACK_FRAMES = 7  # half of the longest window: a track is that early at most
_JOIN_FRAMES = 5
_FLOOR_DB, _PIECE_SECONDS = -90, 0.035  # a wobble lets its upper harmonics through faintly and briefly
_LEAST_VIBRATO, _LEAST_TREMOLO = 3e-4, 0.01  # half a cent, and a tenth of a decibel


def stretch_keeping_modulation(
    samples: Samples, rate: float, factor: float, stretch: Callable[[Samples], Samples]
) -> Samples:
    """`samples` are finite, of shape (n, channels). `stretch` is the ordinary stretcher."""
    tracks = track(samples, rate, floor_db=_FLOOR_DB, min_seconds=_PIECE_SECONDS)
    whole = rejoined(tracks.partials, tracks.hop_seconds)
    tracks.partials = [_after_attack(p) for p in whole if _is_modulated(p, tracks.hop_seconds)]
    rest = stretch(samples - tracks.synthesize())
    longer = tracks.stretch(factor, keep_modulation=True)
    joined = [_in_phase(p, rest, longer.hop, rate, _JOIN_FRAMES * factor) for p in longer.partials]
    return rest + replace(longer, partials=joined).synthesize()


def _is_modulated(partial: Partial, hop_seconds: float) -> bool:
    return any(
        wave.depth.mean() > least
        for values, least in ((partial.freq, _LEAST_VIBRATO), (partial.amp, _LEAST_TREMOLO))
        for wave in waves_of(values[_ATTACK_FRAMES:], hop_seconds)
    )


def _after_attack(partial: Partial) -> Partial:
    freq, amp, phase = (values[_ATTACK_FRAMES:] for values in (partial.freq, partial.amp, partial.phase))
    fade = np.sin(np.pi / 2 * np.minimum(np.arange(len(amp)) / _JOIN_FRAMES, 1)) ** 2
    return Partial(partial.start + _ATTACK_FRAMES, freq, amp * fade, phase, partial.channel)


def _in_phase(partial: Partial, rest: Samples, hop: float, rate: float, join_frames: float) -> Partial:
    """Turned to the phase of its own attack, which is fading out in `rest`, so that the two do not cancel."""
    middle, reach = (partial.start + join_frames / 2) * hop, _JOIN_FRAMES * hop
    times = np.arange(max(round(middle - reach), 0), min(round(middle + reach), len(rest)))
    if not len(times):
        return partial
    frames = times / hop - partial.start
    angle = 2 * np.pi / rate * np.cumsum(np.interp(frames, np.arange(len(partial.freq)), partial.freq))
    angle += partial.phase[0] - np.interp(0, frames, angle)
    window = np.cos(np.pi / 2 * (times - middle) / reach) ** 2
    return partial._replace(
        phase=partial.phase + np.angle((window * rest[times, partial.channel]) @ np.exp(-1j * angle))
    )
