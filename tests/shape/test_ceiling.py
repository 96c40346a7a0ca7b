"""`ceiling_dbfs`."""

import numpy as np
import pytest
from shaping import RATE, boom, part, play, share_above_db

import pyrt
from pyrt._params import PARAMS

from support import kick_and_bass


@pytest.mark.parametrize(("rate", "frame"), [(48000, None), (48000, 128), (44100, None), (96000, None)])
def test_it_is_never_passed_while_every_parameter_jumps(rate, frame, rng):
    engine = pyrt.Engine(rate, frame=frame)
    names = [name for name in PARAMS if name not in ("bypass", "ceiling_dbfs")]
    shares = []
    for block in np.array_split(4 * kick_and_bass(0.6, 2, rate), 100):
        param, dbfs = PARAMS[rng.choice(names)], rng.uniform(-24, 0)
        engine.set(
            **{param.name: rng.choice([param.minimum, param.maximum, param.default])}, ceiling_dbfs=dbfs
        )
        shares.append(float(abs(engine.process(block)).max()) / 10 ** (dbfs / 20))
    assert 0.99 < max(shares) <= 1


@pytest.mark.parametrize("frame", [None, 128])
@pytest.mark.parametrize("hertz", [30, 40, 100])
def test_a_low_note_is_turned_down_and_not_distorted(hertz, frame):
    y = part(pyrt.render(boom(hertz, np.inf, 0.8), RATE, ceiling_dbfs=-18, frame=frame), 0.1, 0.7)
    assert 20 * np.log10(abs(y).max()) == pytest.approx(-18, abs=0.1)
    assert share_above_db(y, 1.7 * hertz) < -80


@pytest.mark.parametrize("settings", [{}, {"attack_db": 6, "decay": 2, "pitch": 2}])
def test_below_it_the_sound_is_untouched(settings):
    x = kick_and_bass(0.4, 2)
    free = pyrt.render(x, RATE, **settings)
    dbfs = 20 * np.log10(abs(free).max()) + 0.1
    assert np.array_equal(pyrt.render(x, RATE, ceiling_dbfs=dbfs, **settings), free)


def test_after_a_loud_hit_the_sound_is_exact_again():
    x = boom(decay_s=0.2, duration=1.2)
    y = play(pyrt.Engine(RATE, 1, ceiling_dbfs=-12), x)
    assert abs(y).max() < 0.6 * abs(x).max()
    assert np.array_equal(part(y, 0.9, 1.2), part(x, 0.9, 1.2))


@pytest.mark.parametrize("factor", [0.5, 1.7])
def test_it_holds_in_a_stretch(factor):
    y = pyrt.stretch(kick_and_bass(0.4, 2), RATE, factor, ceiling_dbfs=-9, attack_db=12, output_db=6)
    assert 0.95 < float(abs(y).max()) / 10 ** (-9 / 20) <= 1


def test_the_fade_at_the_end_of_a_stretch_stays_under_the_ceiling():
    """Its gain starts within rounding of 1, and each rate rounds in its own way."""
    for rate in range(96000, 192001, 4000):
        buzz = np.r_[(-1.0) ** np.arange(rate // 20), 0]
        assert float(abs(pyrt.stretch(buzz, rate, 0.5, ceiling_dbfs=-20, output_db=12)).max()) <= 0.1
