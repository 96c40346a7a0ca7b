"""Chunks stay as they are, or move from their own values. mutagen is the independent reader."""

import io
import json
import struct
from pathlib import Path

import mutagen
import numpy as np
import pytest
import soundfile
from file_support import lines, read
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from mutagen import id3

from pyrt.cli import main

RATE = 16000
BASS = 0.4 * np.sin(2 * np.pi * 55 * np.arange(RATE // 4) / RATE)
SOUND = (b"fmt ", b"data", b"fact", b"PEAK", b"COMM", b"SSND")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    assert main(line.split()) == 0


def packed(parts, order="little"):
    return b"".join(name + len(body).to_bytes(4, order) + body + bytes(len(body) % 2) for name, body in parts)


def chunks(path):
    data, at, found = Path(path).read_bytes(), 12, []
    while at < len(data):
        size = int.from_bytes(data[at + 4 : at + 8], "big" if data[:4] == b"FORM" else "little")
        found.append((data[at : at + 4], data[at + 8 : at + 8 + size]))
        at += 8 + size + size % 2
    return [part for part in found if part[0] not in SOUND]


def write(path, parts, **options):
    soundfile.write(path, BASS, RATE, **options)
    data = Path(path).read_bytes()
    order = "big" if data[:4] == b"FORM" else "little"
    Path(path).write_bytes(packed([(data[:4], data[8:] + packed(parts, order))], order))


def tag(*frames, version=4):
    tags, file = id3.ID3(), io.BytesIO()
    for frame in frames:
        tags.add(frame)
    tags.save(file, v2_version=version, padding=lambda _: 7)
    return file.getvalue()


def layout(form, *fields):
    return st.tuples(*fields).map(lambda values: struct.pack(form, *values))


KEY, CENTS, PLACE = st.integers(0, 127), st.integers(-50, 50), st.integers(0, 2 * len(BASS))
WORD, WORDS = st.integers(0, 2**32 - 1), st.text("aé /", min_size=1, max_size=5)
TAGS = st.builds(
    lambda artist, tempo, version: tag(id3.TPE1(3, artist), id3.TBPM(0, str(tempo)), version=version),
    WORDS, st.integers(1, 300), st.sampled_from([3, 4]),
)  # fmt: skip
CHUNKS = {
    "wav": {
        b"smpl": layout("<5I8xI4x4x4x2I8x", WORD, WORD, WORD, KEY, WORD, st.just(1), PLACE, PLACE),
        b"inst": layout("<BbB4B", KEY, CENTS, *[KEY] * 5),
        b"acid": layout("<IH6xI4xf", st.integers(0, 31), KEY, WORD, st.floats(0, 300)),
        b"cue ": layout("<3I4s8xI", st.just(1), WORD, WORD, st.just(b"data"), PLACE),
        b"LIST": WORDS.map(lambda words: b"INFO" + packed([(b"IART", words.encode() + bytes(2))])),
        b"id3 ": TAGS,
        b"what": st.binary(max_size=9),
    },
    "aiff": {
        b"INST": layout(">Bb4Bh6H", KEY, CENTS, *[KEY] * 5, *[st.integers(0, 2)] * 6),
        b"MARK": layout(">HHI2xHI2x", st.just(2), st.just(2), PLACE, st.just(1), PLACE),
        b"basc": layout(">8xH74x", KEY),
        b"ANNO": WORDS.map(str.encode),
        b"ID3 ": TAGS,
        b"APPL": st.binary(max_size=9),
    },
}


@pytest.mark.parametrize("extension", CHUNKS)
@settings(max_examples=15, deadline=None, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_neutral_settings_leave_every_chunk_alone(extension, data):
    chosen = data.draw(st.fixed_dictionaries({}, optional=CHUNKS[extension]))
    parts = data.draw(st.permutations(list(chosen.items())))
    write(f"in.{extension}", parts)
    run(f"render in.{extension} o.{extension}")
    assert chunks(f"o.{extension}") == list(parts)


@pytest.mark.parametrize("name", ["kick01.ogg", "bassdrum_acoustic01.ogg"])
def test_a_real_file_keeps_its_comments(name):
    source = Path("/usr/share/lmms/samples/drums", name)
    if not source.exists() or source.read_bytes()[:4] != b"OggS":
        pytest.skip("needs lmms-common")
    run(f"render {source} o.ogg")
    assert list(mutagen.File("o.ogg").tags) == list(mutagen.File(source).tags)


@pytest.mark.parametrize("route", [["o.wav"], ["o.flac", "o.wav"]])
def test_each_chunk_moves_from_its_own_key(route):
    def parts(shift):
        return [
            (b"smpl", struct.pack("<9I", 1, 2, 62500, 33 + shift, 2**30, 0, 0, 0, 0)),
            (b"inst", bytes([60 + shift, 233, 0, 0, 127, 1, 127])),
            (b"acid", struct.pack("<IHHfIHHf", 2, 57 + shift, 0x8000, 0, 4, 4, 4, 120)),
        ]

    write("in.wav", parts(0))
    run(f"render in.wav {route[0]} --pitch -2")
    if route[1:]:
        run("render " + " ".join(route))
    assert chunks("o.wav") == parts(-2)


def test_an_apple_loop_stays_in_its_octave_and_markers_keep_their_names():
    def parts(key, root, factor):
        marks = struct.pack(">HHI2sHI2s", 2, 7, 400 * factor, b"\1a", 9, 800 * factor, b"\1b")
        instrument = struct.pack(">Bb4Bh6H", root, 9, 0, 127, 1, 127, 0, 0, 0, 0, 2, 7, 9)
        return [(b"basc", struct.pack(">8xH74x", key)), (b"MARK", marks), (b"INST", instrument)]

    write("in.aiff", parts(48, 33, 1))
    run("stretch in.aiff o.aiff --factor 2 --pitch -2")
    assert chunks("o.aiff") == parts(58, 31, 2)


@pytest.mark.parametrize(("endian", "kind"), [("LITTLE", b"sowt"), ("BIG", b"NONE")])
def test_an_op1_kit_stays_an_aifc_and_its_slices_move(capfd, endian, kind):
    kit = {"type": "drum", "start": [0, 4058000], "end": [4058000, 8116000], "pitch": [0, 512]}
    write("in.aif", [(b"APPL", b"op-1" + json.dumps(kit).encode())], format="AIFF", endian=endian)
    run("stretch in.aif o.aif --factor 2")
    head = Path("o.aif").read_bytes()[:80]
    assert head[8:12] == b"AIFC"
    assert kind in head
    moved = json.loads(dict(chunks("o.aif"))[b"APPL"][4:])
    assert moved == kit | {"start": [0, 8116000], "end": [8116000, 16232000]}
    run("render in.aif same.aif")
    np.testing.assert_array_equal(read("same.aif"), read("in.aif"))
    assert lines(capfd) == []


@pytest.mark.parametrize("extension", ["wav", "aiff", "mp3"])
@pytest.mark.parametrize("version", [3, 4])
def test_a_stretch_moves_what_it_knows_and_names_the_rest(capfd, extension, version):
    chapter = id3.CHAP("one", 100, 200, sub_frames=[id3.TIT2(1, "é" * 99)])
    grid = id3.GEOB(0, "application/octet-stream", "", "Serato BeatGrid", bytes(15))
    frames = [id3.TBPM(0, "128"), id3.TKEY(0, "Am"), id3.TPE1(3, "é"), id3.TLEN(0, "250"), chapter, grid]
    write("in.wav", [(b"id3 ", tag(*frames, version=version)), (b"what", b"1234")])
    run(f"stretch in.wav o.{extension} --factor 1.5 --pitch -2")
    tags = mutagen.File(f"o.{extension}").tags
    assert tags.version[1] == version
    said = [tags[name].text for name in ("TBPM", "TXXX:TEMPO", "TKEY", "TPE1", "TLEN")]
    assert said == [["85"], ["85.33333"], ["Gm"], ["é"], ["375"]]
    assert (tags["CHAP:one"].start_time, tags["CHAP:one"].end_time) == (150, 300)
    assert tags["CHAP:one"].sub_frames["TIT2"] == "é" * 99
    told = " ".join(lines(capfd))
    assert "Serato BeatGrid" in told
    assert "the what chunk" in told
    assert "CHAP" not in told


@pytest.mark.parametrize("extension", ["flac", "ogg"])
def test_comments_keep_their_spelling_and_make_a_lawful_id3_tag(extension):
    pairs = [("Artist", "A"), ("Artist", "B"), ("bpm", "127.50"), ("date", "2020-03-04"), ("key", "8A")]
    soundfile.write(f"in.{extension}", BASS, RATE)
    file = mutagen.File(f"in.{extension}")
    file.tags.clear()
    file.tags.extend(pairs)
    file.save()
    run(f"render in.{extension} o.{extension} --transient-db -3")
    assert list(mutagen.File(f"o.{extension}").tags) == pairs
    run(f"render in.{extension} o.mp3")
    tags = id3.ID3("o.mp3", translate=False)
    assert Path("o.mp3").read_bytes()[: tags.size].count(b"TPE1") == 1
    assert {name: str(frame) for name, frame in tags.items()} == {
        "TPE1": "A/B", "TBPM": "128", "TXXX:TEMPO": "127.5", "TYER": "2020", "TDAT": "0403", "TXXX:KEY": "8A",
    }  # fmt: skip
    run("render o.mp3 again.mp3")
    assert Path("again.mp3").read_bytes()[: tags.size] == Path("o.mp3").read_bytes()[: tags.size]


@pytest.mark.parametrize(("flags", "count"), [("", 3), ("--output-db -1", 1)])
def test_what_describes_the_samples_lasts_as_long_as_they_do(flags, count):
    gain = tag(id3.TXXX(0, "replaygain_track_gain", "-3 dB"))
    parts = [(b"JUNK", bytes(6)), (b"MD5 ", bytes(range(16))), (b"id3 ", gain)]
    write("in.wav", parts)
    run(f"render in.wav o.wav {flags}")
    assert chunks("o.wav") == parts[:count]
    pairs = [("title", "a"), ("replaygain_track_gain", "-3 dB")]
    soundfile.write("in.flac", BASS, RATE)
    file = mutagen.File("in.flac")
    file.tags.extend(pairs)
    file.save()
    run(f"render in.flac o.flac {flags}")
    assert list(mutagen.File("o.flac").tags) == pairs[:count]
