"""Synthetic sounds whose parts are known. Import them as `from sounds import ...`."""

import numpy as np

RATE = 48000


def seconds(duration):
    return np.arange(round(duration * RATE)) / RATE


def at(x, start, length):
    """`length` samples of silence with `x` from `start`."""
    return np.pad(x, (start, length))[:length]


def hits(sounds, times_s, length):
    """`length` samples with each of `sounds` at its time."""
    return sum(at(x, round(time_s * RATE), length) for x, time_s in zip(sounds, times_s, strict=True))


def level_db(part, whole):
    return 10 * np.log10(np.sum(np.square(part, dtype=float)) / np.sum(np.square(whole, dtype=float)) + 1e-30)


def kick_envelope(t):
    return 0.8 * np.clip(t / 0.0015, 0, 1) * np.exp(-t / 0.1) * np.clip((0.45 - t) / 0.04, 0, 1)


def kick(ratio=1):
    """A sine that falls from 180 to 52 Hz, times `ratio`."""
    t = seconds(0.45)
    return kick_envelope(t) * np.sin(2 * np.pi * ratio * (52 * t - 128 * 0.025 * np.expm1(-t / 0.025)))


def swept_kick(top_hz, fall_s):
    """A sine that falls from `top_hz` to 50 Hz with this time constant."""
    t = seconds(0.45)
    return kick_envelope(t) * np.sin(2 * np.pi * (50 * t - (top_hz - 50) * fall_s * np.expm1(-t / fall_s)))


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


def band_noise(low_hz, high_hz, duration, seed=0):
    """Of unit power."""
    white = np.random.default_rng(seed).standard_normal(round(duration * RATE))
    hertz = np.fft.rfftfreq(len(white), 1 / RATE)
    noise = np.fft.irfft(np.fft.rfft(white) * ((hertz >= low_hz) & (hertz < high_hz)), len(white))
    return noise / noise.std()


def burst(low_hz, high_hz, decay_s, seed=0):
    """A band of noise that dies away with this time constant: a knock, a long click or a hat."""
    return 0.15 * band_noise(low_hz, high_hz, 10 * decay_s, seed) * np.exp(-seconds(10 * decay_s) / decay_s)


def drum(hertz, decay_s, seed=0):
    """A drumhead with three modes and a stick's knock: a tom at about 100 Hz, a snare's shell at 190."""
    t = seconds(5 * decay_s)
    modes = sum(a * np.sin(2 * np.pi * hertz * ratio * t) for ratio, a in [(1, 1), (1.59, 0.6), (2.14, 0.4)])
    return 0.3 * modes * np.exp(-t / decay_s) + at(burst(300, 3000, 0.004, seed), 0, len(t))


def snare(seed=0):
    return drum(190, 0.04, seed) + at(burst(1000, 9000, 0.04, seed), 0, round(0.2 * RATE))
