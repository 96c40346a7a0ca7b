"""`pyrt latency`. JACK runs each client once a period, so a cycle of clients is exactly one period long."""

import json
from contextlib import closing, contextmanager

import numpy as np
import pytest
from jack_support import PERIOD, RATE, Server
from live_support import assert_one_line
from scipy.optimize import brentq
from scipy.signal import butter, lfilter

import pyrt
from pyrt._live.latency.detect import BURSTS, find_dip, find_echo, noise
from pyrt._live.latency.measure import MESSAGES

from support import run_pyrt

BURST, MAX_DELAY = RATE // 4, RATE
SENT = noise(BURSTS * BURST + MAX_DELAY)
HISS = np.random.default_rng(1).normal(0, SENT.std(), len(SENT))
HUM = np.sin(2 * np.pi * 50 * np.arange(len(SENT)) / RATE)
# The step response of two poles of 3 ms each, the mixer's glide, reaches 90% here.
GLIDE_MS = 3 * brentq(lambda t: (1 + t) * np.exp(-t) - 0.1, 0, 10)


def late(delay):
    return np.pad(SENT, (delay, 0))[: len(SENT)]


def echo_in(*channels):
    return find_echo(SENT, np.stack(channels, axis=1), BURST, MAX_DELAY)


@pytest.mark.parametrize("delay", [0, 1, 777, MAX_DELAY])
@pytest.mark.parametrize("gain", [1, -1, 1e-4])
def test_an_echo_gives_its_delay_and_gain(delay, gain):
    echo = echo_in(gain * late(delay))
    assert (echo.shortest, echo.delay, echo.longest) == (delay, delay, delay)
    assert echo.gain == pytest.approx(gain, rel=0.01)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda x: x + 5 * HISS,
        lambda x: 0.01 * x + 0.002 * HUM + 0.5,
        lambda x: np.sign(x),
        lambda x: lfilter(*butter(1, 20, "high", fs=RATE), x),
        lambda x: np.convolve(x, np.hanning(15), "same"),
        lambda x: x + 0.7 * np.roll(x, 300),
        lambda x: np.where(np.arange(len(x)) < BURST, np.nan, x),
    ],
    ids=["hiss", "hum and offset", "clipping", "high-pass", "low-pass", "reflection", "a lost burst"],
)
def test_a_poor_loop_gives_the_same_delay(spoil):
    assert echo_in(spoil(late(500))).delay == 500


@pytest.mark.parametrize(
    "heard",
    [0 * HUM, 0 * HUM + 0.3, HISS, HUM, np.arange(len(SENT)) % 30000 == 0, late(MAX_DELAY + 1)],
    ids=["silence", "offset", "hiss", "hum", "clicks", "too late"],
)
def test_other_sounds_are_no_echo(heard):
    assert echo_in(heard) is None


def test_the_loudest_echo_wins_over_crosstalk():
    echo = echo_in(HISS, 0.001 * late(90), -0.5 * late(100))
    assert (echo.channel, echo.delay) == (2, 100)


def test_a_delay_that_jumps_shows_in_the_range():
    echo = echo_in(np.where(np.arange(len(SENT)) < 2 * BURST, late(100), late(228)))
    assert (echo.shortest, echo.delay, echo.longest) == (100, 228, 228)


def test_a_dip_is_found_at_the_sample_where_the_gain_was_set():
    engine, unchanged = pyrt.Engine(RATE, 1), pyrt.Engine(RATE, 1).process(SENT[:9000])
    before = engine.process(SENT[:5001])
    engine.set(output_db=-20)
    changed_at, settled_at = find_dip(np.append(before, engine.process(SENT[5001:9000])), unchanged, 0.1)
    assert changed_at == 5001
    assert settled_at - changed_at == pytest.approx(GLIDE_MS * RATE / 1000, abs=4)
    assert find_dip(unchanged, unchanged, 0.1) is None


@pytest.fixture(scope="module")
def server():
    with closing(Server("latency")) as server:
        yield server


