"""The commands that work on files, and what all commands share."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

import pyrt
from pyrt.cli import COMMANDS, main

from support import error_db, kick_and_bass, run_pyrt

RATE = 44100


def read(path):
    return soundfile.read(path, dtype="float32")[0]


def snapshot():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def x(tmp_path, monkeypatch):
    """The samples of in.wav, in the current folder."""
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", kick_and_bass(0.2, 2, RATE), RATE, "FLOAT")
    return read("in.wav")


def test_render_writes_what_the_function_returns(x):
    assert main("render in.wav out.wav --noise-db -12 --atoms 8 --frame 512 --wavelet db2".split()) == 0
    expected = pyrt.render(x, RATE, noise_db=-12, atoms=8, frame=512, wavelet="db2")
    np.testing.assert_array_equal(read("out.wav"), expected)
    assert soundfile.info("out.wav").samplerate == RATE


@pytest.mark.parametrize("name", ["out.wav", "out.FLAC", "out.aif"])
def test_a_neutral_render_keeps_16_bit_samples_exactly(x, name):
    soundfile.write("16.wav", x, RATE, "PCM_16")
    assert main(["render", "16.wav", name]) == 0
    assert soundfile.info(name).subtype == "PCM_16"
    np.testing.assert_array_equal(read(name), read("16.wav"))


@pytest.mark.parametrize(
    ("name", "remedy", "limit"), [("o.wav", "as float", np.inf), ("o.flac", "turned down", 1)]
)
def test_going_over_full_scale_is_never_silent(x, capsys, name, remedy, limit):
    soundfile.write("16.wav", x, RATE, "PCM_16")
    assert main(["render", "16.wav", name, "--output-db", "12"]) == 0
    assert remedy in capsys.readouterr().err
    loud = read("16.wav") * 10**0.6
    np.testing.assert_allclose(read(name), loud * min(limit / abs(loud).max(), 1), atol=1e-4)


def test_split_writes_three_float_stems(x, capsys):
    assert main("split in.wav new/stems --sensitivity 0.8 --tone-db 3".split()) == 0
    assert "warning: ignoring --tone-db:" in capsys.readouterr().err
    for name, stem in pyrt.split(x, RATE, sensitivity=0.8)._asdict().items():
        np.testing.assert_array_equal(read(f"new/stems/{name}.wav"), stem)


@pytest.mark.parametrize(("flag", "frame"), [("500", 500), ("whole", None)])
def test_analyze_prints_the_fit_of_the_atoms_that_it_saves(x, capsys, flag, frame):
    assert main(f"analyze in.wav -o atoms.csv --atoms 3 --frame {flag}".split()) == 0
    model = pyrt.Model.load("atoms.csv")
    np.testing.assert_array_equal(model.atoms, pyrt.analyze(x, RATE, frame=frame, atoms=3).atoms)
    printed = capsys.readouterr().out
    assert f"SRER:  {-error_db(model.synthesize(), x):.1f} dB\n" in printed
    assert f"Atoms: {len(model.atoms)}\n" in printed


@pytest.mark.parametrize(
    ("line", "written"),
    [("render 0.wav o.wav", "o.wav"), ("split 0.wav .", "tone.wav"), ("analyze 0.wav", "0.wav")],
)
def test_a_file_without_samples_is_fine(x, line, written):
    soundfile.write("0.wav", x[:0], RATE)
    assert main(line.split()) == 0
    assert read(written).shape == (0, 2)


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("", 2, "COMMAND"),
        ("rendre in.wav out.wav", 2, "rendre"),
        ("render in.wav", 2, "OUT"),
        ("render in.wav out.wav --tone 3", 2, "--tone"),
        ("render in.wav out.wav --tone-db 25", 2, "tone_db must be a number from -90 to 24 dB, not 25"),
        ("render in.wav out.wav --mix half", 2, "mix must be a number from 0 to 1, not 'half'"),
        ("render in.wav out.wav --frame 1000", 2, "power of two"),
        ("render in.wav out.txt", 2, "end its name in .wav"),
        ("split in.wav stems --wavelet db0", 2, "db0"),
        ("analyze in.wav --atoms 0", 2, "atoms must be"),
        ("render gone.wav out.wav", 1, "cannot read gone.wav: No such file"),
        ("render text.wav out.wav", 1, "cannot read text.wav as audio"),
        ("render slow.wav out.wav", 1, "slow.wav: sample_rate"),
        ("render in.wav gone/out.wav", 1, "its folder does not exist"),
        ("render in.wav ./in.wav", 1, "is the input"),
        ("split noise.wav .", 1, "is the input"),
        ("split in.wav text.wav", 1, "cannot make the folder text.wav"),
        ("analyze in.wav -o in.wav", 1, "is the input"),
    ],
)
def test_a_fault_gets_one_line_and_harms_no_file(x, capfd, line, status, cause):
    Path("text.wav").write_text("not audio")
    soundfile.write("slow.wav", x, 4000)
    soundfile.write("noise.wav", x, RATE)
    before = snapshot()
    assert main(line.split()) == status
    (message,) = capfd.readouterr().err.splitlines()
    assert cause in message
    assert snapshot() == before


def test_an_interrupted_write_keeps_the_old_file(x, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    Path("out.wav").write_text("old")
    before = snapshot()
    monkeypatch.setattr(soundfile.SoundFile, "write", interrupt)
    assert main(["render", "in.wav", "out.wav"]) == 1
    assert snapshot() == before


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"usage: pyrt {command}" in capsys.readouterr().out


def test_the_module_runs_as_a_program():
    assert run_pyrt("--version").stdout == f"pyrt {pyrt.__version__}\n"
    assert run_pyrt("render").returncode == 2
