"""What other systems bring: Windows' host APIs and code pages, other libraries, and AIFF's limit."""

import os
import sys
from types import SimpleNamespace
from unittest import mock

import pytest
from live_support import looped, offline, read
from numpy.testing import assert_array_equal

import pyrt
from pyrt._live.devices import portaudio, sound_server
from pyrt._live.devices.channels import ChannelMap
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


def fake_card(monkeypatch, api, name, channels):
    sd = mock.MagicMock(PortAudioError=KeyError, WasapiSettings=dict)
    sd.default.device = 0, 0
    widths = {"max_input_channels": channels, "max_output_channels": channels}
    sd.query_devices.return_value = [{"name": name, "hostapi": 0, "default_samplerate": 48000} | widths]
    sd.query_hostapis.return_value = [{"name": api, "default_input_device": 0, "default_output_device": 0}]
    monkeypatch.setattr(portaudio, "_sounddevice", lambda: sd)
    monkeypatch.setattr(portaudio, "address", id)
    monkeypatch.setattr(sound_server, "server_rate_hz", lambda: 48000)
    return sd


@pytest.mark.parametrize(
    ("api", "settings", "chosen", "expected"),
    [
        ("Windows WASAPI", dict, ChannelMap(), ({"auto_convert": True}, (1, 2))),
        ("Windows WASAPI", dict, ChannelMap((1,), (3, 4)), ({"auto_convert": True}, (8, 8))),
        ("ASIO", dict, ChannelMap((1,), (3, 4)), (None, (1, 4))),
    ],
)
def test_wasapi_converts_but_never_remixes_chosen_channels(monkeypatch, api, settings, chosen, expected):
    sd = fake_card(monkeypatch, api, "Scarlett", 8)
    sd.WasapiSettings = settings
    portaudio.SoundCard(None, None, True, chosen).open(None, 44100, 1, None)
    opened = sd._StreamBase.call_args.kwargs
    assert (opened["extra_settings"], opened["channels"]) == expected


def test_pulseaudio_gives_left_and_right_and_refuses_the_rest(monkeypatch):
    fake_card(monkeypatch, "ALSA", "default", 32)
    assert portaudio.SoundCard(None, None, True, ChannelMap((1,), (1,))).channels_for(1) == (2, 2)
    with pytest.raises(OSError, match="cannot reach output 4; name the card's own device"):
        portaudio.SoundCard(None, None, True, ChannelMap(outputs=(3, 4)))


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
