"""Presets."""

import json

import numpy as np
import pytest
import soundfile
from live_support import OscClient
from sounds import RATE, at, click, coloured_noise, kick, level_db, saw
from spectra import treble

import pyrt
from pyrt._presets import BUILT_IN
from pyrt.cli import main

from support import ROOT, kick_and_bass

# Version 1, with every key. It must load in every release.
VERSION_1 = """\
# Café
pyrt_preset = 1
tone_db = -1.5
transient_db = 6
noise_db = -12
pitch = 2
pitch_below_hz = 300
atoms = 16
sensitivity = 0.7
mix = 0.9
output_db = -3
bypass = false
frame = 512
method = "joint"
wavelet = "db4"
levels = 3
"""
SETTINGS = {
    "tone_db": -1.5,
    "transient_db": 6,
    "noise_db": -12,
    "pitch": 2,
    "pitch_below_hz": 300,
    "atoms": 16,
}
SETTINGS |= {"sensitivity": 0.7, "mix": 0.9, "output_db": -3, "bypass": False}
SETTINGS |= {"frame": 512, "method": "joint", "wavelet": "db4", "levels": 3}


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_version_1_loads_however_an_editor_saved_it(tmp_path, encoding, ending):
    (tmp_path / "a.toml").write_bytes(VERSION_1.replace("\n", ending).encode(encoding))
    assert pyrt.load_preset(tmp_path / "a.toml") == SETTINGS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("transiant_db = 3", "'transiant_db'; did you mean 'transient_db'"),
        ("noise-db = 3", "did you mean 'noise_db'"),
        ("pyrt_preste = 1", "did you mean 'pyrt_preset'"),
        ("pitch = 30", "pitch must be a number from -12 to 12"),
        ("\n", "is empty"),
        ("pitch =\xa030", "pitch must be"),
        ("tune = 'H'", "tune must be one of off, C, C#"),
        ("pitch = nan", "pitch must be"),
        ("pitch = '3'", "pitch must be"),
        ("method = 'fast'", "method.*pursuit"),
        ("frame = [1]", "frame must be"),
        ("sample_rate = 48000", "sample_rate comes from the audio"),
        ("[settings]\nmix = 1", r"remove the line \[settings\]"),
        ("mix = 1\n\npitch = 0,5\n", "line 3.*decimal point"),
        ("mix = 1\nmix = 0\n", "line 2"),
        ("pyrt_preset = 2", "upgrade pyrt"),
        ("pyrt_preset = true", "version"),
        pytest.param("mix = " + "[" * 5000, "nested", id="nested"),
        pytest.param("#" * 2**21, "over the limit", id="huge"),
    ],
)
def test_a_mistake_gets_the_file_and_the_cause(tmp_path, text, words):
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    with pytest.raises(ValueError, match=rf"a\.toml.*{words}"):
        pyrt.load_preset(tmp_path / "a.toml")


def test_a_name_is_forgiving_and_a_wrong_one_gets_the_nearest():
    assert pyrt.load_preset("More click") == pyrt.load_preset("more-click")
    with pytest.raises(ValueError, match="did you mean 'denoise'"):
        pyrt.load_preset("denoize")
    with pytest.raises(FileNotFoundError, match=r"cannot read denoise\.toml"):
        pyrt.load_preset("denoise.toml")


def test_the_built_in_presets_do_what_their_names_say():
    def change_db(preset, x, above_hz):
        return level_db(
            treble(pyrt.render(x, RATE, **pyrt.load_preset(preset)), above_hz), treble(x, above_hz)
        )

    hit, hissy = kick() + at(click(), 0, len(kick())), saw(55, top_hz=500) + coloured_noise(0, 1) / 5
    assert change_db("more-click", hit, 3000) > 5
    assert change_db("tone-only", hit, 3000) < -20
    assert change_db("denoise", hissy, 3000) < -18
    assert change_db("clean-sub", saw(55), 1000) < -15
    assert change_db("denoise", hissy, 20) == pytest.approx(0, abs=0.3)
    assert change_db("clean-sub", saw(55), 20) == pytest.approx(0, abs=1)


@pytest.mark.parametrize("name", BUILT_IN)
def test_no_built_in_preset_clips_a_full_scale_kick(name):
    hit = kick() + at(click(), 0, len(kick()))
    for x in hit / abs(hit).max(), np.clip(4 * hit / abs(hit).max(), -1, 1):
        assert 0.3 < abs(pyrt.render(x, RATE, **pyrt.load_preset(name))).max() <= 1


def test_the_manual_lists_each_built_in_preset():
    page = (ROOT / "docs" / "reference" / "settings.md").read_text(encoding="utf-8")
    for name in BUILT_IN:
        values = ", ".join(f"`{key} = {json.dumps(value)}`" for key, value in pyrt.load_preset(name).items())
        assert f"| `{name}` | {values} |" in page


def test_flags_win_over_the_preset(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x = kick_and_bass(0.2)
    soundfile.write("in.wav", x, RATE, "FLOAT")
    (tmp_path / "a.toml").write_text(VERSION_1.replace("false", "true"))
    assert main("render in.wav out.wav --pitch 0 --preset a.toml --no-bypass".split()) == 0
    expected = pyrt.render(x, RATE, **SETTINGS | {"pitch": 0})
    assert np.array_equal(soundfile.read("out.wav", dtype="float32")[0], expected)


def test_a_preset_narrows_the_grid_of_bench(capsys):
    assert main("bench --preset clean-sub --method peaks --block 64 --seconds 0.2 --json".split()) == 0
    assert {row["atoms"] for row in json.loads(capsys.readouterr().out)["rows"]} == {4}


def test_stage_has_a_latency_under_5_ms():
    assert pyrt.Engine(48000, **pyrt.load_preset("stage")).latency == 235


@pytest.mark.parametrize(
    ("line", "result"),
    [
        ("render in.wav out.wav --pitch 2", "out.wav"),
        ("stretch in.wav out.wav --factor 1.5", "out.wav"),
        ("split in.wav out", "out/tone.wav"),
        (
            "run --device virtual --osc-port 0 --seconds 0.2 --no-shed --input in.wav --record out.wav",
            "out.wav",
        ),
    ],
)
def test_stage_gives_each_command_the_shortest_frame(line, result, tmp_path, monkeypatch):
    def output(flags):
        assert main(f"{line} {flags}".split()) == 0
        return soundfile.read(result)[0]

    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", kick_and_bass(0.2), RATE, "FLOAT")
    stage = output("--preset stage")
    assert np.array_equal(stage, output("--frame 128"))
    assert not np.array_equal(stage, output("--preset stage --frame 256"))


def test_a_running_engine_says_why_it_cannot_take_stage(caplog):
    engine = pyrt.Engine(RATE, 1)
    with pytest.raises(ValueError, match="frame is fixed when an engine is made"):
        engine.set(**pyrt.load_preset("stage"))
    caplog.set_level("DEBUG", "pyrt.osc")
    with pyrt.Stream(engine, "virtual", osc_port=0) as stream, OscClient(stream.osc_port) as client:
        client.send("/pyrt/preset", "stage")
        client.send("/pyrt/frame", 128)
        assert client.ask("/pyrt/latency") == pyrt.Engine(RATE, 1).latency
    assert "cannot be loaded while the engine runs; restart with --preset" in caplog.text
    assert "frame is fixed while the engine runs" in caplog.text
