"""`pyrt.transcribe` and `pyrt transcribe`."""

import csv
from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile

import pyrt
from pyrt._demo.loop import synthesize_drums
from pyrt._native import layout
from pyrt._transcribe.line import C_EVENT
from pyrt.cli import main

RATE = 22050
LINE = [(0.1, 0.5, 33), (0.6, 1.0, 33), (1.1, 1.5, 40), (1.6, 2.1, 28)]


def played(rows, rate=RATE, level=0.1):
    """Plucked strings, a little stiff. Each row is a start, an end and a key."""
    out = np.zeros(round((max(end for _, end, _ in rows) + 0.2) * rate))
    for start, end, key in rows:
        t, hertz = np.arange(round((end - start) * rate)) / rate, 440 * 2 ** ((key - 69) / 12)
        string = sum(
            np.exp(-(2 + k / 2) * t) / k * np.sin(2 * np.pi * hertz * k * np.sqrt(1 + 5e-5 * k * k) * t)
            for k in range(1, 13)
        )
        out[round(start * rate) :][: len(t)] += level * string * np.minimum((end - start - t) / 0.01, 1)
    return out


def check(notes, rows):
    assert list(notes["note"]) == [key for _, _, key in rows]
    assert notes["start"] == pytest.approx([start for start, _, _ in rows], abs=0.01)
    assert notes["end"] == pytest.approx([end for _, end, _ in rows], abs=0.08)


def read_midi(path):
    """Rows of start, end, key, velocity and channel."""
    now, rows, sounding = 0, [], {}
    for message in mido.MidiFile(path):
        now += message.time
        if message.type == "note_on":
            assert message.note not in sounding
            rows.append(sounding.setdefault(message.note, [now, 0, message.note, message.velocity]))
            rows[-1].append(message.channel)
        elif message.type == "note_off":
            sounding.pop(message.note)[1] = now
    assert not sounding
    return np.array(rows).reshape(-1, 5)


@pytest.fixture
def line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("line.wav", played(LINE), RATE, "FLOAT")
    return pyrt.transcribe(played(LINE), RATE)


def test_events_are_laid_out_as_in_c():
    assert layout("pyrt_event")[0] == C_EVENT.itemsize
    assert list(layout("pyrt_event")[1].values()) == [field[1] for field in C_EVENT.fields.values()]


@pytest.mark.parametrize("voices", [1, 3])
def test_a_line_gives_its_notes_and_no_more(voices):
    check(pyrt.transcribe(played(LINE), RATE, voices=voices), LINE)


@pytest.mark.parametrize("keys", [(33, 40), (36, 41), (31, 47), (38, 45, 54), (33, 43, 49, 54)])
def test_a_chord_that_is_played_twice(keys):
    rows = [(start, start + 0.7, key) for start in (0.1, 0.9) for key in keys]
    notes = pyrt.transcribe(played(rows), RATE, voices=4)
    check(notes, rows)
    assert abs(notes["cents"]).max() < 10


def test_an_octave_stands_out_from_the_lower_notes_harmonics():
    rows = [(0.1, 0.8, 33), (0.1, 0.8, 45)]
    check(pyrt.transcribe(played(rows[:1]) + played(rows[1:], level=0.2), RATE, voices=2), rows)


def test_a_note_rings_on_under_the_next():
    rows = [(0.1, 1.3, 33), (0.6, 1.3, 43)]
    check(pyrt.transcribe(played(rows), RATE, voices=2), rows)


def test_no_more_notes_sound_than_there_are_voices():
    assert len(pyrt.transcribe(played([(0.1, 0.8, key) for key in (38, 45, 54)]), RATE, voices=2)) == 2


@pytest.mark.parametrize("voices", [1, 2])
def test_velocity_follows_the_level(voices):
    rows = [(0.1, 0.7, key) for key in (33, 43)[:voices]]
    loud, soft = (pyrt.transcribe(played(rows, level=level), RATE, voices=voices) for level in (0.2, 0.02))
    assert loud["velocity"] - soft["velocity"] == pytest.approx([42] * voices, abs=2)


@pytest.mark.parametrize("voices", [1, 4])
def test_what_has_no_note_gives_none(voices, rng):
    for audio in [], np.zeros((RATE, 2)), np.full(RATE, np.nan), [0.5], 0.1 * rng.standard_normal(RATE):
        notes = pyrt.transcribe(audio, RATE, voices=voices)
        assert (len(notes), notes.dtype.names) == (0, ("start", "end", "note", "cents", "velocity"))


