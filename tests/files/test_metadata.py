"""What a sample keeps beside its sound, and how it is saved."""

import io
import struct
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pytest
import soundfile
from file_support import lines, read

from pyrt._files import Reader
from pyrt._metadata import Cue, Loop, read_metadata, write_metadata
from pyrt.cli import main

RATE = 16000
BASS = 0.4 * np.sin(2 * np.pi * 55 * np.arange(2 * RATE) / RATE)
CONTAINERS = ["wav", "aiff", "flac", "ogg", "mp3"]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)


def sample(loop=(6400, 22400), sound=BASS, more=b""):
    parts = [
        chunk(b"fmt ", struct.pack("<HHIIHH", 1, 1, RATE, 2 * RATE, 2, 16)),
        chunk(b"data", np.rint(sound * 32767).astype("<i2").tobytes()),
        chunk(b"smpl", struct.pack("<15I", 0, 0, 62500, 33, 0, 0, 0, 1, 0, 0, 0, loop[0], loop[1] - 1, 0, 0)),
        chunk(b"LIST", b"adtl" + chunk(b"labl", b"\1\0\0\0drop\0")),
        chunk(b"cue ", struct.pack("<III4sIII", 1, 1, 1002, b"data", 0, 0, 1002)),
        chunk(b"acid", struct.pack("<IHHfIHHf", 2, 33, 0x8000, 0, 4, 4, 4, 120)),
        chunk(b"LIST", b"INFO" + chunk(b"INAM", "Sub é\0".encode())),
    ]
    Path("in.wav").write_bytes(chunk(b"RIFF", b"WAVE" + b"".join(parts) + more))


def metadata(name):
    with Reader(name) as reader:
        return reader.metadata()


@pytest.mark.parametrize("extension", CONTAINERS)
def test_metadata_follows_the_sound_through_each_container(capfd, extension):
    sample()
    assert main(f"stretch in.wav o.{extension} --factor 120/80 --pitch 2".split()) == 0
    assert main(f"render o.{extension} back.wav".split()) == 0
    meta = metadata("back.wav")
    assert (meta.root, meta.tempo, meta.loops) == (35, 80, [Loop(9600, 33600)])
    assert meta.cues == {1: Cue(1503, "drop")}
    assert soundfile.SoundFile(f"o.{extension}").title.startswith("Sub ")
    assert ("TITLE", "Sub é") in meta.tags
    assert len(read("back.wav")) == 3 * RATE
    assert lines(capfd) == []


def test_tune_moves_the_root_note():
    sample()
    assert main("render in.wav o.wav --tune G".split()) == 0
    assert metadata("o.wav").root == 31


