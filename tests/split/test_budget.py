"""Quality falls gently with `atoms`."""

import numpy as np
import pytest
from played import LINES, line
from sounds import RATE, level_db, saw
from spectra import treble

import pyrt

from support import error_db


@pytest.mark.parametrize("name", LINES)
def test_a_played_line_loses_next_to_nothing_down_to_8_atoms(name):
    x = line(name)
    full, *fewer = (error_db(pyrt.split(x, RATE, atoms=atoms).tone, x) for atoms in (32, 24, 16, 8))
    assert max(fewer) < min(max(full + 3, -35), -20)


@pytest.mark.parametrize(("atoms", "top_hz"), [(5, 1500), (6, 3000), (7, 6000)])
def test_each_atom_past_four_lets_the_overtones_reach_an_octave_higher(atoms, top_hz):
    x = saw(55, 0.5, top_hz=16000)
    tone = pyrt.split(x, RATE, atoms=atoms).tone
    steady = slice(RATE // 8, -RATE // 8)
    below = saw(55, 0.5, top_hz=top_hz)
    assert error_db(tone[steady], below[steady]) < -22
    assert level_db(treble(tone, 1.5 * top_hz)[steady], treble(x, 1.5 * top_hz)[steady]) < -20


def test_a_small_budget_limits_the_tone_to_its_atoms():
    x = saw(98)
    first_harmonics = sum(1 / k**2 for k in range(1, 5)) / (np.pi**2 / 6)
    assert level_db(pyrt.split(x, RATE, atoms=4).tone, x) == pytest.approx(
        10 * np.log10(first_harmonics), abs=0.2
    )
