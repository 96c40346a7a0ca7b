"""Audio files as people have them, whole and damaged."""

import struct
import subprocess
import tracemalloc
import wave
from pathlib import Path

import numpy as np
import pytest
import soundfile
from file_support import lines, read

from pyrt._files import read_audio
from pyrt.cli import main

from support import PYRT, error_db, kick_and_bass

RATE = 48000
SOUND = kick_and_bass(1, 2)
STEPS = np.rint(SOUND * 2**15).astype(np.int16)
EXACT = STEPS / np.float32(2**15)
COMMANDS = ["render {} o.wav", "split {} o", "stretch {} o.wav --factor 2", "analyze {} --atoms 1"]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def encoded(container, subtype=None, samples=STEPS, **options):
    soundfile.write("clean", samples, RATE, subtype, format=container, **options)
    return Path("clean").read_bytes()


def wav(data, bits=16, channels=2, rate=RATE, size=None, before=b"", after=b""):
    frame = channels * bits // 8
    form = struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, channels, rate, rate * frame, frame, bits)
    body = form + before + b"data" + struct.pack("<I", len(data) if size is None else size) + data + after
    return b"RIFF" + struct.pack("<I", len(body) + 4 if size is None else size) + b"WAVE" + body


def rendered(content, name="in"):
    Path(name).write_bytes(content)
    assert main(["render", name, "o.wav"]) == 0
    return read("o.wav")


