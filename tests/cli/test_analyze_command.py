"""What `pyrt analyze` prints and draws."""

import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import soundfile
from matplotlib.image import imread

import pyrt
from pyrt._model.analysis import srer_db
from pyrt._model.atoms import ATOM
from pyrt._model.plot import draw
from pyrt.cli import main
from pyrt.cli._plotting import shown_srer

RATE = 48000
TONE = 0.5 * np.sin(2 * np.pi * 49.34 * np.arange(RATE // 4) / RATE)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", TONE, RATE)


@pytest.mark.parametrize(
    ("x", "note"),
    [(TONE, "G1, +12 cents, 49.3 Hz"), (0 * TONE, "no clear pitch"), (TONE[:0], "no clear pitch")],
    ids=["tone", "silence", "empty"],
)
def test_the_note_is_printed_and_the_picture_saved(x, note, capsys):
    soundfile.write("$_$.wav", x, RATE)  # matplotlib would read this title as a broken formula
    assert main(["analyze", "$_$.wav", "--plot", "out.png"]) == 0
    printed = capsys.readouterr()
    assert printed.out.endswith(f"Note:  {note}\n")
    assert not printed.err
    assert imread("out.png").std() > 0


def test_the_picture_shows_the_loudest_channels_atoms_and_stems():
    x = np.float32(np.column_stack([0.1 * TONE, TONE]))
    atoms = [(0, 0, 100, 900, 0, 1, 0, 0, 0), (1, 4800, 2400, 200, -100, 1, 0, 0, 0)]
    model = pyrt.Model(np.array(atoms, ATOM), RATE, x.shape)
    _, panel, *stems = draw(x, model, model.synthesize(), pyrt.Stems(0.6 * x, 0.3 * x, 0.1 * x), "").axes
    (line,) = panel.collections[-1].get_segments()
    np.testing.assert_allclose(line[[0, -1]], [(0.1, 250), (0.15, 150)])
    peaks = {axes.get_ylabel(): axes.lines[0].get_ydata().max() for axes in stems}
    assert peaks == pytest.approx({"tone": 0.3, "transient": 0.15, "noise": 0.05}, rel=1e-3)


@pytest.mark.parametrize(
    ("flags", "status", "cause"),
    [
        ("--frame 31", 2, "frame must be"),
        ("--frame none", 2, "'whole'"),
        ("--plot out.wav", 2, "end its name in .png"),
        ("--plot a.png -o a.png", 2, "both"),
        ("--plot gone/a.png -o a.csv", 1, "its folder does not exist"),
    ],
)
def test_a_wrong_flag_gets_one_line_and_writes_nothing(flags, status, cause, capsys):
    assert main(f"analyze in.wav {flags}".split()) == status
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message
    assert list(Path().iterdir()) == [Path("in.wav")]


def test_only_the_plot_needs_matplotlib(monkeypatch, capsys):
    monkeypatch.delitem(sys.modules, "pyrt._model.plot")
    for name in [name for name in sys.modules if name.startswith("matplotlib")]:
        monkeypatch.setitem(sys.modules, name, None)
    assert main(["analyze", "in.wav"]) == 0
    assert main(["analyze", "in.wav", "--plot", "out.png"]) == 1
    (message,) = capsys.readouterr().err.splitlines()
    assert "pip install matplotlib" in message


def test_a_doubtful_note_is_called_a_guess(capsys):
    t = np.arange(RATE // 4) / RATE
    notes = [0.5 * np.exp(-12 * t) * np.sin(2 * np.pi * hertz * t) for hertz in (49, 62, 73)]
    soundfile.write("in.wav", np.concatenate(notes), RATE)
    assert main(["analyze", "in.wav", "--atoms", "1"]) == 0
    assert "Hz (a guess: low confidence, 0." in capsys.readouterr().out


@pytest.mark.parametrize("frame", [1000, 70001, "whole"])
def test_a_file_in_blocks_gives_the_figures_and_atoms_of_the_whole_sound(frame, capsys):
    x = np.resize(TONE, 75000)[:, None] + np.random.default_rng(0).normal(0, 0.01, (75000, 2))
    x = np.float32(x * np.linspace(1, 0.1, len(x))[:, None])
    soundfile.write("in.wav", x, RATE, "FLOAT")
    assert main(f"analyze in.wav --atoms 2 --frame {frame} -o atoms.csv".split()) == 0
    model, saved = pyrt.analyze(x, RATE, None if frame == "whole" else frame, 2), pyrt.Model.load("atoms.csv")
    np.testing.assert_array_equal(saved.atoms, model.atoms)
    assert saved.shape == x.shape
    srer, atoms, note = (line.split(None, 1)[1] for line in capsys.readouterr().out.splitlines())
    assert srer == shown_srer(srer_db(x, model.synthesize()))
    assert int(atoms) == len(model.atoms)
    assert note.startswith(str(pyrt.note(x, RATE)))


def test_memory_does_not_grow_with_the_length():
    def peak_bytes(seconds):
        soundfile.write("in.wav", np.resize(TONE, seconds * RATE), RATE)
        tracemalloc.start()
        try:
            assert main(["analyze", "in.wav", "--atoms", "1"]) == 0
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak_bytes(5) + 500_000 > peak_bytes(15)  # 10 s of samples take 1.9 MB
