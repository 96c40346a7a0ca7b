import math
import subprocess
import sys
import time

import numpy as np
import pytest
from live_support import PATIENCE_SECONDS, looped, offline, read, wait_until
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import wavfile

import pyrt
from pyrt._base.resampling import resample_loop

RATE = 48000


def sine(freq_hz, length, rate=RATE):
    return (0.5 * np.sin(2 * np.pi * freq_hz * np.arange(length) / rate)).astype(np.float32)[:, None]


def play(engine, **options):
    with pyrt.Stream(engine, "virtual", None, shed=False, **options) as stream:
        assert stream.wait(PATIENCE_SECONDS)
    return stream.stats()


@pytest.mark.parametrize(("block", "loop_length"), [(None, 3001), (1, 3001), (1999, 77)])
def test_a_loop_is_recorded_as_the_offline_engine_gives_it(rng, tmp_path, block, loop_length):
    loop = rng.uniform(-0.5, 0.5, (loop_length, 2)).astype(np.float32)
    path = tmp_path / "take.wav"
    stats = play(pyrt.Engine(RATE, tone_db=-6), input=loop, record=path, seconds=0.2, block=block)
    rate, take = wavfile.read(path)
    assert (rate, stats.samples, stats.seconds) == (RATE, 9600, 0.2)
    assert_array_equal(take, offline(looped(loop, 9600), RATE, tone_db=-6))


def test_the_virtual_device_never_runs_ahead_of_real_time():
    began = time.monotonic()
    play(pyrt.Engine(RATE), seconds=0.2, block=480)
    assert time.monotonic() - began >= 0.19  # when the last block is due


def test_stats_give_the_level_of_a_sine_as_tone():
    stats = play(pyrt.Engine(RATE, 1, tone_db=-6), input=sine(1000, 480), seconds=0.5)
    assert stats.tone_db == pytest.approx(20 * math.log10(0.5 / math.sqrt(2)) - 6, abs=0.5)
    assert max(stats.transient_db, stats.noise_db) < stats.tone_db - 30


def test_a_streaming_engine_takes_settings_but_no_other_audio():
    engine = pyrt.Engine(RATE, 1)
    with pyrt.Stream(engine, "virtual", None) as stream:
        engine.set(mix=0.5)
        for misuse in engine.reset, lambda: engine.process([0.0]), pyrt.Stream(engine, "virtual", None).start:
            with pytest.raises(RuntimeError, match="playing in a Stream"):
                misuse()
        assert not stream.wait(0)
    stream.close()
    assert engine.process([0.0]).shape == (1,)
    with pytest.raises(RuntimeError, match="only once"):
        stream.start()


def test_an_exception_in_the_block_leaves_a_whole_recording(tmp_path):
    stream = pyrt.Stream(
        pyrt.Engine(RATE, 1), "virtual", None, input=sine(100, 480), record=tmp_path / "a.wav"
    )
    with pytest.raises(KeyboardInterrupt), stream:
        wait_until(lambda: stream.stats().samples > 5000)
        raise KeyboardInterrupt
    expected = offline(looped(sine(100, 480), stream.stats().samples), RATE)
    assert_array_equal(read(tmp_path / "a.wav"), expected)


def test_a_dropped_stream_plays_on_closes_at_exit_and_never_loads_portaudio(tmp_path):
    script = """if True:
        import gc, sys, time, soundfile, pyrt
        pyrt.Stream(pyrt.Engine(48000, 1), "virtual", 0, input=[0.25], record="take.wav").start()
        gc.collect()
        with open("take.wav", "rb") as take:
            while take.seek(0, 2) < 40000:
                time.sleep(0.01)
        assert "sounddevice" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, timeout=PATIENCE_SECONDS)
    assert read(tmp_path / "take.wav")[-1] == pytest.approx(0.25, abs=1e-4)


@pytest.mark.parametrize(("extension", "error"), [("aiff", 0), ("flac", 2**-22), ("ogg", 0.1), ("mp3", 0.1)])
def test_each_container_holds_the_whole_take(tmp_path, extension, error):
    path = tmp_path / f"take.{extension}"
    play(pyrt.Engine(RATE, 1), input=sine(200, 480), record=path, seconds=0.2)
    assert_allclose(read(path), offline(looped(sine(200, 480), 9600), RATE), rtol=0, atol=error)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"block": 0}, "block must be .* 1 to 8192"),
        ({"block": 1.5}, "block must be"),
        ({"osc_port": 70000}, "osc_port must be .* 0 to 65535"),
        ({"seconds": math.nan}, "seconds must be"),
        ({"seconds": -1}, "seconds must be"),
        ({"input": np.zeros((0, 2))}, "input is empty"),
        ({"input": np.zeros((100, 3))}, "input has 3 channels, but the engine has 2"),
        ({"record": "take.txt"}, r"\.wav"),
        ({"device": 1.5}, "device must be"),
    ],
)
def test_a_bad_option_is_named(options, words):
    with pytest.raises(ValueError, match=words):
        pyrt.Stream(pyrt.Engine(RATE), **{"device": "virtual"} | options)


@pytest.mark.parametrize(("from_hz", "to_hz"), [(44100, 48000), (96000, 44100)])
def test_a_resampled_loop_keeps_its_pitch_and_drops_what_would_alias(from_hz, to_hz):
    loop = sine(1000, from_hz // 10, from_hz) + (from_hz > 60000) * sine(30000, from_hz // 10, from_hz)
    assert_allclose(resample_loop(loop, from_hz, to_hz), sine(1000, to_hz // 10, to_hz), atol=1e-5)
