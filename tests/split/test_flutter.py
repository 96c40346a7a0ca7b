"""The split holds steady between onsets, and is free at them."""

import numpy as np
import pytest
from flicker import jumps_db
from played import END_S, LENGTH_S, LINES, STARTS_S, line
from sounds import RATE, band_noise, coloured_noise, level_db, saw
from spectra import treble

import pyrt

HISS = 0.03 * coloured_noise(-3, LENGTH_S)  # about 40 dB below a line


def worst_jump_db(name, semitones, **faders):
    x = line(name, semitones) + HISS
    return jumps_db(x, pyrt.render(x, RATE, **faders), RATE, [*STARTS_S, END_S]).max()


@pytest.mark.parametrize("noise_db", [-90, -12, 12])
@pytest.mark.parametrize("semitones", [0, 7])
@pytest.mark.parametrize("name", LINES)
def test_no_band_jumps_with_the_noise_fader_moved(name, semitones, noise_db):
    assert worst_jump_db(name, semitones, noise_db=noise_db) < 3


@pytest.mark.parametrize("fader", [{"tone_db": -12}, {"transient_db": 12}], ids=str)
@pytest.mark.parametrize("name", LINES)
def test_no_band_jumps_with_another_fader_moved(name, fader):
    assert worst_jump_db(name, 0, **fader) < 3


@pytest.mark.parametrize("gap_s", [0.05, 0.02])
def test_noise_straight_after_a_bright_note_is_not_tone(gap_s):
    noise = 0.05 * band_noise(2000, 12000, 0.1)
    x = np.concatenate([saw(55, 0.3), np.zeros(round(gap_s * RATE)), noise])
    assert level_db(pyrt.split(x, RATE).tone[-len(noise) :], noise) < -20


def test_a_bright_note_that_starts_in_hiss_is_tone_at_once():
    start = RATE // 2
    x = np.pad(line("stiff string", 7), (start, 0)) + 0.001 * band_noise(20, 20000, LENGTH_S + 0.5)
    attack = start + round(STARTS_S[0] * RATE) + np.arange(RATE // 100, RATE // 20)
    assert level_db(treble(pyrt.split(x, RATE).noise, 1500)[attack], treble(x, 1500)[attack]) < -10
