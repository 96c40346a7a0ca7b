"""`render`, `split` and `stretch` on a folder."""

import signal
import threading
from pathlib import Path

import numpy as np
import pytest
import soundfile
from file_support import lines, read, snapshot, stopped_while_writing

import pyrt
from pyrt.cli import _convert, main

from support import kick_and_bass, run_pyrt

RATE = 44100
SOUND = kick_and_bass(0.1, 2, RATE)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def library(*names):
    """Files under lib, each with a sound of its own."""
    for index, name in enumerate(names):
        path = Path("lib", name)
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, SOUND[index * 100 :], RATE, format="FLAC" if name.endswith("flac") else "WAV")
    return names


def files(folder):
    return {path.relative_to(folder).as_posix() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("line", ["render {} {} --noise-db -9", "stretch {} {} --factor 1.5"])
def test_a_folder_keeps_its_tree_and_each_file_is_as_if_alone(capfd, line):
    names = library("a.wav", "b.WAV", "808 é/a.flac", "808 é/deep/c.aiff")
    Path("lib/notes.txt").write_text("words")
    Path("lib/._a.wav").write_text("a resource fork")
    Path("lib/808 é/up").symlink_to("..")
    assert main(line.format("lib", "new/out").split()) == 0
    assert lines(capfd) == ["pyrt: 4 of 4 files done; copied 1 that did not look like audio"]
    assert files("new/out") == {*names, "notes.txt"}
    assert Path("new/out/notes.txt").read_text() == "words"
    command, _, _, *flags = line.split()
    for name in names:
        assert main([command, f"lib/{name}", "alone.wav", *flags]) == 0
        np.testing.assert_array_equal(read(f"new/out/{name}"), read("alone.wav"))


def test_bad_files_are_listed_at_the_end_and_stop_no_other(capfd):
    library("b.wav", "z.wav")
    Path("lib/a.wav").write_text("not audio")
    Path("lib/link.wav").symlink_to("gone")
    soundfile.write("lib/slow.wav", SOUND, 4000)
    Path("lib/z.wav").write_bytes(Path("lib/z.wav").read_bytes()[:5000])
    assert main("render lib out".split()) == 1
    assert files("out") == {"b.wav", "z.wav"}
    expected = ["z.wav is truncated", "2 of 5 files done", "lib/a.wav", "lib/link.wav", "lib/slow.wav"]
    assert all(part in line for part, line in zip(expected, lines(capfd), strict=True))


def test_names_that_would_collide_lose_nothing():
    folders = {"a.wav": "a.wav", "a.flac": "a.flac", "a.wav.flac": "a 2.wav", "b.wav": "b", "b/c.wav": "b/c"}
    library(*folders)
    assert main("split lib out".split()) == 0
    assert len(files("out")) == 3 * len(folders)
    for name, folder in folders.items():
        for stem, expected in pyrt.split(read(f"lib/{name}"), RATE)._asdict().items():
            np.testing.assert_array_equal(read(f"out/{folder}/{stem}.wav"), expected)


def test_audio_under_a_name_that_cannot_be_written_becomes_wav():
    library("kick", "kick.wav", "snare.dat")
    assert main("render lib out".split()) == 0
    for name, result in [("kick", "kick 2.wav"), ("kick.wav", "kick.wav"), ("snare.dat", "snare.dat.wav")]:
        np.testing.assert_array_equal(read(f"out/{result}"), read(f"lib/{name}"))


def test_an_output_inside_the_input_is_not_read_again():
    library("a.wav")
    for _ in range(2):
        assert main("render lib lib/out".split()) == 0
    assert files("lib") == {"a.wav", "out/a.wav"}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("render lib lib/../lib", "is the input"),
        ("render lib .", "is one of the inputs"),
        ("render lib lib/a.wav", "cannot make the folder"),
        ("split empty out", "no audio files"),
    ],
)
def test_a_job_that_cannot_work_is_refused_before_it_starts(capfd, line, cause):
    library("a.wav", "lib/a.wav")
    Path("empty").mkdir()
    before = snapshot()
    assert main(line.split()) == 1
    (message,) = lines(capfd)
    assert cause in message
    assert snapshot() == before


def test_each_core_has_a_file_at_once(monkeypatch):
    library("a.wav", "b.wav", "c.wav")
    together = threading.Barrier(3, timeout=30)
    monkeypatch.setattr(_convert, "_core_count", lambda: 3)
    monkeypatch.setattr(_convert.Conversion, "apply", lambda *_: together.wait())
    assert main("render lib out".split()) == 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_drops_the_files_under_way_and_those_that_wait(number):
    Path("lib").mkdir()
    for name in "abc":
        soundfile.write(f"lib/{name}.wav", np.tile(SOUND, (1000, 1)), RATE)
    assert stopped_while_writing("split lib out", number) == (1, "pyrt: interrupted\n")
    assert files("out") == set()


@pytest.mark.parametrize("line", ["render lib out", "render lib/a.wav o.wav", "split lib/a.wav out"])
def test_progress_shows_on_a_terminal(monkeypatch, line):
    library("a.wav")
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    done = run_pyrt(*line.split())
    assert done.returncode == 0
    assert "100%" in done.stderr