@pytest.mark.parametrize(
    ("container", "subtype", "endian"),
    [
        *(("WAV", subtype, "BIG") for subtype in ("PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
        *((name, "PCM_24", "FILE") for name in ("WAV", "WAVEX", "RF64", "W64", "AIFF", "CAF", "AU", "FLAC")),
        ("AIFF", "PCM_16", "LITTLE"),
    ],
)
def test_a_lossless_file_gives_its_samples_whatever_its_name(capfd, container, subtype, endian):
    content = encoded(container, subtype, EXACT if subtype in ("FLOAT", "DOUBLE") else STEPS, endian=endian)
    np.testing.assert_allclose(rendered(content, "gros câble [1].MP3"), EXACT, atol=1e-9, rtol=0)
    assert lines(capfd) == []


@pytest.mark.parametrize(("container", "subtype"), [("OGG", "VORBIS"), ("OGG", "OPUS"), ("MP3", None)])
def test_a_lossy_file_gives_what_one_pass_of_its_decoder_does(capfd, container, subtype):
    assert error_db(rendered(encoded(container, subtype, SOUND)), read("clean")) < -120
    assert lines(capfd) == []


@pytest.mark.parametrize(("channels", "rate", "length"), [(1, 8000, 1), (3, 11025, 5), (8, 192000, 999)])
def test_odd_chunks_and_any_shape_come_back_as_cpython_reads_them(capfd, channels, rate, length):
    data = STEPS.tobytes()[: 2 * channels * length]
    odd = b"junk\3\0\0\0abc\0"
    rendered(wav(data, 16, channels, rate, before=odd, after=odd))
    with wave.open("o.wav") as out:
        assert (out.getnchannels(), out.getframerate(), out.readframes(10**6)) == (channels, rate, data)
    assert lines(capfd) == []


@pytest.mark.parametrize("container", ["WAV", "AIFF", "RF64", "W64", "AU", "FLAC", "OGG", "MP3"])
@pytest.mark.parametrize("part", [0.8, 0.999])
def test_a_truncated_file_gives_its_start_and_one_warning(capfd, container, part):
    content = encoded(container, samples=SOUND)
    out = rendered(content[: int(len(content) * part)])
    assert RATE / 3 < len(out) < RATE
    np.testing.assert_allclose(out, read("clean")[: len(out)], atol=1e-6)
    (warning,) = lines(capfd)
    assert "warning: in is truncated" in warning


@pytest.mark.parametrize("line", [*COMMANDS, "render {} o.wav --output-db 12"])
def test_every_command_warns_once_of_a_truncated_file(capfd, line):
    Path("in").write_bytes(encoded("MP3", samples=SOUND)[:4000])
    assert main(line.format("in").split()) == 0
    said = lines(capfd)
    assert sum("truncated" in text for text in said) == 1
    assert all(text.startswith("pyrt: warning") for text in said)


@pytest.mark.parametrize("size", [0, 0xFFFF_FFFF, 0x7FFF_FFFE])
def test_a_wav_without_its_length_is_read_to_its_end(capfd, size):
    np.testing.assert_array_equal(rendered(wav(STEPS.tobytes() + b"\1", size=size)), EXACT)
    assert len(lines(capfd)) == 1


@pytest.mark.parametrize("container", ["WAV", "AIFF", "RF64", "W64", "CAF", "AU", "FLAC"])
def test_what_a_killed_recorder_left_is_read(capfd, container):
    with soundfile.SoundFile("open", "w", RATE, 2, "PCM_24", format=container) as sound:
        sound.write(STEPS)
        content = Path("open").read_bytes()
    out = rendered(content)
    assert len(out) > (RATE - 8192 if container == "FLAC" else RATE - 1)
    np.testing.assert_array_equal(out, EXACT[: len(out)])
    (warning,) = lines(capfd)
    assert "was not finished" in warning


def test_tags_are_neither_audio_nor_damage(capfd):
    assert len(rendered(wav(b"", after=b"LIST\4\0\0\0INFO"))) == 0
    tag = b"TAG" + bytes(125)
    for container in ("FLAC", "MP3", "OGG"):
        assert len(rendered(encoded(container, samples=SOUND) + tag)) == RATE
    assert lines(capfd) == []


def test_an_mp3_that_states_no_length_warns_only_if_audio_is_lost(capfd):
    def bare(samples):
        return encoded("MP3", samples=samples).replace(b"Xing", bytes(4))

    assert len(rendered(bare(SOUND))) >= RATE
    assert lines(capfd) == []
    # The decoder guesses the length from the first frame, which is far larger here than the rest.
    long = np.concatenate([SOUND[:5000], np.zeros((10 * RATE, 2), np.float32)])
    assert (len(rendered(bare(long))) < len(long)) == bool(lines(capfd))


def test_an_absurd_length_is_not_allocated():
    content = bytearray(encoded("FLAC"))
    content[21] |= 15
    content[22:26] = b"\xff" * 4
    Path("in").write_bytes(content)
    tracemalloc.start()
    with pytest.warns(UserWarning, match="truncated"):
        samples, _ = read_audio("in")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * EXACT.nbytes
    np.testing.assert_array_equal(samples, EXACT)
    np.testing.assert_array_equal(rendered(content), EXACT)
    assert Path("o.wav").read_bytes()[:4] == b"RIFF"


def test_nan_and_infinity_count_as_silence(capfd):
    bad, clean = SOUND.copy(), SOUND.copy()
    bad[[5, 40000], 0], clean[[5, 40000], 0] = (np.nan, -np.inf), 0
    np.testing.assert_allclose(rendered(encoded("WAV", "FLOAT", bad)), clean, atol=1e-6)
    (warning,) = lines(capfd)
    assert "in has NaN or infinity in 2 of" in warning


@pytest.mark.parametrize("line", COMMANDS)
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it is empty"),
        (wav(b"")[:30], "as audio"),
        (wav(b"", size=800), "no audio in it"),
        (b"\xff\xfb\x90\x44" + bytes(40), "as audio"),
        (wav(bytes(160), bits=64), "64-bit integer"),
        (wav(bytes(180), channels=9), "9 channels"),
        (wav(bytes(160), channels=0), "hannel"),
        (wav(bytes(160), rate=0), "rate"),
        (wav(bytes(160), rate=2_000_000), "rate"),
    ],
    ids=["empty", "half a header", "header", "mp3", "64 bits", "9 channels", "0 channels", "0 Hz", "2 MHz"],
)
def test_an_unusable_file_gets_one_line_with_its_name_and_the_cause(capfd, line, content, cause):
    Path("bad.wav").write_bytes(content)
    assert main(line.format("bad.wav").split()) == 1
    (message,) = lines(capfd)
    assert "bad.wav" in message
    assert cause in message
    assert [path.name for path in Path().rglob("*") if path.is_file()] == ["bad.wav"]


def test_a_pipe_is_read_like_a_file():
    subprocess.run([*PYRT, "render", "/dev/stdin", "o.wav"], input=encoded("FLAC"), check=True, timeout=60)
    np.testing.assert_array_equal(read("o.wav"), EXACT)
