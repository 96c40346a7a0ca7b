"""Misuse from Python raises or is harmless. Each case has a process of its own, in case it crashes."""

import os
import subprocess
import sys
from textwrap import dedent

import pytest
from live_support import PATIENCE_SECONDS

PRELUDE = """
import copy, gc, os, signal, sys, threading, time, warnings
from concurrent.futures import ThreadPoolExecutor
import numpy as np, pyrt, soundfile
from numpy.testing import assert_array_equal, assert_raises, assert_raises_regex

engine, uwt = pyrt.Engine(48000, 1, tone_db=-6), pyrt.SegUWT("db4", 5)
noise = np.random.default_rng(0).uniform(-0.5, 0.5, 4800).astype("f")
stream = pyrt.Stream(engine, "virtual", 0, input=noise, record="take.wav", shed=False)

def play_on():
    so_far = stream.stats().samples
    while stream.stats().samples < so_far + 5000:
        stream.wait(0.01)

def check_take():
    take = soundfile.read("take.wav", dtype="float32")[0]
    assert len(take) == stream.stats().samples > 0
    assert_array_equal(take, pyrt.Engine(48000, 1, tone_db=-6).process(np.resize(noise, len(take))))

def together(*jobs):
    with ThreadPoolExecutor(len(jobs)) as pool:
        return [future.result() for future in [pool.submit(job) for job in jobs]]
"""

CASES = {
    "what is not audio is refused": """
        wrong = None, 1.0, "kick", b"kick", {}, [[1], [1, 2]], [None], np.zeros((2, 2, 2)), np.zeros((4, 0))
        wrong += np.zeros((3, 99)), *(np.zeros(4, kind) for kind in "? D O u1 U1 m8[s] f,f".split())
        for call in engine.process, uwt.forward, uwt.inverse:
            for audio in wrong:
                assert_raises(ValueError, call, audio)
    """,
    "a second thread is refused and spoils nothing": """
        for call, fresh in (engine.process, pyrt.Engine(48000, 1, tone_db=-6).process), (
            uwt.forward, pyrt.SegUWT("db4", 5).forward
        ):
            results, refusals = [], []
            def work():
                while len(refusals) < 20:
                    try:
                        results.append(call(noise).tobytes())
                    except RuntimeError as error:
                        refusals.append(str(error))
            together(work, work)
            assert sorted(results) == sorted(fresh(noise).tobytes() for _ in results)
    """,
    "an array may be reshaped while it is processed": """
        stereo, block = pyrt.Engine(48000, 2), np.zeros((64, 2), "f")
        claim = stereo._claim
        stereo._claim = lambda reason: (claim(reason), block.resize(128))  # as another thread might
        assert not stereo.process(block).any() and block.shape == (128,)
    """,
    "an engine may be dropped while it streams": """
        stream.start()
        del engine
        gc.collect()
        others = [pyrt.Engine(48000, 1) for _ in range(8)]  # which would take over its memory
        play_on(); stream.close(); check_take()
    """,
    "an engine that streams refuses other audio": """
        with stream:
            for call in engine.reset, lambda: engine.process(noise), pyrt.Stream(engine, "virtual", 0).start:
                assert_raises_regex(RuntimeError, "playing in a Stream", call)
            play_on()
        check_take()
    """,
    "a stream may be dropped while it runs": """
        stream.start()
        del stream, engine, noise
        gc.collect()
        while os.path.getsize("take.wav") < 40000:
            time.sleep(0.01)
    """,
    "each of several threads that close finds the take complete": """
        stream.start(); play_on()
        close = lambda: (stream.close(), engine.params, check_take())
        assert together(stream.wait, close, close, close)[0] is True
    """,
    "of two threads that start one is refused": """
        def start():
            try:
                stream.start()
            except RuntimeError as error:
                return "only once" in str(error)
        assert set(together(start, start)) == {None, True}
        play_on(); stream.close(); check_take()
    """,
    "a signal handler may close": """
        signal.signal(signal.SIGINT, lambda *_: stream.close())
        stream.start(); play_on()
        threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
        assert stream.wait()
        check_take()
    """,
    "a closed stream only reports": """
        assert_raises_regex(RuntimeError, "not started", stream.wait)
        with stream:
            play_on()
        assert_raises_regex(RuntimeError, "only once", stream.start)
        stream.close(); engine.reset()
        assert stream.wait()
        check_take()
    """,
    "nothing is made twice or copied": """
        with stream:
            for thing, arguments in (engine, [8000, 8]), (uwt, ["haar", 10]), (stream, [engine, "virtual"]):
                assert_raises_regex(RuntimeError, "already made", thing.__init__, *arguments)
                assert_raises(TypeError, copy.copy, thing)
            gc.collect(); play_on()
        check_take()
    """,
    "an object that was never made raises": """
        engine, uwt, stream = (kind.__new__(kind) for kind in (pyrt.Engine, pyrt.SegUWT, pyrt.Stream))
        for call in (
            lambda: engine.process(noise), lambda: engine.set(mix=0), lambda: engine.latency, engine.reset,
            lambda: uwt.forward(noise), uwt.reset, stream.start, stream.stats, stream.wait, stream.close,
            lambda: pyrt.Stream(engine, "virtual"),
        ):
            assert_raises(AttributeError, call)
    """,
    "a forked child leaves the stream to its parent": """
        warnings.simplefilter("ignore", DeprecationWarning)
        stream.start(); play_on()
        parent_done, done = os.pipe()
        if not os.fork():
            os.close(done)
            for call in stream.wait, stream.start, engine.reset:
                assert_raises(RuntimeError, call)
            os.read(parent_done, 1)
            stream.close()
            assert pyrt.render(noise, 48000).any()
            sys.exit()
        play_on(); stream.close(); os.close(done)
        assert os.wait()[1] == 0
        check_take()
    """,
    "python may exit while a thread processes": """
        def work():
            while True:
                engine.process(noise); uwt.forward(noise); busy.set()
        busy = threading.Event()
        threading.Thread(target=work, daemon=True).start()
        busy.wait()
    """,
}


@pytest.mark.parametrize("case", CASES)
def test_misuse(case, tmp_path):
    if "fork" in case and not hasattr(os, "fork"):
        pytest.skip("needs fork")
    command = [sys.executable, "-X", "faulthandler", "-c", PRELUDE + dedent(CASES[case])]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE_SECONDS)
    assert (result.returncode, result.stderr) == (0, ""), result.stderr