@pytest.mark.parametrize("loop", [(6400, 22400), (0, 16000), (8000, 8291)])
def test_a_sustain_loop_stays_seamless_and_in_tune(loop):
    sample(loop)
    assert main("render in.wav o.wav --pitch -2".split()) == 0
    y, (start, end, *_) = read("o.wav")[:, 0], metadata("o.wav").loops[0]
    held = np.tile(y[start:end], 4 * RATE // (end - start))
    played = np.concatenate([y[:start], held, y[end:]])[400:-1600]
    assert abs(np.diff(played, 2)).max() < 0.001
    assert abs(np.fft.rfft(held, 20 * RATE)).argmax() / 20 == pytest.approx(49, abs=0.3)


def test_neutral_settings_leave_even_a_bad_loop_as_it_is(rng):
    sample((100, 9000), rng.uniform(-0.5, 0.5, RATE))
    assert main("render in.wav o.wav".split()) == 0
    np.testing.assert_array_equal(read("o.wav"), read("in.wav"))
    assert metadata("o.wav") == metadata("in.wav")


def test_a_chunk_is_kept_where_it_can_be_and_named_where_not(capfd):
    bext = chunk(b"bext", b"bass".ljust(603, b"\0"))
    sample(more=bext)
    for line in ("in.wav o.flac", "o.flac o.wav", "o.wav o.ogg"):
        assert main(["render", *line.split()]) == 0
    assert bext in Path("o.wav").read_bytes()
    assert lines(capfd) == ["pyrt: warning: o.ogg cannot hold the bext chunk"]


def test_a_tag_of_several_ogg_pages_leaves_the_sound_whole():
    soundfile.write("o.ogg", BASS, RATE)
    before, meta = read("o.ogg"), metadata("o.ogg")
    meta.tag("COMMENT", "long" * 40_000)
    write_metadata(Path("o.ogg"), "OGG", meta, RATE, len(BASS))
    np.testing.assert_array_equal(read("o.ogg"), before)
    assert metadata("o.ogg").tags == meta.tags


@pytest.mark.parametrize(
    ("extension", "mask"), [("wav", 0x60F), ("aiff", 0x60F), ("flac", 0x60F), ("ogg", 0x3F)]
)
def test_surround_keeps_its_speakers(extension, mask):
    levels = np.arange(1, 7) / 7
    soundfile.write("in.wav", BASS[:4000, None] * levels, RATE, format="WAVEX")
    data = Path("in.wav").read_bytes()
    Path("in.wav").write_bytes(data[:40] + struct.pack("<I", 0x60F) + data[44:])
    assert main(["render", "in.wav", f"o.{extension}"]) == main(["render", f"o.{extension}", "back.wav"]) == 0
    assert Path("back.wav").read_bytes()[40:44] == struct.pack("<I", mask)
    order = [0, 2, 1, 4, 5, 3] if extension == "ogg" else list(range(6))
    assert read(f"o.{extension}").std(axis=0) / BASS.std() == pytest.approx(levels[order], rel=0.05)
    assert read("back.wav").std(axis=0) / BASS.std() == pytest.approx(levels, rel=0.05)


@pytest.mark.parametrize("output", ["o.flac", "o.ogg", "o.mp3", "o.aiff --bits 16"])
def test_what_cannot_be_float_is_turned_down_by_what_is_said(capfd, output):
    soundfile.write("in.wav", np.sign(BASS[:8001]) / 2, RATE)
    assert main(f"render in.wav {output} --output-db 9".split()) == 0
    y = read(output.split()[0])
    assert 0.85 < abs(y).max() <= 1
    said_db = float(lines(capfd)[0].split("turned down by ")[1].split()[0])
    assert 20 * np.log10(y.std() / 0.5) == pytest.approx(9 - said_db, abs=0.5)


def test_dither_keeps_what_is_under_one_step_and_silence_silent():
    soundfile.write("in.wav", np.repeat([0.3 / 32768, 0], 8000), RATE, "FLOAT")
    assert main("render in.wav o.wav --bits 16".split()) == 0
    assert read("o.wav")[:8000].mean() * 32768 == pytest.approx(0.3, abs=0.03)
    assert not read("o.wav")[8000:].any()


@pytest.mark.parametrize("extension", ["ogg", "mp3"])
@pytest.mark.parametrize("level", [0.05, 0.7])
def test_a_lossy_file_keeps_its_bit_rate(rng, extension, level):
    source, result = Path(f"in.{extension}"), Path(f"o.{extension}")
    soundfile.write(source, rng.uniform(-0.2, 0.2, (44100, 2)), 44100, compression_level=level)
    assert main(["render", str(source), str(result)]) == 0
    assert 0.9 < result.stat().st_size / source.stat().st_size < 1.35


@pytest.mark.parametrize("line", ["o.wav --format flac", "o.ogg --bits 16", "o.flac --bits float"])
def test_flags_that_contradict_the_output_are_wrong_usage(line):
    sample()
    assert main(f"render in.wav {line}".split()) == 2


@pytest.mark.parametrize(
    ("claimed", "present", "word"), [(2**32 - 9, 8, "damaged"), (2**26, 2**26, "oversized")]
)
def test_a_bad_chunk_costs_a_warning_and_no_memory(capfd, claimed, present, word):
    sample(more=b"iXML" + struct.pack("<I", claimed))
    with open("in.wav", "r+b") as file:
        file.truncate(file.seek(0, 2) + present)
    tracemalloc.start()
    status = main("render in.wav o.wav".split())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (status, metadata("o.wav").root, len(read("o.wav"))) == (0, 33, len(BASS))
    assert peak < 2**24
    assert f"{word} iXML chunk" in lines(capfd)[0]


@pytest.mark.parametrize(
    "bad",
    [
        b"bext\xf0\xff\xff\x7fwords",
        chunk(b"PEAK", b"x"),
        chunk(b"acid", b"short!"),
        chunk(b"smpl", b"\xff" * 9),
    ],
)
def test_a_damaged_chunk_ahead_of_the_sound_does_not_cost_it(capfd, bad):
    sample(sound=BASS[:24000])
    whole, sound = Path("in.wav").read_bytes(), read("in.wav")
    Path("in.wav").write_bytes(whole[:36] + bad + whole[36:])
    assert main("render in.wav o.wav".split()) == 0
    np.testing.assert_array_equal(read("o.wav"), sound)
    assert "damaged" in lines(capfd)[0]


@pytest.mark.parametrize("extension", CONTAINERS)
def test_whatever_is_read_from_a_mangled_file_can_be_written(rng, extension):
    sample((2, 20), BASS[:40])
    assert main(["render", "in.wav", f"o.{extension}"]) == 0
    whole = np.fromfile(f"o.{extension}", np.uint8)
    blanks = {name: io.BytesIO() for name in map(str.upper, CONTAINERS)}
    for name, blank in blanks.items():
        soundfile.write(blank, BASS[:40], RATE, format=name)
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        for turn in range(200):
            data = whole.copy()
            places = rng.integers(0, min(len(data), 600), 6)
            data[places] = rng.choice([0, 1, 127, 255, rng.integers(256)], 6)
            meta = read_metadata(io.BytesIO(data[: None if turn % 7 else places[0]].tobytes()), "x", RATE, 40)
            name = CONTAINERS[turn % 5].upper()
            Path("blank").write_bytes(blanks[name].getvalue())
            write_metadata(Path("blank"), name, meta.moved(4, 12)[0], RATE, 40)
            assert soundfile.info("blank").frames == 40
    assert told
