"""How far a remix flutters. The benchmarks import this file too, so it needs no other helper."""

import numpy as np
from scipy import signal

HOP, WINDOW = 1024, 2048
EDGES_HZ = 200 * 2 ** np.arange(7)
AUDIBLE_DB = -50  # a band, against the loudest of the whole sound
CLEAR_S = 0.06  # around an onset, at which a decision is free to jump


def jumps_db(x, remix, rate, onsets_s):
    """Each change in an octave band's gain, `remix` over `x`, from one hop to the next, away from onsets."""
    hertz, times, powers = signal.spectrogram(
        np.stack([x, remix]), rate, "hann", WINDOW, WINDOW - HOP, detrend=False
    )
    band_of_bin = np.searchsorted(EDGES_HZ, hertz)
    before, after = (band_of_bin == np.arange(len(EDGES_HZ))[:, np.newaxis]) @ powers + 1e-30
    clear = abs(times - np.reshape(onsets_s, (-1, 1))).min(axis=0) > CLEAR_S
    counted = clear & (before > before.max() * 10 ** (AUDIBLE_DB / 10))
    return abs(np.diff(10 * np.log10(after / before)))[counted[:, 1:] & counted[:, :-1]]
