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
from pyrt._tracks.transforms import scaling
from pyrt._tracks.transforms.modulation import Wave, waves_of
from pyrt._tracks.transforms.rejoin import rejoined

_ATTACK_FRAMES = 7  # half of the longest window: a track is that early at most
_JOIN_FRAMES = 5
_FLOOR_DB, _FRAGMENT_SECONDS = -90, 0.035  # a wobble lets its upper harmonics through faintly and briefly
_LEAST_VIBRATO, _LEAST_TREMOLO = 3e-4, 0.01  # half a cent, and a tenth of a decibel


def stretch_keeping_modulation(
    samples: Samples, rate: float, factor: float, stretch: Callable[[Samples], Samples]
) -> Samples:
    """`samples` are finite, of shape (n, channels). `stretch` is the ordinary stretcher."""
    tracks = track(samples, rate, floor_db=_FLOOR_DB, min_seconds=_FRAGMENT_SECONDS)
    modulated, vibratos = [], []
    for partial in rejoined(tracks.partials, tracks.hop_seconds):
        vibrato = waves_of(partial.freq[_ATTACK_FRAMES:], tracks.hop_seconds)
        if _deeper_than(vibrato, _LEAST_VIBRATO) or _has_tremolo(partial, tracks.hop_seconds):
            modulated.append(_after_attack(partial))
            vibratos.append(vibrato)
    tracks = replace(tracks, partials=modulated)
    rest = stretch(samples - tracks.synthesize())
    longer = scaling.stretch(tracks.partials, factor, tracks.hop_seconds, keep=True, vibratos=vibratos)
    joined = [_in_phase(p, rest, tracks.hop, rate, _JOIN_FRAMES * factor) for p in longer]
    return rest + replace(tracks, partials=joined, shape=rest.shape).synthesize()


def _has_tremolo(partial: Partial, hop_seconds: float) -> bool:
    """Judged before the fade-in. The stretch needs the waves of the faded amplitude, which differ."""
    return _deeper_than(waves_of(partial.amp[_ATTACK_FRAMES:], hop_seconds), _LEAST_TREMOLO)


def _deeper_than(waves: list[Wave], least: float) -> bool:
    return any(wave.depth.mean() > least for wave in waves)


def _after_attack(partial: Partial) -> Partial:
    freq, amp, phase = (values[_ATTACK_FRAMES:] for values in (partial.freq, partial.amp, partial.phase))
    fade = np.sin(np.pi / 2 * np.minimum(np.arange(len(amp)) / _JOIN_FRAMES, 1)) ** 2
    return Partial(partial.start + _ATTACK_FRAMES, freq, amp * fade, phase, partial.channel)


def _in_phase(partial: Partial, rest: Samples, hop: float, rate: float, join_frames: float) -> Partial:
    """Given the phase of its own attack, which is fading out in `rest`, so that the two do not cancel."""
    middle, half_window = (partial.start + join_frames / 2) * hop, _JOIN_FRAMES * hop
    times = np.arange(max(round(middle - half_window), 0), min(round(middle + half_window), len(rest)))
    if not len(times):
        return partial
    frames = times / hop - partial.start
    angle = 2 * np.pi / rate * np.cumsum(np.interp(frames, np.arange(len(partial.freq)), partial.freq))
    angle += partial.phase[0] - np.interp(0, frames, angle)
    window = np.cos(np.pi / 2 * (times - middle) / half_window) ** 2
    return partial._replace(
        phase=partial.phase + np.angle((window * rest[times, partial.channel]) @ np.exp(-1j * angle))
    )
