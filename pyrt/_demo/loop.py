"""Two bars of synthesized kick and bass, with something for each stem to find.

The tone is the kick's falling sine and the bass's harmonics; the transient is the beater and the pick; the
noise is the room and a tape's hiss.
"""

import numpy as np
from numpy.typing import NDArray

from pyrt._base.arrays import Samples

_Signal = NDArray[np.float64]

_BEATS_PER_MINUTE = 120
_STEPS = 32  # sixteenth notes
_STEP_SECONDS = 60 / _BEATS_PER_MINUTE / 4
LOOP_SECONDS = _STEPS * _STEP_SECONDS

# (step, velocity): four on the floor, and a ghost note that leads back to the top.
_KICKS = [*((step, 1.0) for step in range(0, _STEPS, 4)), (30, 0.55)]
# (step, length in steps, MIDI note, velocity): A minor, between the kicks.
_BASS_LINE = [
    (2, 1.8, 33, 1.0),
    (6, 0.9, 33, 0.9),
    (7, 0.9, 45, 0.6),
    (10, 1.8, 33, 1.0),
    (13, 0.9, 36, 0.7),
    (14, 1.8, 38, 0.9),
    (18, 1.8, 29, 1.0),
    (22, 0.9, 29, 0.9),
    (23, 0.9, 41, 0.6),
    (26, 1.8, 31, 1.0),
    (29, 0.9, 40, 0.7),
    (31, 0.9, 31, 0.8),
]
_BASS_DECAY_SECONDS = 0.5
# (step, velocity): a rock beat, in which the snare never falls on a kick.
_BEAT_KICKS = [(0, 1.0), (8, 1.0), (16, 1.0), (22, 0.7), (24, 1.0)]
_BEAT_SNARES = [(4, 1.0), (12, 1.0), (20, 1.0), (28, 1.0), (31, 0.4)]
_BEAT_HATS = [(step, 0.6 if step % 4 else 1.0) for step in range(0, _STEPS, 2)]
# Leaves room for the scenes' boosts.
_PEAK = 0.4


def synthesize_loop(rate_hz: float, with_bass: bool = True) -> Samples:
    """Stereo, and seamless when it repeats: what rings past the end is added to the start."""
    rng = np.random.default_rng(0)
    dry = np.zeros(round(LOOP_SECONDS * rate_hz))
    for step, velocity in _KICKS:
        _add(dry, velocity * _kick(rate_hz, rng), step * _STEP_SECONDS * rate_hz)
    for step, steps, note, velocity in _BASS_LINE if with_bass else []:
        sound = _bass(rate_hz, 440 * 2 ** ((note - 69) / 12), steps * _STEP_SECONDS, velocity, rng)
        _add(dry, 0.5 * sound, step * _STEP_SECONDS * rate_hz)
    return _recorded(dry, rate_hz, rng)


def synthesize_drums(rate_hz: float) -> Samples:
    """Stereo and as long as the loop: the same kick, with a snare and hats."""
    rng = np.random.default_rng(0)
    dry = np.zeros(round(LOOP_SECONDS * rate_hz))
    for drum, strokes in (_kick, _BEAT_KICKS), (_snare, _BEAT_SNARES), (_hat, _BEAT_HATS):
        for step, velocity in strokes:
            _add(dry, velocity * drum(rate_hz, rng), step * _STEP_SECONDS * rate_hz)
    return _recorded(dry, rate_hz, rng)


def synthesize_held_bass(rate_hz: float) -> Samples:
    """Stereo and as long as the loop: half notes on the kick's own note, so that the two collide."""
    note = _bass(rate_hz, 55, 8 * _STEP_SECONDS, 1, np.random.default_rng(0))
    held = np.resize(
        note / np.exp(-np.arange(len(note)) / rate_hz / _BASS_DECAY_SECONDS), round(LOOP_SECONDS * rate_hz)
    )
    return np.asarray(np.stack([held, held], axis=1) * (0.6 * _PEAK / np.abs(held).max()), np.float32)


def _recorded(dry: _Signal, rate_hz: float, rng: np.random.Generator) -> Samples:
    """In a room, and on tape."""
    sides = [dry + _room(dry, rate_hz, rng) + 0.004 * _noise(len(dry), rate_hz, 300, 9000, rng) for _ in "LR"]
    mix = np.stack(sides, axis=1)
    return np.asarray(mix * (_PEAK / np.abs(mix).max()), np.float32)


