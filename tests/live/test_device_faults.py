"""The device goes away under a stream: jackd is stopped, killed or frozen."""

import signal
import subprocess
import sys
from contextlib import closing, contextmanager

import pytest
from jack_support import RATE, Server
from live_support import PATIENCE_SECONDS, looped, offline, read, recorded, running, wait_until
from numpy.testing import assert_array_equal

from support import sonic_pi_path

FAULTS = pytest.mark.parametrize("fault", ["SIGTERM", "SIGKILL", "SIGSTOP"])
PRELUDE = f"""
import os, sys, time, warnings, pyrt
warnings.showwarning = lambda message, *_: print(message)
engine = pyrt.Engine({RATE})
stream = pyrt.Stream(engine, "system", None, input=[0.25], record="take.wav")
stream.start()
while stream.stats().samples < 5000:
    time.sleep(0.01)

def fault():
    print("ready", flush=True)
    sys.stdin.read()

def attempt(action):
    try:
        action()
    except (OSError, RuntimeError) as error:
        print(error)
"""


@pytest.fixture
def server():
    with closing(Server("doomed")) as server:
        yield server
        server.process.kill()  # once thawed, it would wait long for its dead client


def strike(server, fault):
    server.process.send_signal(getattr(signal, fault))
    if fault != "SIGSTOP":
        server.process.wait(PATIENCE_SECONDS)


def python(script, server, folder, fault=None):
    """The lines that a script prints after its `fault()`. It must exit cleanly."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-c", PRELUDE + script]
    with subprocess.Popen(command, env=server.env, cwd=folder, text=True, **pipes) as process:
        try:
            if fault:
                assert process.stdout.readline() == "ready\n"
                strike(server, fault)
            out, err = process.communicate(timeout=PATIENCE_SECONDS)
        finally:
            process.kill()
    assert (process.returncode, err) == (0, "")
    assert read(folder / "take.wav")[4999] == pytest.approx(0.25, abs=1e-4)
    return out.splitlines()


@contextmanager
def playing(server, take):
    """`pyrt run`, whose recording must afterwards be exact."""
    source = sonic_pi_path("bd_haus")
    flags = "--device", "system", "--input", source, "--record", take, "--no-shed"
    with running(*flags, env=server.env) as (process, _):
        wait_until(lambda: recorded(take) > 10000)
        yield process
    samples = read(take)
    assert len(samples) > 10000
    assert_array_equal(samples, offline(looped(read(source), len(samples)), RATE))


@FAULTS
def test_run_says_in_one_line_that_the_device_has_stopped(server, tmp_path, fault):
    with playing(server, tmp_path / "take.wav") as process:
        strike(server, fault)
        _, err = process.communicate(timeout=PATIENCE_SECONDS)
    assert process.returncode == 1
    assert err == "pyrt: system has stopped; check its cable or its server and start again\n"


def test_ctrl_c_ends_a_run_whose_device_is_frozen(server, tmp_path):
    with playing(server, tmp_path / "take.wav") as process:
        strike(server, "SIGSTOP")
        process.send_signal(signal.SIGINT)
        _, err = process.communicate(timeout=PATIENCE_SECONDS)
    assert process.returncode == 0
    assert err == "pyrt: warning: system had stopped before the stream was closed\n"


def test_the_sound_goes_on_after_a_short_freeze(server, tmp_path):
    take = tmp_path / "take.wav"
    with playing(server, take) as process:
        strike(server, "SIGSTOP")
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.5)
        server.process.send_signal(signal.SIGCONT)
        so_far = recorded(take)
        wait_until(lambda: recorded(take) > so_far + 10000)
        process.terminate()
        assert process.wait(PATIENCE_SECONDS) == 0


@FAULTS
def test_wait_raises_the_engine_comes_back_and_a_new_stream_is_refused(server, tmp_path, fault):
    (tmp_path / "take.wav").write_bytes(b"last night")
    script = """
fault()
attempt(stream.wait)
stream.close()
engine.reset()
attempt(pyrt.Stream(engine, "system", None).start)
"""
    stopped, kept, refused = python(script, server, tmp_path, fault)
    assert "system has stopped" in stopped and "start the program again" in refused
    assert "kept as" in kept and (tmp_path / "take.earlier.wav").read_bytes() == b"last night"


@FAULTS
def test_python_exits_cleanly_with_the_stream_still_open(server, tmp_path, fault):
    assert python("fault()", server, tmp_path, fault) == ["system had stopped before the stream was closed"]


@FAULTS
def test_python_exits_cleanly_when_the_server_went_after_the_stream(server, tmp_path, fault):
    assert python("stream.close(); fault(); time.sleep(1.1)", server, tmp_path, fault) == []


def test_a_forked_child_that_exits_leaves_its_parent_playing(server, tmp_path):
    script = """
warnings.simplefilter("ignore", DeprecationWarning)
if not os.fork():
    attempt(pyrt.Stream(pyrt.Engine(44100), "system", None).start)
    sys.exit()
assert os.wait()[1] == 0
so_far = stream.stats().samples
while stream.stats().samples < so_far + 10000:
    stream.wait(0.01)
"""
    (refused,) = python(script, server, tmp_path)
    assert "forked process" in refused
