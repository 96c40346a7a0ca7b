"""How like its ideal a moved sound is. The benchmarks import this file too, so it needs no other helper."""

import numpy as np
from scipy import signal

WINDOW, HOP = 4096, 512  # long enough to part the harmonics of a low note
HARMONICS = 30


def spectrogram_error_db(found, ideal):
    """The energy of the difference in short-time magnitudes, over the ideal's. Phase does not count."""
    found, ideal = abs(signal.stft([found, ideal], nperseg=WINDOW, noverlap=WINDOW - HOP)[2])
    return 10 * np.log10(np.sum((found - ideal) ** 2) / np.sum(ideal**2))


def peak_growth_db(found, source):
    return 20 * np.log10(abs(found).max() / abs(source).max())


def harmonics(x, hertz, rate):
    """The complex amplitudes of the lowest harmonics of a held note."""
    window = np.kaiser(len(x), 9)
    first = np.exp(-2j * np.pi * hertz * np.arange(len(x)) / rate)
    return np.cumprod(np.broadcast_to(first, (HARMONICS, len(x))), axis=0) @ (x * window) * 2 / window.sum()


def waveform_error_db(found, ideal):
    """Between two sets of `harmonics`, at the delay that fits best. Here phase counts."""
    steps = 1 << 16  # of a period
    fit = steps * np.fft.ifft(np.r_[0, found * ideal.conj()], steps).real.max()
    energy = np.sum(abs(ideal) ** 2)
    return 10 * np.log10(max(np.sum(abs(found) ** 2) + energy - 2 * fit, 1e-12 * energy) / energy)
