"""What a written file keeps, and what a failure leaves."""

import os
import resource
import signal
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import soundfile
from file_support import lines, read, snapshot, stopped_while_writing

from pyrt._files import Source, sndfile, write_blocks, writing
from pyrt.cli import main

from support import kick_and_bass, run_pyrt

RATE = 48000
SOUND = kick_and_bass(1, 2)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", SOUND, RATE)
    for name in ("o.wav", "tone.wav", "transient.wav", "noise.wav"):
        Path(name).write_text("old")


@pytest.mark.parametrize(
    ("subtype", "name", "kept"),
    [
        *(
            (s, "o.wav", s)
            for s in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW")
        ),
        ("PCM_U8", "o.flac", "PCM_S8"),
        ("PCM_24", "o.flac", "PCM_24"),
        ("PCM_32", "o.flac", "PCM_24"),
        ("PCM_24", "o.aiff", "PCM_24"),
        ("ULAW", "o.aiff", "ULAW"),
    ],
)
def test_a_neutral_render_keeps_the_format_and_the_samples(rng, capfd, subtype, name, kept):
    x = np.concatenate([SOUND[:9000], rng.uniform(-1, 1, (9000, 2)), [[-1, 1], [1, -1], [0, 0]]])
    soundfile.write("in.wav", x, 22050, subtype)
    assert main(["render", "in.wav", name]) == 0
    info = soundfile.info(name)
    assert (info.subtype, info.samplerate) == (kept, 22050)
    step = 2.0**-23 if subtype in ("PCM_32", "DOUBLE") else 0  # the engine works in 32-bit float
    step *= 2 if (subtype, kept) == ("PCM_32", "PCM_24") else 1  # dither
    np.testing.assert_allclose(read(name, "float64"), read("in.wav", "float64"), atol=step, rtol=0)
    assert lines(capfd) == []


@pytest.mark.parametrize("extension", ["wav", "aiff", "flac", "ogg", "mp3", "caf", "w64"])
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_24"])
@pytest.mark.parametrize("length", [1, 4001])
def test_every_container_keeps_an_odd_length(extension, subtype, length):
    soundfile.write("in.wav", SOUND[:length, 0], RATE, subtype)
    assert main(["render", "in.wav", f"o.{extension}"]) == 0
    assert read(f"o.{extension}").shape == (length, 1)


@pytest.mark.parametrize(
    ("name", "rate", "shape", "cause"),
    [
        ("o.mp3", 96000, (99, 2), "at 96000 Hz"),
        ("o.mp3", RATE, (99, 6), "6-channel"),
        ("o.wve", RATE, (99, 1), "at 48000 Hz"),
        ("o.flac", RATE, (0, 2), "0 samples"),
        ("o.mp3", RATE, (0, 2), "0 samples"),
    ],
)
def test_a_container_that_cannot_hold_the_sound_is_refused(capfd, name, rate, shape, cause):
    soundfile.write("in.wav", np.zeros(shape), rate)
    before = snapshot()
    assert main(["render", "in.wav", name]) == 1
    (message,) = lines(capfd)
    assert f"cannot write {name}" in message
    assert cause in message
    assert snapshot() == before


@pytest.mark.parametrize("estimate", [0, RATE])
def test_a_sound_too_long_for_wav_leaves_it_and_one_too_long_for_aiff_is_refused(monkeypatch, estimate):
    monkeypatch.setattr(writing, "_MOST_BYTES", SOUND.nbytes - 1)
    monkeypatch.setattr(sndfile, "use_wav_if_small", lambda _: None)  # libsndfile knows the true limit
    form = Source(RATE, 2, estimate, "FLOAT")
    write_blocks(["o.wav"], lambda: np.split(SOUND, 4), form)
    assert Path("o.wav").read_bytes()[:4] == b"RF64"
    np.testing.assert_array_equal(read("o.wav"), SOUND)
    with pytest.raises(ValueError, match="AIFF cannot hold more than 4 GB"):
        write_blocks(["o.aiff"], lambda: [SOUND], form)


def test_a_late_peak_turns_the_whole_file_into_float(capfd):
    soundfile.write("in.wav", np.concatenate([SOUND / 100, SOUND]), RATE)
    assert main("render in.wav o.wav --output-db 12".split()) == 0
    np.testing.assert_allclose(read("o.wav"), 10**0.6 * read("in.wav"), atol=1e-5)
    (warning,) = lines(capfd)
    assert f"peaks {12 + 20 * np.log10(np.abs(read('in.wav')).max()):.2f} dB over" in warning


@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize("line", ["render in.wav o.wav", "stretch o.wav in.wav --factor 2", "split in.wav ."])
def test_a_link_to_the_input_is_refused(capfd, link, line):
    for name in ("o.wav", "noise.wav"):
        Path(name).unlink()
        link("in.wav", name)
    before = snapshot()
    assert main(line.split()) == 1
    assert "is the input" in lines(capfd)[0]
    assert snapshot() == before


@pytest.mark.parametrize(
    "line", [*(f"render in.wav o.{e}" for e in ("wav", "flac", "ogg", "mp3")), "split in.wav ."]
)
@pytest.mark.parametrize("missing", [5, 5000], ids=["at the last write", "on the way"])
def test_a_full_disk_leaves_everything_as_it_was(line, missing):
    assert main(line.split()) == 0
    limit = Path("tone.wav" if "split" in line else line.split()[-1]).stat().st_size - missing
    before = snapshot()
    done = run_pyrt(
        *line.split(),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert done.returncode == 1
    (message,) = done.stderr.splitlines()
    assert message.startswith("pyrt: cannot write")
    assert message.endswith("File too large")
    assert snapshot() == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize("line", ["render in.wav o.wav --noise-db -6", "split in.wav ."])
def test_a_signal_leaves_everything_as_it_was(line, number):
    soundfile.write("in.wav", np.tile(SOUND, (100, 1)), RATE)
    before = snapshot()
    assert stopped_while_writing(line, number) == (1, "pyrt: interrupted\n")
    assert snapshot() == before


def test_ctrl_c_between_renames_leaves_no_mixed_set(monkeypatch):
    def interrupted(*paths):
        monkeypatch.setattr(Path, "replace", replace)
        replace(*paths)
        raise KeyboardInterrupt

    replace = Path.replace
    monkeypatch.setattr(Path, "replace", interrupted)
    assert main("split in.wav .".split()) == 1
    total = sum(read(f"{name}.wav") for name in ("tone", "transient", "noise"))
    np.testing.assert_allclose(total, read("in.wav"), atol=1e-6)


def test_a_read_error_names_the_input(monkeypatch, capfd):
    monkeypatch.setattr(sndfile, "read_into", lambda *_: (0, sndfile.SYSTEM_ERROR))
    before = snapshot()
    assert main("render in.wav o.wav".split()) == 1
    (message,) = lines(capfd)
    assert message.startswith("pyrt: cannot read in.wav")
    assert snapshot() == before


@pytest.mark.parametrize("line", ["render in.wav o.wav", "split in.wav ."])
def test_a_long_file_is_never_held_whole(line):
    x = np.tile(kick_and_bass(1, rate=8000), 200)
    soundfile.write("in.wav", x, 8000)
    tracemalloc.start()
    status = main(line.split())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert status == 0
    assert peak < x.nbytes / 2
