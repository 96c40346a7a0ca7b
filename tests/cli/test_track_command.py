"""`pyrt track`"""

import numpy as np
import pytest
import soundfile
from matplotlib.image import imread

import pyrt
from pyrt._tracks.plot import draw
from pyrt.cli import main

from support import error_db

RATE = 44100


@pytest.fixture(autouse=True)
def bass(tmp_path, monkeypatch):
    """Two harmonics on the left, and three on the right."""
    monkeypatch.chdir(tmp_path)
    t = np.arange(RATE) / RATE
    columns = [sum(0.2 * np.sin(2 * np.pi * 110 * k * t) for k in range(1, n + 1)) for n in (2, 3)]
    soundfile.write("bass.wav", np.column_stack(columns) * np.hanning(RATE)[:, np.newaxis], RATE, "FLOAT")
    return soundfile.read("bass.wav", dtype="float32")[0]


def test_it_saves_draws_and_reports_the_partials(bass, capsys):
    assert main("track bass.wav -o bass.sdif --plot bass.png".split()) == 0
    tracks = pyrt.Tracks.load("bass.sdif")
    srer = -error_db(tracks.synthesize(), bass)
    assert srer > 30
    assert capsys.readouterr().out == f"SRER:     {srer:.1f} dB\nPartials: 5\n"
    assert imread("bass.png").std() > 0
    lines = draw(bass, tracks, bass, "").axes[1].collections[-1].get_segments()
    assert sorted(np.median(line[:, 1]) for line in lines) == pytest.approx([110, 220, 330], abs=0.5)


def test_the_flags_are_the_options_of_track(bass, tmp_path):
    flags = "--method mq --window 4096 --hop 300 --floor-db -30 --min-seconds 0.2"
    assert main(f"track bass.wav -o command.sdif {flags}".split()) == 0
    pyrt.track(bass, RATE, "mq", window=4096, hop=300, floor_db=-30, min_seconds=0.2).save("call.sdif")
    assert (tmp_path / "command.sdif").read_bytes() == (tmp_path / "call.sdif").read_bytes()


@pytest.mark.parametrize("length", [0, 500])
def test_silence_has_no_partials(length, capsys):
    soundfile.write("silence.wav", np.zeros(length), RATE)
    assert main("track silence.wav -o none.sdif --plot none.png".split()) == 0
    assert capsys.readouterr().out == "SRER:     none, the file is silent\nPartials: 0\n"
    assert pyrt.Tracks.load("none.sdif").shape == (length, 1)


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("bass.wav --method hcf", 2, "did you mean 'hfc'"),
        ("bass.wav --window 3", 2, "window must be"),
        ("bass.wav --hop x", 2, "hop must be"),
        ("bass.wav --plot a.txt", 2, "end its name in"),
        ("bass.wav -o a.png --plot a.png", 2, "both the partials and the plot"),
        ("bass.wav -o bass.wav", 1, "is the input"),
        ("bass.wav -o nowhere/a.sdif", 1, "folder does not exist"),
        ("missing.wav -o a.sdif", 1, "missing.wav"),
    ],
)
def test_a_mistake_gets_one_line_and_writes_nothing(words, status, cause, capsys, tmp_path):
    assert main(["track", *words.split()]) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert [file.name for file in tmp_path.iterdir()] == ["bass.wav"]
