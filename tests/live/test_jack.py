"""Real PortAudio streams on jackd's dummy driver. In synchronous mode it waits for a late client, so the
samples are exact however busy the machine is. PortAudio finds its server once, so each stream gets a process.
"""

import signal
import subprocess
import sys
import threading
from contextlib import closing

import numpy as np
import pytest
import soundfile
from jack_support import PERIOD, RATE, Server
from live_support import (
    PATIENCE_SECONDS,
    OscClient,
    assert_one_line,
    looped,
    offline,
    read,
    recorded,
    running,
    wait_until,
)
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import correlate

import pyrt

from support import need_program, run_pyrt, sonic_pi, sonic_pi_path

SETTINGS = {"tone_db": -3, "transient_db": 6, "noise_db": -12}

STREAM_BESIDE_A_BUSY_THREAD = f"""
import sys, threading, pyrt

def spin():
    while True:
        sum(range(1000))

with pyrt.Stream(pyrt.Engine({RATE}, **{SETTINGS}), "system", None, record=sys.argv[1]):
    threading.Thread(target=spin, daemon=True).start()
    print("playing", flush=True)
    sys.stdin.read()
"""


@pytest.fixture(scope="module")
def server():
    with closing(Server("test")) as server:
        yield server


def play_through_portaudio(server, audio, inputs=2):
    """As an independent JACK client: play into the stream's ports, and return what comes out of them."""
    import jack

    blocks = iter(audio.reshape(-1, PERIOD, audio.shape[1]))
    heard, go, done = [], threading.Event(), threading.Event()
    client = jack.Client("player", servername=server.name, no_start_server=True)
    outs = [client.outports.register(f"out_{channel}") for channel in range(audio.shape[1])]
    ins = [client.inports.register(f"in_{channel}") for channel in range(2)]

    @client.set_process_callback
    def process(_):
        heard.append(np.stack([port.get_array() for port in ins], axis=1))
        # Connections take effect at the start of a period, so skip the one that may be under way.
        if not go.is_set():
            heard.clear()
        block = next(blocks, None) if len(heard) > 2 else np.zeros((PERIOD, len(outs)))
        if block is None:
            done.set()
        for channel, port in enumerate(outs):
            port.get_array()[:] = 0 if block is None else block[:, channel]

    with client:
        for channel in range(inputs):
            client.connect(outs[channel], f"PortAudio:in_{channel}")
        for channel in range(2):
            client.connect(f"PortAudio:out_{channel}", ins[channel])
        go.set()
        assert done.wait(PATIENCE_SECONDS)
    return np.concatenate(heard)


def sounding(audio):
    return audio[np.flatnonzero(audio.any(axis=1))[0] :]


