"""The commands run, devices and demo, with no sound card."""

import os
import re

import numpy as np
import pytest
import soundfile
from live_support import (
    assert_one_line,
    looped,
    offline,
    read,
)
from numpy.testing import assert_allclose, assert_array_equal

from pyrt import Engine, render
from pyrt._demo.loop import synthesize_loop
from pyrt._demo.scenes import SCENE_SECONDS, SCENES, changes_at, synthesize_input, synthesize_sidechain
from pyrt._note import note
from pyrt.cli import main

from support import run_pyrt

RATE = 44100


@pytest.fixture
def loop(rng, tmp_path):
    path = tmp_path / "loop.wav"
    soundfile.write(path, rng.uniform(-0.5, 0.5, 3000), RATE, "FLOAT")
    return path


@pytest.fixture
def no_portaudio(tmp_path):
    """An environment in which sounddevice cannot find its library."""
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    paths = [str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])]
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths)}


def test_run_records_the_seconds_asked_for_with_the_flags_settings(loop, tmp_path, capsys):
    take = tmp_path / "take.wav"
    flags = ["--device", "virtual", "--osc-port", "0", "--seconds", "0.2", "--noise-db", "-9"]
    assert main(["run", *flags, "--input", str(loop), "--record", str(take)]) == 0
    assert_array_equal(read(take), offline(looped(read(loop), 8820), RATE, noise_db=-9))
    assert "xruns" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        (["--block", "0"], 2, "block must be a whole number from 1 to 8192"),
        (["--seconds", "soon"], 2, "seconds must be a number"),
        (["--sample-rate", "100"], 2, "sample_rate must be"),
        (["--input", "loop.wav", "--record", "./loop.wav"], 2, "is the input"),
        (["--input", "missing.wav"], 1, "missing.wav"),
        (["--record", "nowhere/take.wav"], 1, "folder does not exist"),
    ],
)
def test_a_wrong_flag_gets_one_line(loop, monkeypatch, capsys, flags, status, words):
    monkeypatch.chdir(loop.parent)
    assert main(["run", "--device", "virtual", "--osc-port", "0", *flags]) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line


def test_without_portaudio_run_says_what_to_install(no_portaudio):
    assert_one_line(run_pyrt("run", env=no_portaudio), 1, "libportaudio2", "virtual")


def test_without_portaudio_devices_still_lists_the_virtual_one(no_portaudio):
    result = run_pyrt("devices", env=no_portaudio)
    assert_one_line(result, 0, "libportaudio2")
    assert "virtual" in result.stdout


def tail_hz(audio, start):
    """The strongest frequency of the kick at `start` seconds, once its sweep has slowed."""
    tail = audio[round((start + 0.08) * 48000) :][:7200, 0]
    return np.argmax(abs(np.fft.rfft(tail * np.hanning(len(tail)), 20 * 48000))) / 20


def test_without_portaudio_the_demo_retunes_its_kick_and_saves_the_stems(no_portaudio, tmp_path):
    seconds = 3 * SCENE_SECONDS
    result = run_pyrt("demo", "--seconds", seconds, cwd=tmp_path, env=no_portaudio)
    assert (result.returncode, result.stderr) == (0, "")
    assert all(word in result.stdout for word in ["virtual", "Latency", "Load"])
    assert float(re.search(r"^Own +([\d.]+)% worst block", result.stdout, re.MULTILINE)[1]) > 0
    names = "demo", "input", "tone", "transient", "noise"
    demo, loop, *stems = (read(tmp_path / "out" / f"{name}.wav") for name in names)
    assert_allclose(sum(stems), loop, atol=1e-5)
    assert len(demo) == seconds * 48000
    # Scenes come by OSC, so when they land is not exact. The end of the take is well inside the third.
    source = looped(loop, len(demo))
    assert_array_equal(demo[:48000], offline(source[:48000], 48000))
    assert_allclose(demo[-4800:], offline(source, 48000, **SCENES[2].params)[-4800:], atol=1e-4)
    late = Engine(48000).latency / 48000
    for start in 2.5, 3.0:  # kicks of the second bar, with no bass note under them
        semitones = 12 * np.log2(tail_hz(demo, start + late) / tail_hz(loop, start))
        assert semitones == pytest.approx(5, abs=0.1)


@pytest.mark.parametrize("rate", [44100, 48000])
def test_no_scene_of_the_demo_clips(rate):
    loop = synthesize_loop(rate)
    peaks = [np.abs(offline(loop, rate, **scene.params)).max() for scene in SCENES]
    assert min(peaks) > 0.02 and max(peaks) < 1


def test_the_demo_takes_its_drum_loop_apart():
    def kicks_and_snares(title):
        """How much is left of each, on the beats of the scene's bar."""
        bar = next(bar for bar, scene in enumerate(SCENES) if scene.title == title)
        dry = sound[bar * 4 * beat : (bar + 1) * 4 * beat]
        out = render(dry, RATE, **SCENES[bar].params)
        left = np.divide(*(x.reshape(4, beat, 2)[:, : beat // 5].std(axis=(1, 2)) for x in (out, dry)))
        return left[::2], left[1::2]

    sound, beat = synthesize_input(RATE), round(SCENE_SECONDS * RATE / 4)
    kicks, snares = kicks_and_snares("Its kick alone")
    assert kicks.min() > 0.9 and snares.max() < 0.1
    kicks, snares = kicks_and_snares("All but its kick")
    assert kicks.max() < 0.2 and snares.min() > 0.9


def test_the_demos_kick_ducks_its_held_bass():
    bar = next(bar for bar, scene in enumerate(SCENES) if "duck_db" in scene.params)
    length = round(SCENE_SECONDS * RATE)
    span = slice(bar * length, (bar + 1) * length)
    bass = synthesize_input(RATE)[span]
    out = render(
        bass, RATE, sidechain=looped(synthesize_sidechain(RATE), span.stop)[span], **SCENES[bar].params
    )
    under_a_kick = slice(RATE // 2 + 1000, RATE // 2 + 5000)
    assert out[under_a_kick].std() < 0.65 * bass[under_a_kick].std()


@pytest.mark.parametrize(("name", "band_hz"), [("sub", (38, 44)), ("harmonics", (100, 340))])
def test_the_demo_adds_to_its_held_bass(name, band_hz):
    bar = next(bar for bar, scene in enumerate(SCENES) if name in scene.params)
    length = round(SCENE_SECONDS * RATE)
    bass, params = synthesize_input(RATE)[bar * length : (bar + 1) * length, 0], SCENES[bar].params
    hz = np.fft.rfftfreq(length, 1 / RATE)
    on, off = (
        np.linalg.norm(np.fft.rfft(render(bass, RATE, **given))[(hz > band_hz[0]) & (hz < band_hz[1])])
        for given in (params, params | {name: 0})
    )
    assert on > 1.5 * off


def test_the_demo_ends_on_its_kick_in_c_with_the_other_scenes_undone():
    engine = Engine(48000)
    for bar in range(len(SCENES)):
        engine.set(**changes_at(bar))
    assert engine.params == Engine(48000, **SCENES[-1].params).params
    out = engine.process(synthesize_input(48000)[-round(SCENE_SECONDS * 48000) :])
    assert note(out[24000:], 48000).name == "C2"


def test_an_input_at_a_rate_out_of_range_is_named(tmp_path, capsys):
    soundfile.write(tmp_path / "slow.wav", [0.0, 0.5], 4000)
    assert main(["run", "--device", "virtual", "--input", str(tmp_path / "slow.wav")]) == 1
    assert "slow.wav: sample_rate" in capsys.readouterr().err
