"""`focus="kick"` and `rest_db`."""

import numpy as np
import pytest
from sounds import RATE, at, burst, click, drum, hits, level_db, saw, seconds, snare, swept_kick

import pyrt

from support import error_db, sonic_pi

THUD = swept_kick(90, 0.01) * np.exp(-seconds(0.45) / 0.1) + at(click(), 0, round(0.45 * RATE))
LENGTH = round(2.6 * RATE)
KICKS_S, OTHERS_S = [0.1, 1.0, 1.11, 2.1], [0.4, 0.7, 1.4, 1.7]
KICKS = hits([THUD, 0.3 * THUD, THUD, THUD], KICKS_S, LENGTH)  # The first, a soft one and a double count.
OTHERS = hits([snare(), burst(5000, 15000, 0.02), drum(110, 0.05), snare(1)], OTHERS_S, LENGTH)
LOOP = np.float32(KICKS + OTHERS)
ALONE = {"focus": "kick", "rest_db": -90}


def gains_db(y, x, starts_s, length_s):
    spans = [slice(round(s * RATE), round((s + length_s) * RATE)) for s in starts_s]
    return np.array([level_db(y[span], x[span]) for span in spans])


def played(engine, x, block):
    return np.concatenate([engine.process(x[i : i + block]) for i in range(0, len(x), block)])


@pytest.mark.parametrize("level", [1, 0.003])
def test_the_kicks_stay_and_the_other_drums_go(level):
    y = pyrt.render(level * LOOP, RATE, **ALONE) / level
    assert abs(gains_db(y, KICKS, KICKS_S, 0.05)).max() < 0.5
    assert error_db(y, KICKS) < error_db(LOOP, KICKS) - 20


def test_at_the_shortest_frame_the_other_drums_mostly_go():
    y = pyrt.render(LOOP, RATE, frame=128, **ALONE)
    assert error_db(y, KICKS) < error_db(LOOP, KICKS) - 6


@pytest.mark.parametrize(
    "settings", [{"attack_db": 6}, {"pitch": -3}, {"decay": 0.5}, {"tone_db": -9}], ids=str
)
def test_a_stage_acts_on_the_kick_as_if_it_were_alone(settings):
    change = pyrt.render(LOOP, RATE, focus="kick", **settings) - LOOP
    assert gains_db(change, LOOP, OTHERS_S, 0.05).max() < -25
    assert error_db(change[: RATE // 3], (pyrt.render(KICKS, RATE, **settings) - KICKS)[: RATE // 3]) < -20


@pytest.mark.parametrize("name", ["bd_808", "bd_haus", "bd_klub", "bd_tek", "bd_zome", "drum_heavy_kick"])
def test_a_lone_recorded_kick_passes_whole(name):
    x, rate = sonic_pi(name)
    assert error_db(pyrt.render(x, rate, **ALONE), x) < -25


def test_in_a_recorded_loop_the_hats_go_and_the_low_end_stays():
    x, rate = sonic_pi("loop_breakbeat")
    before, after = (abs(np.fft.rfft(a[:, 0])) for a in (x, pyrt.render(x, rate, **ALONE)))
    hertz = np.fft.rfftfreq(len(x), 1 / rate)
    assert level_db(after[hertz < 80], before[hertz < 80]) > -2.5
    assert level_db(after[hertz > 2000], before[hertz > 2000]) < -5


@pytest.mark.parametrize("settings", [{"focus": "kick"}, {"rest_db": -90}, {**ALONE, "mix": 0}], ids=str)
def test_neutral_is_exact(settings):
    assert np.array_equal(pyrt.render(LOOP, RATE, **settings), LOOP)


def test_the_stems_are_the_kicks():
    stems = pyrt.split(LOOP, RATE, focus="kick")
    assert error_db(sum(stems), pyrt.render(LOOP, RATE, **ALONE)) < -100


@pytest.mark.parametrize("frame", [128, 1024])
def test_the_block_size_makes_no_difference(frame):
    first, second = (pyrt.Engine(RATE, 1, frame=frame, pitch=2, **ALONE) for _ in range(2))
    assert np.array_equal(played(first, LOOP[:RATE], 37), played(second, LOOP[:RATE], 5000))


@pytest.mark.parametrize("frame", [128, 1024])
def test_switching_does_not_click(frame):
    engine, x = pyrt.Engine(RATE, 1, frame=frame, rest_db=-90), np.float32(saw(110, 1, top_hz=400))
    parts = []
    for i, part in enumerate(np.split(x, 5)):
        engine.set(focus=i % 2)
        parts.append(engine.process(part))
    assert level_db(parts[3][4800:], parts[2][4800:]) < -40
    assert abs(np.diff(np.concatenate(parts)[4800:-2400], 3)).max() < 1e-3 * abs(x).max()


@pytest.mark.parametrize("factor", [0.8, 1.5])
def test_a_stretch_treats_the_kick_alone_too(factor):
    plain = pyrt.stretch(LOOP, RATE, factor)
    alone, punchy = (
        pyrt.stretch(LOOP, RATE, factor, **s) for s in (ALONE, {"focus": "kick", "attack_db": 6})
    )
    kicks_s, others_s = np.multiply(KICKS_S, factor), np.multiply(OTHERS_S, factor)
    assert abs(gains_db(alone, plain, kicks_s, 0.02)).max() < 1
    assert gains_db(alone, plain, others_s, 0.03).max() < -20
    assert gains_db(punchy, plain, kicks_s, 0.015) == pytest.approx(6, abs=1)
    assert abs(gains_db(punchy, plain, others_s, 0.015)).max() < 0.5
    assert np.array_equal(pyrt.stretch(LOOP, RATE, factor, focus="kick"), plain)
