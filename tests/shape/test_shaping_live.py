"""What holds for all the stages that shape a hit."""

import numpy as np
import pytest
from shaping import RATE, boom, part, play

import pyrt

from support import error_db, kick_and_bass

ALL = {"attack_db": 9, "attack_ms": 40, "decay": 0.6, "tune": 6, "ceiling_dbfs": -9}


@pytest.mark.parametrize(("frame", "latency"), [(None, 1280), (128, 240)])
def test_blocks_make_no_difference_and_no_latency_is_added(frame, latency):
    x = kick_and_bass(0.5, 2)
    assert pyrt.Engine(RATE, frame=frame, **ALL).latency <= latency
    whole, *others = (play(pyrt.Engine(RATE, frame=frame, **ALL), x, block) for block in (None, 37, 1000))
    assert all(np.array_equal(other, whole) for other in others)


@pytest.mark.parametrize("name", ["attack_db", "decay", "tune", "ceiling_dbfs"])
def test_a_quiet_channel_is_treated_as_the_loud_one_is(name):
    x = boom(48, sweep_hz=120)
    y = pyrt.render(np.c_[x, -x / 8], RATE, **{name: ALL[name]})
    assert error_db(y[:, 0], x) > -25
    assert error_db(-8 * y[:, 1], y[:, 0]) < -60


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("attack_db", -12, 12),
        ("attack_db", 12, 0),
        ("attack_ms", 100, 5),
        ("decay", 4, 0.25),
        ("decay", 0.25, 1),
        ("tune", 6, 10),
        ("tune", 6, 0),
        ("ceiling_dbfs", -24, 24),
    ],
)
def test_a_jump_in_the_middle_of_a_hit_makes_no_click(name, first, second):
    hit = boom(48, 0.15, 0.5)
    x, when = np.tile(hit, 2), len(hit) + round(0.2 * RATE)
    settings = {"attack_db": 12 * (name == "attack_ms"), "attack_ms": 100, name: first}
    engine = pyrt.Engine(RATE, 1, **settings)
    y = play(engine, x, 240, lambda start: start >= when and engine.set(**{name: second}))
    y, steady = (part(z[len(hit) :], 0.04, 0.3) for z in (y, play(pyrt.Engine(RATE, 1, **settings), x)))
    assert error_db(y, steady) > -30
    assert abs(np.diff(y, 2)).max() < 1e-3 * abs(y).max()
