"""What holds for any settings and any signal, however hostile."""

import math

import numpy as np
import pytest
import pywt
from hypothesis import given, settings
from hypothesis import strategies as st

import pyrt
from pyrt._lookahead import prescan
from pyrt._offline import separated
from pyrt._params import PARAMS
from pyrt._stretch import stretched

from support import kick_and_bass

EXAMPLES = settings(max_examples=150)
# As in tests/c/fuzz.c: a sinusoid fitted to a sharp edge overshoots, but anything unstable soon passes this.
HEADROOM = 16

RATES = st.sampled_from([48000, 8000, 44100, 96000, 192000]) | st.floats(8000, 192000)
METHODS = st.sampled_from(["pursuit", "joint", "peaks"])
WAVELETS = [
    name for family in ("haar", "db", "sym", "coif", "bior", "rbio") for name in pywt.wavelist(family)
]
FIXED = st.fixed_dictionaries(
    {"method": METHODS},
    optional={
        "frame": st.sampled_from([2**n for n in range(7, 14)]),
        "wavelet": st.sampled_from(WAVELETS),
        "levels": st.integers(1, 10),
    },
)


def values(param):
    if param.scale == "toggle":
        return st.booleans()
    if param.scale == "integer":
        return st.integers(int(param.minimum), int(param.maximum))
    return st.floats(param.minimum, param.maximum)


LIVE = st.fixed_dictionaries({}, optional={name: values(param) for name, param in PARAMS.items()})
SHAPES = {
    "music": lambda i, period: kick_and_bass(len(i) / 48000),
    "tone": lambda i, period: np.sin(2 * np.pi * i / period),
    "sweep": lambda i, period: np.sin(np.pi * i * i / len(i) / period),
    "saw": lambda i, period: 2 * (i / period % 1) - 1,
    "hiss": lambda i, period: np.random.default_rng(period).uniform(-1, 1, len(i)),
    "nyquist": lambda i, period: (-1.0) ** i,
    "impulses": lambda i, period: 1.0 * (i % period == 0),
    "dc": lambda i, period: np.ones(len(i)),
}
LEVELS = st.sampled_from([0.5, 1, 1e-3]) | st.sampled_from([1e30, np.nan, np.inf, -3e38, 1e-40, 1e-20, 0])
PASSAGES = st.tuples(st.sampled_from(list(SHAPES)), LEVELS, st.integers(1, 4000), st.integers(3, 1500))


@st.composite
def signals(draw):
    """Passages that jump from one shape and level to the next. Each channel is the last, a little later."""
    with np.errstate(all="ignore"):
        mono = np.concatenate(
            [
                (level * SHAPES[shape](np.arange(n), period).astype(float)).astype(np.float32)
                for shape, level, n, period in draw(st.lists(PASSAGES, min_size=1, max_size=5))
            ]
        )
    channels = draw(st.integers(1, 2) | st.integers(1, 8))
    return np.column_stack([np.roll(mono, 37 * channel) for channel in range(channels)])


def taken_as(x):
    """The input by the documented rule: what is not finite is silence, and the rest is limited."""
    return np.clip(np.where(np.isfinite(x), x, 0).astype(float), -(2.0**32), 2.0**32)


def assert_bounded(out, x, *params):
    def most_db(*names):
        return max([0, *(given.get(name, 0) for given in params for name in names)])

    shaped_db = most_db("attack_db") + 24 * any(given.get("decay", 1) > 1 for given in params)
    gain = 10 ** (
        (most_db("tone_db", "transient_db", "noise_db", "rest_db") + shaped_db + most_db("output_db")) / 20
    )
    assert np.isfinite(out).all()
    assert np.abs(out).max(initial=0) <= HEADROOM * gain * np.abs(taken_as(x)).max()


def flushed(x, engine):
    return np.pad(x, [(0, engine.latency), (0, 0)])