@pytest.mark.parametrize("rate", [8000, 44100.5, 192000])
def test_any_rate_and_a_sound_that_is_cut_off(rate):
    mono = played([(0, 1, 36), (0, 1, 43)], rate)[: round(0.5 * rate)]
    check(pyrt.transcribe(np.c_[mono, mono], rate, voices=2), [(0, 0.5, 36), (0, 0.5, 43)])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"voices": 5}, "voices must be a whole number from 1 to 4"),
        ({"voices": "2"}, "voices must be a number"),
        ({"focus": "kik"}, "did you mean 'kick'"),
        ({"focus": "kick", "voices": 2}, "voices must be 1"),
        ({"rate": 100, "voices": 2}, "sample_rate"),
    ],
)
def test_wrong_arguments_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        pyrt.transcribe(np.zeros(10), **{"rate": RATE} | options)


def test_the_table(line, capsys):
    assert main(["transcribe", "line.wav"]) == 0
    rows = [row.split() for row in capsys.readouterr().out.splitlines()[1:]]
    assert [row[3] for row in rows] == ["A1", "A1", "E2", "E1"]
    assert [float(row[0]) for row in rows] == pytest.approx(line["start"], abs=0.001)


@pytest.mark.parametrize("bpm", [20, 93.5, 400])
def test_another_reader_finds_the_notes_in_the_midi_file(line, bpm):
    assert main(["transcribe", "line.wav", "-o", "line.mid", "--bpm", str(bpm)]) == 0
    expected = np.c_[line["start"], line["end"], line["note"], line["velocity"], np.zeros(4)]
    assert read_midi("line.mid") == pytest.approx(expected, abs=0.002)
    tempos = [message.tempo for message in mido.MidiFile("line.mid") if message.type == "set_tempo"]
    assert tempos == [mido.bpm2tempo(bpm)]


def test_kicks_go_to_the_drum_channel(line):
    soundfile.write("drums.wav", synthesize_drums(48000)[:91000], 48000)  # snares at 0.5 and 1.5 s
    assert main("transcribe drums.wav -o drums.mid --focus kick".split()) == 0
    assert read_midi("drums.mid")[:, [0, 2, 4]] == pytest.approx(np.array([[0, 36, 9], [1, 36, 9]]), abs=0.01)


def test_a_folder_goes_on_past_a_bad_file(line, capsys):
    Path("in/sub").mkdir(parents=True)
    for name in "=a.wav", "sub/b.wav", "sub/b.flac":
        soundfile.write(f"in/{name}", played(LINE[:1]), RATE)
    Path("in/bad.wav").write_text("no audio")
    for output in "out", "all.csv":
        assert main(["transcribe", "in", "-o", output]) == 1
        assert "bad.wav" in capsys.readouterr().err
    saved = {path.as_posix(): list(read_midi(path)[:, 2]) for path in Path("out").rglob("*.*")}
    assert saved == {"out/=a.mid": [33], "out/sub/b.wav.mid": [33], "out/sub/b.flac.mid": [33]}
    rows = list(csv.DictReader(Path("all.csv").read_text().splitlines()))
    assert [row["file"] for row in rows] == ["./=a.wav", "sub/b.flac", "sub/b.wav"]
    assert {(row["note"], row["name"], row["pyrt_transcription"]) for row in rows} == {("33", "A1", "1")}


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("line.wav -o line.wav", 2, ".mid or .csv"),
        (". -o all.mid", 2, "a folder for MIDI files"),
        ("line.wav --voices 0", 2, "voices"),
        ("line.wav -o a.mid --bpm nan", 2, "bpm must be from"),
        ("line.wav --bpm 90", 2, "MIDI file"),
        ("line.wav -o no/a.mid", 1, "folder does not exist"),
        ("missing.wav -o a.mid", 1, "missing.wav"),
        ("missing -o no/out", 1, "missing"),
    ],
)
def test_a_wrong_command_gets_one_line_and_writes_nothing(line, capsys, words, status, cause):
    assert main(["transcribe", *words.split()]) == status
    (error,) = capsys.readouterr().err.splitlines()
    assert cause in error
    assert [path.name for path in Path().iterdir()] == ["line.wav"]
