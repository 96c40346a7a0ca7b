"""A key with bleed or other drums: the stages follow its kicks alone, and do no harm."""

import numpy as np
import pytest
from keyed import bass, placed, play_keyed
from shaping import RATE, Array, boom, cents_from, gain_db, part

import pyrt

from support import known_fault, sonic_pi

BASS = bass(55, harmonics=3, duration=2.4)
KICK = boom(50, 0.04, 0.25, sweep_hz=30)
TOM = 0.5 * boom(130, 0.08, 0.25, sweep_hz=30)


def recorded(name: str) -> Array:
    x, rate = sonic_pi(name)
    x = np.interp(np.arange(0, len(x), rate / RATE), np.arange(len(x)), x.mean(1))
    return np.pad(0.5 * x / abs(x).max(), (len(BASS) - round(2.4 * RATE), 0)).astype(np.float32)


def played(*hits: Array) -> Array:
    """Half a second apart, from 0.2 s on."""
    return np.sum([placed(hit, BASS, 0.2 + i / 2) for i, hit in enumerate(hits)], axis=0)


def ducks_db(key: Array, frame: int = 1024) -> list[float]:
    y = pyrt.render(BASS, RATE, sidechain=key, duck_db=12, frame=frame)
    return [gain_db(y, BASS, 0.22 + i / 2, 0.28 + i / 2) for i in range(4)]


@pytest.mark.parametrize("frame", [128, 1024, 4096])
def test_a_tom_between_kicks_leaves_the_bass_alone(frame):
    first, tom, soft, last = ducks_db(played(KICK, TOM, KICK / 3, TOM), frame)
    assert max(first, soft) < -3
    assert min(tom, last) > -0.2


@pytest.mark.parametrize(
    ("kick", "other"),
    [
        ("drum_heavy_kick", "drum_snare_hard"),
        ("drum_heavy_kick", "drum_tom_hi_hard"),
        ("drum_heavy_kick", "sn_dolf"),
        ("bd_fat", "drum_snare_hard"),
        ("bd_fat", "sn_dolf"),
        known_fault("bd_fat", "drum_tom_hi_hard", reason="a kick over a ringing tom is taken for a note"),
        ("bd_haus", "drum_snare_hard"),
    ],
)
def test_recorded_drums_duck_only_while_there_is_no_kick(kick, other):
    kick, other = recorded(kick), recorded(other)
    assert max(ducks_db(played(other, other, other, other))) < -0.5
    gains = ducks_db(played(kick, other, kick, other))
    assert max(gains[::2]) < -6
    assert min(gains[1::2]) > -0.3


@pytest.mark.parametrize("kick", ["bd_haus", "bd_mehackit", "bd_tek"])
def test_a_kick_that_starts_high_is_no_bleed(kick):
    assert max(ducks_db(played(*4 * [recorded(kick)]))) < -8


def test_a_snare_does_not_cut_a_held_sub_short():
    key = played(KICK, bass(50, duration=1.5), 2 * recorded("drum_snare_hard"))
    assert max(ducks_db(key)) < -6


def test_a_sub_that_swells_after_a_kick_ducks():
    sub = bass(50, duration=1.5)
    assert max(ducks_db(played(KICK, sub * np.linspace(0, 2, len(sub), dtype=np.float32)))[2:]) < -6


def test_the_block_size_does_not_matter():
    key = played(KICK, TOM, KICK, TOM)
    whole, cut = (play_keyed(pyrt.Engine(RATE, channels=1, duck_db=12), BASS, key, n) for n in (10**6, 97))
    assert np.array_equal(whole, cut)


@pytest.mark.parametrize("kick", ["drum_heavy_kick", "drum_bass_hard", "bd_tek", "bd_klub", "bd_zum"])
def test_a_kick_with_no_note_to_join_bends_the_bass_once_at_most(kick):
    y = pyrt.render(BASS, RATE, sidechain=played(*4 * [recorded(kick)]), align=1)
    assert max(abs(cents_from(part(y, s, s + 0.11), 55)) for s in np.arange(0.7, 2.2, 0.05)) < 30


def test_a_tom_on_the_note_does_not_pull_the_bass():
    x = bass(130, 0.4, duration=2.4)
    pulled, left = (pyrt.render(x, RATE, sidechain=played(first, TOM), align=1) for first in (0 * KICK, KICK))
    assert abs(part(pulled - x, 0.7, 1)).max() > 0.1
    assert abs(part(left - x, 0.7, 1)).max() < 0.01


@pytest.mark.parametrize("frame", [128, 1024])
@pytest.mark.parametrize("kick", ["bd_haus", "bd_boom", "bd_808", "bd_sone", "bd_fat"])
def test_ducking_and_aligning_together_put_no_spike_on_the_bass(kick, frame):
    key = played(*4 * [recorded(kick)])
    y = pyrt.render(BASS, RATE, sidechain=key, duck_db=9, align=1, frame=frame)
    above = np.fft.irfft(np.fft.rfft(y) * np.clip(np.fft.rfftfreq(len(y), 1 / RATE) / 200 - 4.5, 0, 1))
    assert abs(part(above, 0.1, 2.2)).max() < 0.001 * abs(BASS).max()
    assert abs(y).max() < 1.05 * abs(BASS).max()
