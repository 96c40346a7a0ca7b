"""Synthetic sounds whose parts are known. Import them as `from sounds import ...`."""

import numpy as np

RATE = 48000


def seconds(duration):
    return np.arange(round(duration * RATE)) / RATE


def at(x, start, length):
    """`length` samples of silence with `x` from `start`."""
    return np.pad(x, (start, length))[:length]


def level_db(part, whole):
    return 10 * np.log10(np.sum(np.square(part, dtype=float)) / np.sum(np.square(whole, dtype=float)) + 1e-30)


def kick_envelope(t):
    return 0.8 * np.clip(t / 0.0015, 0, 1) * np.exp(-t / 0.1) * np.clip((0.45 - t) / 0.04, 0, 1)


def kick(ratio=1):
    """A sine that falls from 180 to 52 Hz, times `ratio`."""
    t = seconds(0.45)
    return kick_envelope(t) * np.sin(2 * np.pi * ratio * (52 * t - 128 * 0.025 * np.expm1(-t / 0.025)))


def click(seed=0):
    return 0.1 * np.diff(np.random.default_rng(seed).standard_normal(201)) * np.exp(-np.arange(200) / 35)


def saw(hertz, duration=1, top_hz=12000):
    t = seconds(duration)
    harmonics = sum(np.sin(2 * np.pi * k * hertz * t) / k for k in range(1, int(top_hz / hertz) + 1))
    return 0.3 * harmonics * np.minimum((duration - t) / 0.02, 1)


def fm_bass(hertz, duration=1, index=30):
    phase = 2 * np.pi * hertz * seconds(duration)
    return 0.4 * np.sin(phase + index * np.sin(phase))


def coloured_noise(db_per_octave, duration=3, seed=0):
    white = np.random.default_rng(seed).standard_normal(round(duration * RATE))
    hertz = np.fft.rfftfreq(len(white), 1 / RATE).clip(20)
    noise = np.fft.irfft(np.fft.rfft(white) * 10 ** (db_per_octave * np.log2(hertz) / 20))
    return 0.05 * noise / noise.std()
