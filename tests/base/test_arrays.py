"""The arrays that go in and come out."""

import numpy as np
import pytest

import pyrt
from pyrt._offline import BLOCK

from support import error_db, kick_and_bass

RATE = 48000


@pytest.mark.parametrize("shape", [(0,), (0, 2), (1,), (1, 1), (5, 8), (700,), (BLOCK,), (BLOCK + 1, 2)])
def test_results_are_float32_of_the_same_shape_and_lined_up(shape, rng):
    x = rng.uniform(-0.5, 0.5, shape)
    stems = pyrt.split(x, RATE)
    for out in (pyrt.render(x, RATE), *stems, pyrt.analyze(x, RATE, atoms=1).synthesize()):
        assert (out.shape, out.dtype) == (shape, np.float32)
    np.testing.assert_allclose(pyrt.render(x, RATE), x, atol=1e-6)
    np.testing.assert_allclose(sum(stems), x, atol=1e-6)


def test_render_is_the_engine_without_its_latency():
    x = kick_and_bass(1, 2)
    engine = pyrt.Engine(RATE, transient_db=6)
    expected = engine.process(np.pad(x, [(0, engine.latency), (0, 0)]))[engine.latency :]
    np.testing.assert_array_equal(pyrt.render(x, RATE, transient_db=6), expected)


def read_only(x):
    x = x.copy()
    x.flags.writeable = False
    return x


@pytest.mark.parametrize(
    "store",
    [
        np.copy,
        np.asfortranarray,
        read_only,
        np.ndarray.tolist,
        pytest.param(lambda x: x.astype(np.float64), id="float64"),
        pytest.param(lambda x: x.astype(">f4"), id="big-endian"),
        pytest.param(lambda x: np.repeat(x, 2, axis=0)[::2], id="strided"),
        pytest.param(lambda x: x[::-1].copy()[::-1], id="backwards"),
        pytest.param(lambda x: np.ndarray(x.shape, x.dtype, b"\0" + x.tobytes(), 1), id="unaligned"),
    ],
)
def test_storage_makes_no_difference_and_the_input_is_never_changed(store):
    x = kick_and_bass(0.1, 2)
    x[10] = np.nan
    block = store(x)
    expected = pyrt.Engine(RATE, noise_db=6).process(x.copy())
    np.testing.assert_array_equal(pyrt.Engine(RATE, noise_db=6).process(block), expected)
    np.testing.assert_array_equal(block, x)


@pytest.mark.parametrize("dtype", [np.int8, np.int16, np.int32, np.int64])
def test_integers_are_scaled_from_their_full_range(dtype):
    lowest = np.iinfo(dtype).min
    x = np.array([lowest, 0, -(lowest // 2)], dtype)
    assert pyrt.render(x, RATE, bypass=True).tolist() == [-1, 0, 0.5]


def test_a_list_of_python_integers_is_not_scaled():
    assert error_db(pyrt.render([0, 1, 0], RATE), [0, 1, 0]) < -120


@pytest.mark.parametrize("function", [pyrt.render, pyrt.split, pyrt.analyze])
@pytest.mark.parametrize(
    ("audio", "message"),
    [
        (np.zeros((2, 1000)), "transpose"),
        (np.zeros((1000, 9)), "1 to 8 channels, not 9"),
        (np.zeros((1000, 0)), "1 to 8 channels, not 0"),
        (np.zeros((4, 2, 2)), r"\(n,\) or \(n, channels\)"),
        ("kick.wav", r"\(n,\) or \(n, channels\)"),
        (np.zeros(10, np.uint8), "not uint8"),
        (np.zeros(10, complex), "not complex128"),
    ],
)
def test_what_is_not_audio_is_refused(function, audio, message):
    with pytest.raises(ValueError, match=message):
        function(audio, RATE)


@pytest.mark.parametrize(
    ("shape", "hint"), [((64,), "channels=1"), ((64, 3), "channels=3"), ((2, 5), "transpose")]
)
def test_a_block_must_have_the_engines_channels(shape, hint):
    with pytest.raises(ValueError, match=rf"takes shape \(n, 2\).*{hint}"):
        pyrt.Engine(RATE).process(np.zeros(shape))


@pytest.mark.parametrize("shape", [(0,), (0, 2)])
def test_an_empty_block_gives_an_empty_block(shape):
    assert pyrt.Engine(RATE).process(np.zeros(shape)).shape == shape
