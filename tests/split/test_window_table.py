"""The window table alone gives a faint atom its envelope."""

import numpy as np
from sounds import RATE
from spectra import level_db

import pyrt


def test_faint_partials_keep_their_tremolo():
    """With the table's match taken out of the scan, the misfit is -13.5 dB."""
    rng, t, misfits = np.random.default_rng(0), np.arange(RATE // 2) / RATE, []
    for _ in range(12):
        bass = 0.5 * np.sin(2 * np.pi * rng.uniform(45, 70) * t)
        faint = sum(
            0.02 * np.sin(2 * np.pi * hertz * t) * (1 + 0.8 * np.sin(2 * np.pi * rng.uniform(9, 14) * t))
            for hertz in (rng.uniform(300, 450), rng.uniform(700, 1000))
        )
        tone = pyrt.split(bass + faint, RATE, atoms=3).tone
        misfits.append(level_db((tone - bass - faint)[4000:-4000], faint[4000:-4000]))
    assert np.mean(misfits) < -15