def _kick(rate_hz: float, rng: np.random.Generator) -> _Signal:
    t = np.arange(round(0.42 * rate_hz)) / rate_hz
    # A quick fall for the punch and a slow one for the body, onto A1, the key's root.
    freq_hz = 55 + 190 * np.exp(-t / 0.009) + 45 * np.exp(-t / 0.045)
    body = np.sin(2 * np.pi * np.cumsum(freq_hz) / rate_hz) * np.exp(-((t / 0.15) ** 1.4))
    beater = _noise(len(t), rate_hz, 1200, 7000, rng) * np.exp(-t / 0.003)
    kick: _Signal = (0.75 * np.tanh(1.7 * body) + 0.16 * beater) * _release(t, 0.08)
    return kick


def _snare(rate_hz: float, rng: np.random.Generator) -> _Signal:
    t = np.arange(round(0.25 * rate_hz)) / rate_hz
    head = (np.sin(2 * np.pi * 190 * t) + 0.5 * np.sin(2 * np.pi * 330 * t)) * np.exp(-t / 0.035)
    wires = _noise(len(t), rate_hz, 1000, 8000, rng) * np.exp(-t / 0.05)
    snare: _Signal = (0.3 * head + 0.14 * wires) * _release(t, 0.05)
    return snare


def _hat(rate_hz: float, rng: np.random.Generator) -> _Signal:
    t = np.arange(round(0.1 * rate_hz)) / rate_hz
    hat: _Signal = 0.05 * _noise(len(t), rate_hz, 7000, 14000, rng) * np.exp(-t / 0.018) * _release(t, 0.02)
    return hat


def _bass(rate_hz: float, f0_hz: float, seconds: float, velocity: float, rng: np.random.Generator) -> _Signal:
    """A plucked sawtooth through a closing, slightly resonant low-pass, summed by harmonics: no aliasing."""
    t = np.arange(round(seconds * rate_hz)) / rate_hz
    harmonic = np.arange(1, int(min(4000, 0.45 * rate_hz) / f0_hz))[:, None]
    ratio = harmonic * f0_hz / (260 + 1100 * velocity * np.exp(-t / 0.06))
    response = 1 / np.hypot(1 - ratio**2, ratio / 1.6) / np.hypot(1, ratio)  # two poles at Q 1.6, and a third
    saw = (response / harmonic * np.sin(2 * np.pi * harmonic * f0_hz * t)).sum(axis=0)
    pick = _noise(len(t), rate_hz, 1500, 4500, rng) * np.exp(-t / 0.002)
    envelope = (1 - np.exp(-t / 0.002)) * np.exp(-t / _BASS_DECAY_SECONDS)
    bass: _Signal = velocity * (0.62 * saw * envelope + 0.07 * pick) * _release(t, 0.025)
    return bass


def _room(dry: _Signal, rate_hz: float, rng: np.random.Generator) -> _Signal:
    """Circular convolution with decaying noise, above the bass so that the low end stays in the centre."""
    t = np.arange(len(dry)) / rate_hz
    response = _noise(len(t), rate_hz, 900, 6000, rng) * np.exp(-t / 0.09) * (1 - np.exp(-t / 0.01))
    response *= 0.35 / np.linalg.norm(response)
    return np.fft.irfft(np.fft.rfft(dry) * np.fft.rfft(response), len(dry))


def _noise(length: int, rate_hz: float, low_hz: float, high_hz: float, rng: np.random.Generator) -> _Signal:
    """Unit variance, falling by 12 dB an octave outside the band."""
    freq_hz = np.fft.rfftfreq(length, 1 / rate_hz)
    shape = freq_hz**2 / np.hypot(freq_hz**2, low_hz**2) / np.hypot(1, (freq_hz / high_hz) ** 2)
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(length)) * shape, length)
    return noise / float(noise.std())


def _release(t: _Signal, seconds: float) -> _Signal:
    """1, then half a cosine down to 0 over the last `seconds`."""
    fade: _Signal = np.sin(np.pi / 2 * np.minimum((t[-1] - t) / seconds, 1)) ** 2
    return fade


def _add(loop: _Signal, sound: _Signal, start: float) -> None:
    loop[(round(start) + np.arange(len(sound))) % len(loop)] += sound