@EXAMPLES
@given(signals(), RATES, FIXED, LIVE, st.lists(LIVE, max_size=4), st.lists(st.integers(1, 700), min_size=1))
def test_an_engine_is_bounded_and_the_same_for_any_blocks(x, rate, fixed, first, changes, blocks):
    def play(cuts):
        engine = pyrt.Engine(rate, x.shape[1], **fixed, **first)
        out = []
        for part, change in zip(
            np.array_split(flushed(x, engine), len(changes) + 1), [{}, *changes], strict=True
        ):
            engine.set(**change)
            out += [engine.process(block) for block in np.split(part, cuts[cuts <= len(part)])]
        return np.concatenate(out)

    whole = play(np.array([], int))
    assert_bounded(whole, x, first, *changes)
    np.testing.assert_array_equal(play(np.cumsum(np.resize([0, *blocks], 300))), whole)


@EXAMPLES
@given(signals(), signals(), RATES, FIXED, LIVE)
def test_a_reset_forgets_any_signal(before, x, rate, fixed, live):
    used, new = (pyrt.Engine(rate, 1, **fixed, **live) for _ in range(2))
    used.process(before[:, 0])
    used.reset()
    x = flushed(x, new)[:, 0]
    np.testing.assert_array_equal(used.process(x), new.process(x))


@EXAMPLES
@given(signals(), RATES, FIXED)
def test_neutral_settings_give_the_input(x, rate, fixed):
    denormal = np.finfo(np.float32).tiny
    np.testing.assert_allclose(pyrt.render(x, rate, **fixed), taken_as(x), rtol=0, atol=denormal)


@EXAMPLES
@given(signals(), RATES, FIXED, LIVE)
def test_stems_are_bounded_and_sum_to_the_input(x, rate, fixed, live):
    engine = pyrt.Engine(rate, x.shape[1], **fixed, **live)
    stems = np.concatenate([*separated(engine, [x], with_rest=True)], axis=1, dtype=float)
    np.testing.assert_array_equal(stems[:3], pyrt.split(x, rate, **fixed, **live))
    assert engine.params["focus"] or not stems[3].any()
    assert_bounded(stems, x)
    # The noise is two float32 subtractions, each of which rounds or flushes once.
    rounding = np.finfo(np.float32).eps * np.abs(stems).sum(axis=0) + 3 * np.finfo(np.float32).tiny
    assert (np.abs(stems.sum(axis=0) - taken_as(x)) <= rounding).all()


@EXAMPLES
@given(signals(), RATES, FIXED, LIVE, st.floats(0.25, 4), st.lists(st.integers(0, 8000), max_size=8))
def test_a_stretch_is_bounded_and_the_same_for_any_blocks(x, rate, fixed, live, factor, cuts):
    whole = pyrt.stretch(x, rate, factor, **fixed, **live)
    assert whole.shape == (round(len(x) * factor), x.shape[1])
    assert_bounded(whole, x, live)
    engine = pyrt.Engine(rate, x.shape[1], **fixed, **live)
    prescan(engine, np.split(x, sorted(cuts)))
    np.testing.assert_array_equal(
        np.concatenate([*stretched(engine, np.split(x, sorted(cuts)), factor)]), whole
    )


@EXAMPLES
@given(signals(), RATES, METHODS, st.none() | st.integers(32, 3000), st.integers(1, 24), st.floats(-150, 0))
def test_a_model_is_bounded_and_within_its_budget(x, rate, method, frame, atoms, floor_db):
    model = pyrt.analyze(x, rate, frame, atoms, method, floor_db)
    assert len(model.atoms) <= atoms * x.shape[1] * math.ceil(len(x) / (frame or len(x)))
    assert all(np.isfinite(model.atoms[field]).all() for field in model.atoms.dtype.names)
    assert_bounded(model.synthesize(), x)


@pytest.mark.parametrize("level", [1e-18, 1e-20, 1e-30])
def test_a_stretch_does_not_amplify_hiss_whose_power_underflows(level, rng):
    x = level * rng.standard_normal(8000)
    assert np.std(pyrt.stretch(x, 48000, 4), dtype=float) < 1.5 * level
