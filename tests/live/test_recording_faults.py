"""A recording meets a signal, a full disk or a stalled one. JUCE, through pedalboard, reads what is left."""

import os
import signal
import threading
from contextlib import contextmanager

import numpy as np
import pytest
import soundfile
from live_support import PATIENCE_SECONDS, looped, offline, read, recorded, running, wait_until
from numpy.testing import assert_allclose, assert_array_equal
from pedalboard.io import AudioFile
from scipy.signal import correlate

import pyrt
from pyrt._live.devices import virtual
from pyrt._live.recording import float_copy, recorder

from support import error_db, kick_and_bass, run_pyrt

resource = pytest.importorskip("resource", reason="needs POSIX signals, limits and pipes")

RATE = 48000
LOOP = kick_and_bass(1, channels=2)
CONTAINERS = pytest.mark.parametrize("extension", ["wav", "aiff", "flac", "ogg", "mp3"])


@pytest.fixture
def flags(tmp_path):
    soundfile.write(tmp_path / "loop.wav", LOOP, RATE, "FLOAT")
    return "--device", "virtual", "--no-shed", "--input", tmp_path / "loop.wav", "--record"


def stream_to(path, loop=LOOP, rate=RATE, **options):
    engine = pyrt.Engine(rate, loop.shape[1], atoms=4)
    return pyrt.Stream(engine, "virtual", None, input=loop, record=path, **options)


def playable(take):
    """Check that a take holds the start of the stream, and return its length."""
    with AudioFile(str(take)) as file:
        samples = file.read(file.frames).T
    expected = offline(looped(LOOP, len(samples)), RATE)
    if take.suffix in (".ogg", ".mp3"):  # lossy, and MP3 adds a delay
        delay = max(0, np.argmax(correlate(samples[:, 0], expected[:, 0])) - (len(samples) - 1))
        end = len(samples) - 2 * 1152  # a finished MP3 is padded, by up to two frames
        assert error_db(samples[delay:end], expected[: end - delay]) < -15
    else:
        assert_allclose(samples, expected, rtol=0, atol=2**-21 * (take.suffix == ".flac"))
        assert len(read(take)) == len(samples)
    return len(samples)


@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
@CONTAINERS
def test_the_recording_survives_a_signal(flags, tmp_path, extension, name):
    take = tmp_path / f"take.{extension}"
    with running(*flags, take) as (process, _):
        wait_until(lambda: take.stat().st_size > {"ogg": 12000, "mp3": 30000}.get(extension, 150000))
        process.send_signal(getattr(signal, name))
        out, err = process.communicate(timeout=PATIENCE_SECONDS)
    assert playable(take) > 10000
    if name == "SIGTERM":
        assert (process.returncode, err) == (0, "")
        assert f"Played   {recorded(take) / RATE:.2f} s" in out


@CONTAINERS
def test_a_full_disk_ends_the_recording_but_not_the_sound(flags, tmp_path, extension):
    take, room = tmp_path / f"take.{extension}", {"ogg": 12001, "mp3": 30001}.get(extension, 280001)
    options = {
        "env": os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        "preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    }
    with running(*flags, take, **options) as (process, _):
        assert "File too large; the sound goes on unrecorded" in process.stderr.readline()
        assert process.poll() is None
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE_SECONDS) == 1
        (line,) = process.stderr.readlines()
    assert "ends early" in line
    assert playable(take) > 0


@contextmanager
def unread_pipe(path):
    os.mkfifo(path)
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        os.set_blocking(pipe.fileno(), True)
        yield pipe


def test_ctrl_c_ends_a_run_whose_disk_has_stalled(flags, tmp_path):
    take = tmp_path / "take.flac"
    with unread_pipe(take), running(*flags, take) as (process, _):
        assert "the disk has stalled; the sound goes on" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE_SECONDS) == 1
        (line,) = process.stderr.readlines()
    assert "ends early" in line and "stalled" in line


def test_a_short_stall_loses_nothing(tmp_path):
    take, copy = tmp_path / "take.flac", tmp_path / "copy.flac"
    with unread_pipe(take) as pipe:
        reader = threading.Thread(target=lambda: copy.write_bytes(pipe.read()))
        with stream_to(take, seconds=1) as stream:
            assert stream.wait(PATIENCE_SECONDS)
            reader.start()
        reader.join()
    assert copy.stat().st_size > 2 * 65536  # more than the pipe holds
    with AudioFile(str(copy)) as file:
        assert_allclose(file.read(RATE).T, offline(LOOP, RATE), rtol=0, atol=2**-21)


def test_after_a_long_stall_the_gap_is_told_and_the_earlier_take_kept(tmp_path, monkeypatch):
    take, disk, write = tmp_path / "take.wav", threading.Event(), recorder.Take.write
    take.write_bytes(b"last night")
    monkeypatch.setattr("pyrt._live.stream.RING_SECONDS", 0.1)
    monkeypatch.setattr(recorder.Take, "write", lambda *arguments: disk.wait() and write(*arguments))
    with pytest.warns(UserWarning) as told, stream_to(take, seconds=0.5) as stream:
        assert stream.wait(PATIENCE_SECONDS)
        disk.set()
    assert f"lacks {0.5 - recorded(take) / RATE:.3f} s" in str(told[-1].message)
    assert (tmp_path / "take.earlier.wav").read_bytes() == b"last night"