def test_a_kick_loop_beside_a_busy_thread_gives_the_offline_samples(server, tmp_path):
    kick, rate = sonic_pi("bd_haus")
    assert rate == RATE
    loop = np.zeros((600 * PERIOD, 2), np.float32)
    for start in range(0, 60000, 15000):
        loop[start : start + len(kick)] += kick * [0.5, 0.3]
    take = tmp_path / "take.wav"
    command = [sys.executable, "-c", STREAM_BESIDE_A_BUSY_THREAD, take]
    with subprocess.Popen(command, env=server.env, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline().strip() == b"playing"
            heard = sounding(play_through_portaudio(server, loop))
            process.communicate(timeout=PATIENCE_SECONDS)
        finally:
            process.kill()
    assert process.returncode == 0

    # The stream heard some whole periods of silence before the loop, and frames count from its start.
    samples = read(take)
    lag = np.argmax(correlate(samples[:, 0], loop[:, 0])) - (len(loop) - 1)
    lead = round((lag - pyrt.Engine(RATE).latency) / PERIOD) * PERIOD
    played = np.pad(loop, ((lead, len(samples)), (0, 0)))[: len(samples)]
    expected = offline(played, RATE, **SETTINGS)
    assert np.abs(expected - offline(played, RATE)).max() > 0.05
    assert_array_equal(samples, expected)
    assert_array_equal(heard[:65000], sounding(expected)[:65000])


def test_a_bass_and_a_kick_on_chosen_inputs_give_the_offline_samples(tmp_path):
    t = np.arange(250 * PERIOD) / RATE
    bass = 0.3 * np.cos(2 * np.pi * 55 * t)
    kick = np.resize(sonic_pi("bd_haus")[0][:9000, 0], len(t))
    other = np.full(len(t), 0.5)
    inputs = np.stack([other, other, bass, kick], axis=1).astype(np.float32)
    take = tmp_path / "take.wav"
    flags = "--channels 1 --device-inputs 3 --device-sidechain 4 --device-outputs 2"
    flags += " --duck-db 9 --align 1 --no-shed"
    with (
        closing(Server("keyed", inputs=4)) as card,
        running("--device", "system", "--record", take, *flags.split(), env=card.env) as (process, _),
    ):
        heard = play_through_portaudio(card, inputs, inputs=4)
        process.terminate()
        assert process.wait(PATIENCE_SECONDS) == 0

    samples, settings = read(take), {"duck_db": 9, "align": 1}
    lead = round((np.argmax(np.abs(samples) > 0.05) - pyrt.Engine(RATE).latency) / PERIOD) * PERIOD
    played = np.pad(inputs, ((lead, 0), (0, 0)))
    expected = pyrt.Engine(RATE, 1, **settings).process(played[:, 2:3], sidechain=played[:, 3])
    assert np.abs(expected - offline(played[:, 2:3], RATE, **settings)).max() > 0.1
    assert_array_equal(samples[: len(expected)], expected)
    assert_array_equal(sounding(heard)[:25000, 1:], sounding(expected)[:25000])
    assert not heard[:, 0].any()


def test_a_looped_bass_is_ducked_by_a_kick_on_a_chosen_input(server, tmp_path):
    bass = 0.3 * np.sin(2 * np.pi * 50 * np.arange(RATE) / RATE)
    soundfile.write(tmp_path / "bass.wav", bass, RATE, "FLOAT")
    kick = np.resize(sonic_pi("bd_haus")[0][:9000, 0], 100 * PERIOD)
    flags = "--device", "system", "--input", tmp_path / "bass.wav", "--device-sidechain", 2, "--duck-db", 12
    lowest = []
    with running(*flags, env=server.env) as (process, _):
        for inputs in np.outer(kick, [1, 0]), np.outer(kick, [0, 1]):
            heard = play_through_portaudio(server, inputs)[-6 * 882 :, 0]
            lowest.append(np.abs(heard).reshape(6, -1).max(axis=1).min())
        process.terminate()
        assert process.wait(PATIENCE_SECONDS) == 0
    assert lowest[0] == pytest.approx(0.3, abs=0.01)
    assert lowest[1] < 0.2


def test_oscsend_changes_the_recording_of_a_running_pyrt(server, tmp_path):
    oscsend = need_program("oscsend", "liblo-tools")
    source, take = sonic_pi_path("bd_haus"), tmp_path / "take.wav"
    flags = "--device", "system", "--input", source, "--record", take
    with running(*flags, env=server.env) as (process, port), OscClient(port) as client:
        wait_until(lambda: recorded(take) > RATE // 2)
        for words in "/pyrt/tone_db f -18", "/pyrt/transient_db i 6", "/pyrt/noise_db/norm f 0":
            subprocess.run([oscsend, "127.0.0.1", str(port), *words.split()], check=True)
        wait_until(lambda: client.ask("/pyrt/noise_db") == -90)
        changed_at = recorded(take)
        wait_until(lambda: recorded(take) > changed_at + 3 * RATE // 2)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE_SECONDS) == 0

    samples = read(take)
    played = looped(read(source), len(samples))
    before, after = offline(played, RATE), offline(played, RATE, tone_db=-18, transient_db=6, noise_db=-90)
    head, tail = slice(RATE // 2), slice(-RATE // 4, None)
    assert_array_equal(samples[head], before[head])
    assert_allclose(samples[tail], after[tail], atol=1e-4)
    assert np.abs(after[tail] - before[tail]).max() > 0.1


def test_a_looped_file_opens_no_input_and_is_resampled_for_the_device(server, tmp_path):
    def sine(rate, length):
        return 0.5 * np.sin(2 * np.pi * 100 * np.arange(length) / rate)

    source, take = tmp_path / "sine.wav", tmp_path / "take.wav"
    soundfile.write(source, sine(48000, 4800), 48000, "FLOAT")
    with running("--device", "system", "--input", source, "--record", take, env=server.env) as (process, _):
        ports = subprocess.check_output(["jack_lsp", "PortAudio"], env=server.env, text=True)
        wait_until(lambda: recorded(take) > 10000)
        process.terminate()
        assert "resampled to 44100 Hz" in process.communicate(timeout=PATIENCE_SECONDS)[1]
    assert ports.split() == ["PortAudio:out_0", "PortAudio:out_1"]
    samples = read(take)[pyrt.Engine(RATE).latency :, 0]
    assert_allclose(samples, sine(RATE, len(samples)), atol=1e-4)


def test_a_mono_input_feeds_both_outputs(tmp_path):
    loop = np.zeros((100 * PERIOD, 2), np.float32)
    loop[:9000] = sonic_pi("bd_haus")[0][:9000, :1]
    with (
        closing(Server("mono", inputs=1)) as mono,
        running("--device", "system", env=mono.env) as (process, _),
    ):
        heard = sounding(play_through_portaudio(mono, loop, inputs=1))
        process.terminate()
        assert process.wait(PATIENCE_SECONDS) == 0
    assert_array_equal(heard[:8000], sounding(loop)[:8000])


def test_devices_lists_the_server(server):
    lines = run_pyrt("devices", env=server.env).stdout.splitlines()
    assert ["system", "2", "2", "44100", "JACK"] in [line.split()[1:6] for line in lines]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--device system --sample-rate 96000", "refuses a sample rate of 96000 Hz; use 44100 Hz"),
        ("--device system --channels 4", "has 2 output channels, not 4"),
        ("--device system --device-sidechain 3", "system has no input 3; it has inputs 1 to 2"),
        ("--device theremin", "no output device matches 'theremin'; `pyrt devices` lists them"),
    ],
)
def test_a_refusal_gets_one_line_that_says_what_to_do(server, flags, words):
    assert_one_line(run_pyrt("run", "--osc-port", 0, *flags.split(), env=server.env), 1, words)