@contextmanager
def cable(server, delay, gain, into):
    """A JACK client, and so a PortAudio device, that hands its first input back to one of its outputs."""
    import jack

    client = jack.Client("cable", servername=server.name, no_start_server=True)
    ins = [client.inports.register(f"in_{channel}") for channel in range(2)]
    outs = [client.outports.register(f"out_{channel}") for channel in range(2)]
    line = np.zeros(delay + PERIOD, np.float32)

    @client.set_process_callback
    def process(_):
        line[:] = np.append(line[PERIOD:], ins[0].get_array())
        for channel, port in enumerate(outs, 1):
            port.get_array()[:] = gain * line[:PERIOD] if channel == into else 0

    with client:
        yield


def test_a_plain_loop_takes_one_period_and_osc_acts_at_the_start_of_a_later_one(server):
    with cable(server, 0, 1, into=1):
        result = run_pyrt("latency", "--device", "cable", "--json", env=server.env)
    assert (result.returncode, result.stderr) == (0, "")
    report, engine = json.loads(result.stdout), pyrt.Engine(RATE).latency
    assert (report["format"], report["version"]) == ("pyrt-latency", 1)
    assert [report[part]["samples"] for part in ("engine", "device")] == [engine, PERIOD]
    assert report["round_trip"] == {"samples": engine + PERIOD, "ms": 1000 * (engine + PERIOD) / RATE}
    assert report["device"]["reported_samples"] is None  # the cable declares none
    assert report["loop"] == {"input": 1, "gain_db": pytest.approx(0, abs=0.01), "inverted": False}

    osc = report["osc"]
    assert len(osc["messages"]) == MESSAGES
    for message in osc["messages"]:
        assert message["changed_at"] >= message["sent_at"]
        assert message["changed_at"] % PERIOD == 0
    delays = [message["ms"] for message in osc["messages"]]
    assert (osc["median_ms"], osc["worst_ms"]) == (np.median(delays), max(delays))
    assert osc["glide_ms"] == pytest.approx(GLIDE_MS, abs=0.1)


def test_a_known_delay_is_the_devices_and_the_frame_is_the_engines(server):
    flags = "--device", "cable", "--frame", 512, "--pitch", -3, "--output-db", 12
    with cable(server, 1001, -0.1, into=2):
        result = run_pyrt("latency", *flags, env=server.env)
    assert_one_line(result, 0, "measured without --output-db")
    rows = {line[:12].strip(): line[12:].split() for line in result.stdout.splitlines()}
    engine, device = pyrt.Engine(RATE, frame=512).latency, PERIOD + 1001
    assert [int(rows[name][2]) for name in ("engine", "device", "Round trip")] == [
        engine,
        device,
        engine + device,
    ]
    assert " ".join(rows["Loop"]) == "into input 2, at -20.0 dB, inverted"


def test_a_fixed_block_adds_its_own_length_to_the_device(server):
    with cable(server, 0, 1, into=1):
        flags = "--device", "cable", "--block", 4 * PERIOD, "--channels", 1, "--json"
        report = json.loads(run_pyrt("latency", *flags, env=server.env).stdout)
    assert report["device"]["samples"] == PERIOD + 4 * PERIOD
    assert {message["changed_at"] % (4 * PERIOD) for message in report["osc"]["messages"]} == {0}


def test_the_loop_may_be_on_chosen_channels(server):
    flags = "latency", "--device", "cable", "--json", "--device-inputs", 2, "--device-outputs", 1
    with cable(server, 0, 1, into=2):
        report = json.loads(run_pyrt(*flags, env=server.env).stdout)
    assert (report["loop"]["input"], report["device"]["samples"]) == (2, PERIOD)


def test_without_a_loop_it_says_what_to_connect(server):
    result = run_pyrt("latency", "--device", "system", "--json", env=server.env)
    assert_one_line(result, 1, "no loop", "connect output 1 of system to its input 1")
    assert result.stdout == ""


def test_the_virtual_device_has_no_loop():
    assert_one_line(run_pyrt("latency", "--device", "virtual"), 1, "no loop", "choose a sound card")


@pytest.mark.parametrize("name", ["block", "channels", "sample-rate", "frame"])
def test_a_wrong_flag_is_refused_before_any_sound(name):
    assert_one_line(run_pyrt("latency", "--device", "virtual", f"--{name}", 0), 2, name.replace("-", "_"))