@pytest.mark.parametrize(("name", "words"), [("a.flac", "nothing reads"), ("a.wav", "takes only .flac")])
def test_a_pipe_that_cannot_work_is_refused_at_once(flags, tmp_path, name, words):
    os.mkfifo(tmp_path / name)
    result = run_pyrt("run", "--osc-port", 0, *flags, tmp_path / name)
    assert result.returncode == 1 and words in result.stderr


def test_a_take_that_ends_well_replaces_the_earlier_one(tmp_path):
    (tmp_path / "take.wav").write_bytes(b"last night")
    with stream_to(tmp_path / "take.wav", seconds=0.1) as stream:
        stream.wait()
    assert os.listdir(tmp_path) == ["take.wav"]
    assert_array_equal(read(tmp_path / "take.wav"), offline(LOOP[:4800], RATE))


@pytest.mark.parametrize(
    ("name", "rate"), [("take.wav", RATE), ("take.mp3", 96000)], ids=["device", "encoder"]
)
def test_a_stream_that_cannot_start_leaves_the_earlier_take_in_place(tmp_path, monkeypatch, name, rate):
    def refuse(_):
        raise OSError("cannot start")

    monkeypatch.setattr(virtual.VirtualDevice, "start", refuse)
    (tmp_path / name).write_bytes(b"last night")
    with pytest.raises(OSError, match="cannot start" if rate == RATE else "cannot record"):
        stream_to(tmp_path / name, rate=rate).start()
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {name: b"last night"}


def test_a_killed_run_leaves_every_earlier_take(flags, tmp_path):
    (tmp_path / "take.wav").write_bytes(b"last night")
    (tmp_path / "take.earlier.wav").write_bytes(b"last week")
    with running(*flags, tmp_path / "take.wav"):
        pass
    assert (tmp_path / "take.earlier.wav").read_bytes() == b"last week"
    assert (tmp_path / "take.earlier-2.wav").read_bytes() == b"last night"


LOUD = 3 * LOOP / abs(LOOP).max()
# Under full scale, until a lossy encoder rounds its edges.
SQUARE = np.float32(0.99 * np.sign(np.sin(2 * np.pi * (np.arange(RATE)[:, None] + 0.5) / 480)))


def record(take, loop):
    with stream_to(take, loop, seconds=0.25) as stream:
        assert stream.wait(PATIENCE_SECONDS)


@pytest.mark.parametrize(
    ("extension", "loop"), [("flac", LOUD), ("ogg", LOUD), ("mp3", LOUD), ("ogg", SQUARE), ("mp3", SQUARE)]
)
def test_a_loud_take_is_turned_down_and_not_clipped(tmp_path, extension, loop):
    take = tmp_path / f"take.{extension}"
    with pytest.warns(UserWarning, match="turned down"):
        record(take, loop)
    samples, played = read(take), offline(loop[: RATE // 4], RATE)
    gain = np.vdot(samples, played) / np.vdot(played, played)
    assert 0.8 < abs(samples).max() <= 1.0001
    assert error_db(samples, gain * played) < (-100 if extension == "flac" else -22)
    assert os.listdir(tmp_path) == [take.name]


@pytest.mark.parametrize("extension", ["flac", "ogg", "mp3"])
def test_a_quiet_take_leaves_no_copy_and_spares_an_older_one(tmp_path, extension):
    (tmp_path / "take.unclipped.wav").write_bytes(b"last night")
    record(tmp_path / f"take.{extension}", LOUD / 6)
    assert set(os.listdir(tmp_path)) == {f"take.{extension}", "take.unclipped.wav"}
    assert (tmp_path / "take.unclipped.wav").read_bytes() == b"last night"


def test_a_killed_run_leaves_the_loud_take_unclipped(flags, tmp_path):
    soundfile.write(tmp_path / "loop.wav", LOUD, RATE, "FLOAT")
    copy = tmp_path / "take.unclipped.wav"
    with running(*flags, tmp_path / "take.flac") as (process, _):
        wait_until(lambda: copy.stat().st_size > 100000)
        process.kill()
        process.wait(PATIENCE_SECONDS)
    samples = read(copy)
    assert abs(samples).max() > 1
    assert_array_equal(samples, offline(looped(LOUD, len(samples)), RATE))


def test_on_a_disk_that_is_nearly_full_the_copy_makes_way(tmp_path, monkeypatch):
    monkeypatch.setattr(float_copy, "RESERVE_BYTES", 1 << 80)
    with pytest.warns(UserWarning, match="is clipped.*nearly full"):
        record(tmp_path / "take.flac", LOUD)
    assert os.listdir(tmp_path) == ["take.flac"]
    assert_allclose(read(tmp_path / "take.flac"), offline(LOUD[: RATE // 4], RATE).clip(-1, 1), atol=2**-21)


def test_a_take_that_cannot_be_written_again_stays_with_its_copy(tmp_path):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with (
        pytest.warns(UserWarning, match="float copy is kept"),
        stream_to(tmp_path / "take.flac", LOUD, seconds=0.25) as stream,
    ):
        assert stream.wait(PATIENCE_SECONDS)
        stream._recorder.complete()
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
        try:
            stream.close()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    played = offline(LOUD[: RATE // 4], RATE)
    assert sorted(os.listdir(tmp_path)) == ["take.flac", "take.unclipped.wav"]
    assert_allclose(read(tmp_path / "take.flac"), played.clip(-1, 1), atol=2**-21)
    assert_array_equal(read(tmp_path / "take.unclipped.wav"), played)
