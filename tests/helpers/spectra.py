"""Measures of pitch and spectrum. Import them as `from spectra import ...`."""

import numpy as np
from scipy import signal
from sounds import RATE, level_db


def ratio(semitones):
    return 2 ** (semitones / 12)


def spectrum(x):
    """Of the second from 0.5 s, in bins of 1 Hz."""
    return abs(np.fft.rfft(x[RATE // 2 : 3 * RATE // 2] * np.kaiser(RATE, 12)))


def off_harmonics_db(x, hertz):
    magnitudes = spectrum(x)
    order = np.arange(len(magnitudes)) / hertz
    return level_db(magnitudes[(abs(order - order.round()) * hertz > 5) | (order < 0.5)], magnitudes)


def treble(x, hertz):
    return signal.sosfilt(signal.butter(8, hertz, "highpass", fs=RATE, output="sos"), x)
