"""The keyed stages in a running engine: following a note, blocks, jumps, bypass and mix."""

import numpy as np
import pytest
from keyed import KICK_S, bass, placed, play_keyed
from shaping import RATE, boom, cents_from, part, share_above_db

import pyrt

BASS = bass(55, 0.3, duration=0.9)
KICK = placed(boom(55, 0.1, 0.4, sweep_hz=100), BASS)
KEYED = {"duck_db": 12, "align": 1}


def engine(**settings):
    return pyrt.Engine(RATE, channels=1, **settings)


def test_a_kick_follows_the_bass_line():
    notes = 49, 49, 58.27, 43.65
    line = np.concatenate([bass(hertz, harmonics=5, duration=0.7) for hertz in notes])
    kicks = np.tile(placed(boom(52, 0.15, 0.45, sweep_hz=100), line[: len(line) // 4], 0.2), 4)
    y = play_keyed(engine(tune="sidechain"), kicks, line)
    for i, hertz in list(enumerate(notes))[1:]:  # live, the first hit's note is not known yet
        assert abs(cents_from(part(y, 0.8 * i + 0.3, 0.8 * i + 0.6), hertz)) < 15


def test_the_block_size_does_not_matter():
    settings = {**KEYED, "tune": "sidechain", "pitch": 0.5}
    whole, *others = (play_keyed(engine(**settings), BASS, KICK, block) for block in (10**6, 37, 1024))
    assert all(np.array_equal(whole, y) for y in others)


def test_an_unused_sidechain_changes_nothing():
    settings = {"pitch": 2, "tone_db": -3, "attack_db": 4}
    assert np.array_equal(*(play_keyed(engine(**settings), BASS, key) for key in (KICK, 0 * KICK)))


def test_a_silent_sidechain_changes_nothing():
    assert np.array_equal(play_keyed(engine(**KEYED, tune="sidechain"), BASS, 0 * KICK), BASS)


def test_bypass_gives_the_input_and_mix_a_share_of_the_change():
    wet, half, dry = (
        play_keyed(engine(**KEYED, **more), BASS, KICK) for more in ({}, {"mix": 0.5}, {"bypass": 1})
    )
    assert abs(wet - BASS).max() > 0.1
    assert np.array_equal(dry, BASS)
    assert half == pytest.approx((wet + BASS) / 2, abs=1e-6)


@pytest.mark.parametrize("frame", [128, 1024])
@pytest.mark.parametrize("settings", [{"duck_db": 24, "duck_release_ms": 10}, {"align": 1}, KEYED])
def test_a_kick_causes_no_click(settings, frame):
    y = play_keyed(engine(frame=frame, **settings), BASS, KICK)
    assert abs(y - BASS).max() > 0.1
    assert share_above_db(part(y, KICK_S - 0.15, KICK_S + 0.25), 1000) < -70


@pytest.mark.parametrize("frame", [128, 1024])
@pytest.mark.parametrize(("name", "top"), [("duck_db", 24), ("align", 1), ("bypass", 1)])
def test_a_jump_causes_no_click(name, top, frame):
    jumps = {block: {name: top * (i % 2)} for i, block in enumerate(range(30, 80, 7))}
    y = play_keyed(engine(frame=frame, **KEYED), BASS, bass(55, duration=0.9), changes=jumps)
    assert share_above_db(part(y, 0.1, 0.8), 1000) < -70
