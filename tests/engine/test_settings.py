"""The engine's settings, and the errors for wrong ones."""

import copy
import subprocess
import sys
import threading

import numpy as np
import pytest

import pyrt
from pyrt._params import PARAMS

from support import kick_and_bass

RATE = 48000
each_param = pytest.mark.parametrize("param", PARAMS.values(), ids=PARAMS)


@each_param
def test_a_parameter_starts_at_its_default_and_takes_both_ends_of_its_range(param):
    engine = pyrt.Engine(RATE)
    latency = engine.latency
    assert engine.params[param.name] == param.default
    for value in (param.minimum, param.maximum):
        engine.set(**{param.name: value})
        assert engine.params[param.name] == value
        assert engine.latency == latency


@each_param
def test_a_bad_value_is_refused_with_the_name_and_the_range(param):
    for value in (param.minimum - 1, param.maximum + 1, np.nan, np.inf, 10**400, "1", None, [0], 1j):
        with pytest.raises(ValueError, match=f"^{param.name} must be .*{param.span}"):
            pyrt.Engine(RATE, **{param.name: value})


@each_param
def test_a_fader_spans_the_range_and_clamps_beyond_it(param):
    assert [param.from_norm(p) for p in (-1, 0, 1, 2)] == [param.minimum] * 2 + [param.maximum] * 2
    assert param.from_norm(param.to_norm(param.default)) == pytest.approx(param.default)
    assert param.clamp(param.maximum + 1) == param.maximum


def test_values_read_back_as_they_were_given():
    given = {"tone_db": 0.1, "atoms": np.int64(7), "mix": np.float32(0.25), "bypass": np.True_}
    params = pyrt.Engine(RATE, **given).params
    assert {name: params[name] for name in given} == given
    assert (type(params["atoms"]), type(params["bypass"])) == (int, bool)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sample_rate": 100}, "sample_rate.*8,?000 to 192,?000"),
        ({"sample_rate": np.nan}, "sample_rate.*8,?000 to 192,?000"),
        ({"sample_rate": "48000"}, "sample_rate must be a number"),
        ({"channels": 0}, "channels.*1 to 8"),
        ({"channels": 9}, "channels.*1 to 8"),
        ({"channels": 2**40}, "channels.*1 to 8"),
        ({"frame": 0}, "frame.*128 to 8,?192"),
        ({"frame": 1000}, "frame.*power of two"),
        ({"levels": 0}, "levels.*1 to 10"),
        ({"levels": 11}, "levels.*1 to 10"),
        ({"levels": 2.5}, "levels.*1 to 10"),
        ({"method": "guess"}, "method.*pursuit"),
        ({"wavelet": "db0"}, "wavelet.*db0"),
        ({"wavelet": "db4\0"}, "wavelet must be a name"),
        ({"atoms": 2.5}, "atoms must be a whole number from 1 to 256"),
        ({"bypass": 0.5}, "bypass must be on or off"),
        ({"transient": 3}, "unknown setting 'transient'; did you mean 'transient_db'"),
        ({"zzz": 3}, "unknown setting 'zzz'; choose from tone_db, "),
    ],
)
def test_a_wrong_setting_is_named(settings, message):
    with pytest.raises(ValueError, match=message):
        pyrt.Engine(**{"sample_rate": RATE} | settings)


def test_one_wrong_value_leaves_all_unset():
    engine = pyrt.Engine(RATE)
    with pytest.raises(ValueError, match="mix"):
        engine.set(tone_db=3, mix=2)
    assert engine.params["tone_db"] == 0


def test_fixed_settings_read_back_and_cannot_change():
    fixed = {"sample_rate": 44100, "channels": 3, "frame": 256, "wavelet": "db2", "levels": 3}
    engine = pyrt.Engine(**fixed)
    for name, value in fixed.items():
        assert getattr(engine, name) == value
        with pytest.raises(AttributeError):
            setattr(engine, name, value)
        with pytest.raises(ValueError, match=f"{name} is fixed"):
            engine.set(**{name: value})


@pytest.mark.parametrize(("rate", "frame"), [(22050, 512), (44100, 1024), (48000, 1024), (192000, 4096)])
def test_the_default_frame_is_the_one_nearest_22_ms(rate, frame):
    assert pyrt.Engine(rate).frame == frame


def test_repr_makes_the_same_engine():
    engine = pyrt.Engine(44100, 1, frame=256, noise_db=-3, bypass=True)
    again = eval(repr(engine), {"Engine": pyrt.Engine})
    assert (again.params, again.latency, again.sample_rate) == (engine.params, engine.latency, 44100)


def test_copying_is_refused_because_it_would_share_the_audio_state():
    with pytest.raises(TypeError, match="cannot be copied"):
        copy.copy(pyrt.Engine(RATE))


def test_a_second_thread_can_set_but_not_process_or_reset(monkeypatch):
    engine, x = pyrt.Engine(RATE), kick_and_bass(0.1, 2)
    inside, finish = threading.Event(), threading.Event()

    def held(array):
        inside.set()
        finish.wait(30)
        return pyrt._native.pointer(array)

    monkeypatch.setattr(pyrt._engine, "pointer", held)
    first = threading.Thread(target=engine.process, args=[x])
    first.start()
    try:
        assert inside.wait(30)
        engine.set(mix=0.5)
        for second in (engine.reset, lambda: engine.process(x)):
            with pytest.raises(RuntimeError, match="processing in another thread"):
                second()
    finally:
        finish.set()
        first.join()
    assert engine.process(x).any()


def test_importing_pyrt_loads_no_heavy_library():
    code = "import sys; from pyrt import *; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "pyrt._core" in loaded.split()
    assert not {"sounddevice", "matplotlib", "numba", "rich"} & set(loaded.split())
