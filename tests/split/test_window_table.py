"""The engine proposes, fits and subtracts its atoms through tables of window spectra."""

import numpy as np
import pytest
from sounds import RATE, seconds
from spectra import level_db, treble

import pyrt


def test_faint_partials_keep_their_tremolo():
    """The scan's match alone gives a faint atom its envelope. The misfit is -20.7 dB, or -15.2 without it."""
    rng, t, misfits = np.random.default_rng(0), np.arange(RATE // 2) / RATE, []
    for _ in range(12):
        bass = 0.5 * np.sin(2 * np.pi * rng.uniform(45, 70) * t)
        faint = sum(
            0.02 * np.sin(2 * np.pi * hertz * t) * (1 + 0.8 * np.sin(2 * np.pi * rng.uniform(9, 14) * t))
            for hertz in (rng.uniform(300, 450), rng.uniform(700, 1000))
        )
        tone = pyrt.split(bass + faint, RATE, atoms=3).tone
        misfits.append(level_db((tone - bass - faint)[4000:-4000], faint[4000:-4000]))
    assert np.mean(misfits) < -18


def sine(hertz, hertz_per_s=0, nepers_per_s=0):
    t = seconds(0.5)
    return np.exp(-nepers_per_s * t) * np.sin(2 * np.pi * (hertz + hertz_per_s * t / 2) * t)


# Each limit lies between the engine's misfit and what it is without the part named.
@pytest.mark.parametrize(
    ("partials", "atoms", "limit_db"),
    [
        pytest.param([(440,)], 1, -55, id="steady"),  # -64 dB; 0 with no subtraction
        pytest.param([(300, 1000, 10)], 1, -55, id="swept"),  # -64; -18 with no Gauss-Newton steps
        pytest.param([(31, 0, 10)], 1, -38, id="near DC"),  # -46; -19 with the image left in
        pytest.param([(23975,)], 1, -33, id="near Nyquist"),  # -41; -15 likewise
        pytest.param([(55,), (165,)], 4, -31, id="neighbours"),  # -34; -27 with no second fit
    ],
)
def test_a_few_atoms_hold_a_few_partials(partials, atoms, limit_db):
    """With four atoms or fewer, the tone is nothing but them, so no filter makes up for a bad fit."""
    x = sum(sine(*partial) for partial in partials)
    tone = pyrt.split(x, RATE, atoms=atoms).tone
    assert level_db((tone - x)[4000:-4000], x[4000:-4000]) < limit_db


def test_the_end_of_an_atoms_skirts_does_not_whistle():
    """In noise they are cut short. The tone's treble is at -93 dB, or -83 if they end sharply."""
    x = sine(55) + 0.02 * np.random.default_rng(0).standard_normal(RATE // 2)
    assert np.median(abs(treble(pyrt.split(x, RATE).tone, 1500)[5000:-5000])) < 10 ** (-88 / 20)
