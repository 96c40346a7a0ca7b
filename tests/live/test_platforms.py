"""What other systems bring: Windows' host APIs and code pages, other libraries, and AIFF's limit."""

import os
import sys
from types import SimpleNamespace

import pytest
from live_support import looped, offline, read
from numpy.testing import assert_array_equal

import pyrt
from pyrt._live.devices import portaudio
from pyrt._live.recording import take

from support import kick_and_bass, run_pyrt


@pytest.mark.parametrize(
    ("name", "rate"), [(None, 48000), ("Scarlett", 48000), ("scarlett mme", 44100), (0, 44100)]
)
def test_wasapi_is_preferred(monkeypatch, name, rate):
    card = {"name": "Scarlett", "max_input_channels": 2, "max_output_channels": 2}
    windows = SimpleNamespace(
        default=SimpleNamespace(device=(0, 0)),
        query_devices=lambda: [
            card | {"hostapi": n, "default_samplerate": hz} for n, hz in enumerate([44100, 48000])
        ],
        query_hostapis=lambda: [
            {"name": api, "default_input_device": n, "default_output_device": n}
            for n, api in enumerate(["MME", "Windows WASAPI"])
        ],
    )
    monkeypatch.setattr(portaudio, "_sounddevice", lambda: windows)
    assert portaudio.SoundCard(name, name, duplex=True).default_rate_hz == rate


def test_a_sounddevice_without_a_private_name_gets_a_clear_error(monkeypatch):
    future = SimpleNamespace(__version__="9.0", _ffi=None, _lib=None, _exit_handler=None)
    monkeypatch.setitem(sys.modules, "sounddevice", future)
    with pytest.raises(OSError, match=r"sounddevice 9\.0 lacks _StreamBase.*pip install"):
        portaudio._sounddevice.__wrapped__()


@pytest.mark.filterwarnings("ignore:cannot write")
def test_an_aiff_take_stops_whole_at_its_limit(monkeypatch, tmp_path):
    monkeypatch.setattr(take, "AIFF_MAX_BYTES", 150000)
    loop, path = kick_and_bass(channels=2), tmp_path / "take.aiff"
    options = {"input": loop, "record": path, "seconds": 0.5, "shed": False}
    with (
        pytest.raises(OSError, match=r"ends early.*at most 4 GB"),
        pyrt.Stream(pyrt.Engine(48000, 2), "virtual", None, **options) as stream,
    ):
        stream.wait()
    data, samples = path.read_bytes(), read(path)
    assert int.from_bytes(data[4:8]) + 8 == len(data) <= 150000
    assert len(samples)
    assert_array_equal(samples, offline(looped(loop, len(samples)), 48000))


def test_a_name_outside_the_consoles_code_page_fails_nothing(tmp_path):
    flags = "--device", "virtual", "--osc-port", 0, "--seconds", 0.05, "--no-shed"
    result = run_pyrt(
        "run", *flags, "--record", tmp_path / "低.wav", env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert (result.returncode, result.stderr) == (0, "")
    assert "\\u4f4e.wav" in result.stdout
    assert len(read(tmp_path / "低.wav")) == 2400
