"""The table that `pyrt analyze` makes of a folder."""

import csv
import os
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from pyrt.cli import main

RATE = 48000
TONE = 0.5 * np.sin(2 * np.pi * 49.34 * np.arange(RATE // 4) / RATE)
SAVE = ["analyze", "pack", "-o", "table.csv"]


@pytest.fixture(autouse=True)
def pack(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pack/sub").mkdir(parents=True)
    soundfile.write("pack/sub/bass.wav", np.c_[TONE / 2, TONE], RATE)


def saved():
    with open("table.csv", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_each_file_has_a_row(capsys):
    soundfile.write("pack/silent.wav", np.zeros(2 * RATE), RATE)
    Path("pack/readme.txt").write_text("words")
    assert main(SAVE) == 0
    silent, bass = saved()
    assert list(bass) == "file note cents hertz confidence length_s peak_dbfs pyrt_notes".split()
    assert list(silent.values()) == ["silent.wav", "", "", "", "", "2.0", "", "1"]
    assert (bass["file"], bass["note"], bass["length_s"]) == ("sub/bass.wav", "G1", "0.25")
    assert float(bass["cents"]) == pytest.approx(12, abs=1)
    assert float(bass["hertz"]) == pytest.approx(49.34, abs=0.03)
    assert float(bass["confidence"]) > 0.5
    assert bass["peak_dbfs"] == "-6.02"
    cells = capsys.readouterr().out.splitlines()[2].split()
    assert [cells[0], *cells[4:]] == ["G1", "0.250", "-6.02", "sub/bass.wav"]


def test_bad_files_are_named_and_the_rest_is_done(capsys):
    Path("pack/bad.wav").write_text("words")
    soundfile.write("pack/slow.wav", TONE, 1000)
    assert main(SAVE) == 1
    assert [row["file"] for row in saved()] == ["sub/bass.wav"]
    bad, slow = capsys.readouterr().err.splitlines()
    assert "bad.wav" in bad
    assert "slow.wav" in slow


def test_an_older_table_stays_if_no_file_can_be_read():
    Path("pack/sub/bass.wav").write_text("words")
    Path("table.csv").write_text("older")
    assert main(SAVE) == 1
    assert Path("table.csv").read_text() == "older"


@pytest.mark.parametrize("name", ["=1+1.wav", "+3.wav", "-6 dB.wav", "@home, é.wav", " =1.wav"])
def test_a_name_like_a_formula_stays_text_and_a_path(name):
    os.rename("pack/sub/bass.wav", f"pack/{name}")
    assert main(SAVE) == 0
    assert saved()[0]["file"] == f"./{name}"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_name_that_is_not_text_is_escaped(capsys):
    os.rename("pack/sub/bass.wav", b"pack/a\n\xff.wav")
    assert main(SAVE) == 0
    assert saved()[0]["file"] == "a\n\\udcff.wav"
    assert capsys.readouterr().out.endswith("a\\n\\udcff.wav\n")


def test_the_table_does_not_replace_a_sound(capsys):
    before = Path("pack/sub/bass.wav").read_bytes()
    assert main(["analyze", "pack", "-o", "pack/sub/bass.wav"]) == 1
    assert "is the input" in capsys.readouterr().err
    assert Path("pack/sub/bass.wav").read_bytes() == before


@pytest.mark.parametrize("flags", [["--plot", "out.png"], ["--atoms", "3"]])
def test_the_flags_of_a_fit_are_refused(flags, capsys):
    assert main([*SAVE, *flags]) == 2
    assert f"{flags[0]} is for one file" in capsys.readouterr().err
