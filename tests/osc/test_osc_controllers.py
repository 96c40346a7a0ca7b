"""What real controllers do: bundles, echoes, /norm faders and //."""

import contextlib
import select
import time

import numpy as np
import pytest
from live_support import OscClient, bundle, message, read, wait_until

import pyrt
from pyrt._osc import OscServer
from pyrt._osc.packet import decode
from pyrt._osc.pattern import AddressSpace


@pytest.fixture
def engine():
    return pyrt.Engine(48000, 1)


@pytest.fixture
def connect(engine):
    with contextlib.closing(OscServer(engine, "127.0.0.1", 0)) as server, contextlib.ExitStack() as stack:
        yield lambda: stack.enter_context(OscClient(server.port))


def heard(client):
    return [found for found in client.drain() if "/meter/" not in found[0]]


@pytest.mark.parametrize("ahead", [None, 0.02])
def test_a_running_stream_never_hears_half_a_bundle(engine, tmp_path, monkeypatch, ahead):
    """The first message alone would let the input through."""
    engine.set(output_db=-60)
    options = {"input": np.full(4800, 0.5, np.float32), "record": tmp_path / "take.wav", "block": 64}

    def slow_decode(packet):  # as when the thread loses its core between two messages
        time.sleep(0.06)
        return decode(packet)

    monkeypatch.setattr("pyrt._osc.server.decode", slow_decode)
    quiet_stems = message("/pyrt/{tone,transient,noise}_db", -90)
    with pyrt.Stream(engine, "virtual", 0, shed=False, **options) as stream, OscClient(stream.osc_port) as to:
        wait_until(lambda: stream.stats().seconds > 0.05)
        tag = 1 if ahead is None else round((time.time() + ahead + 2_208_988_800) * 2**32) % 2**64
        to.socket.send(bundle(message("/pyrt/output_db", 0), bundle(quiet_stems), time_tag=tag))
        wait_until(lambda: engine.params["tone_db"] == -90)
        end = stream.stats().seconds + 0.1
        wait_until(lambda: stream.stats().seconds > end)
    assert 0 < abs(read(options["record"])).max() < 0.2


@pytest.mark.parametrize("ahead", [-1, 0.02])
def test_a_nested_bundle_is_one_set(engine, connect, monkeypatch, ahead):
    calls = []
    monkeypatch.setattr(engine, "set", lambda **values: calls.append(values))
    tag = round((time.time() + ahead + 2_208_988_800) * 2**32) % 2**64
    inner = bundle(message("/pyrt/nothing", 1), message("/pyrt/pitch", 2))
    client = connect()
    client.socket.send(bundle(message("/pyrt/mix", 0.5), inner, message("/pyrt/mix"), time_tag=tag))
    assert client.receive() == ("/pyrt/mix", 0.5)
    assert calls == [{"mix": 0.5, "pitch": 2}]


@pytest.mark.parametrize("mover", ["python", "slider"])
@pytest.mark.parametrize(
    "kinds", [[("", None)], [("/norm", 127)], [("", 10), ("/norm", 100)]], ids=["float32", "norm", "two"]
)
def test_sliders_that_echo_late_come_to_rest_at_the_last_real_move(engine, connect, kinds, mover):
    sliders = {}
    for number, (suffix, steps) in enumerate(kinds, 1):
        client = connect()
        client.ask(f"/pyrt/pitch{suffix}")
        client.send("/pyrt/subscribe")
        sliders[client.socket] = client, f"/pyrt/pitch{suffix}", steps, 0.07 * number
    last = 3.21 if mover == "python" else 3.2  # a slider moves in its own steps
    start = time.monotonic()
    events = [(start + 0.055 * n, None, value) for n, value in enumerate([1.2, -5.7, last])]
    while events or select.select(list(sliders), [], [], 0.1)[0]:
        assert time.monotonic() < start + 3, "still cycling"
        for ready in select.select(list(sliders), [], [], 0.002)[0]:
            client, address, steps, late = sliders[ready]
            if (found := client.receive())[0] == address:
                value = round(found[1] * steps) / steps if steps else found[1]
                events.append((time.monotonic() + late, ready, value))
        events.sort(key=lambda event: event[0])
        while events and events[0][0] <= time.monotonic():
            _, source, value = events.pop(0)
            if source:
                sliders[source][0].send(sliders[source][1], value)
            elif mover == "python":
                engine.set(pitch=value)
            else:
                next(iter(sliders.values()))[0].send("/pyrt/pitch", value)
    assert engine.params["pitch"] == pytest.approx(last, abs=1e-6)


def test_a_subscriber_that_does_not_echo_loses_no_move_and_hears_the_last(connect, engine):
    client = connect()
    client.send("/pyrt/subscribe")
    for value in 1, 2, 1, 2, 1, 1.01, 1, 0:
        client.send("/pyrt/pitch", value)
        last = heard(client)
        assert engine.params["pitch"] == pytest.approx(value)
    if ("/pyrt/pitch", 0) not in last:
        client.until("/pyrt/pitch", 0)


def test_only_a_subscriber_that_has_used_norm_gets_feedback_there(engine, connect):
    plain, fader = connect(), connect()
    for client in plain, fader:
        client.send("/pyrt/subscribe")
    fader.send("/pyrt/mix/norm", 0.5)
    assert heard(fader)[-2:] == [("/pyrt/mix", 0.5), ("/pyrt/mix/norm", 0.5)]
    engine.set(pitch=6)
    assert fader.until("/pyrt/pitch/norm", 0.75) == [("/pyrt/pitch", 6)]
    assert heard(plain)[-2:] == [("/pyrt/mix", 0.5), ("/pyrt/pitch", 6)]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("//b", ["/b", "/a/b", "/a/c/b"]),
        ("/a//b", ["/a/b", "/a/c/b"]),
        ("//c///?", ["/a/c/b"]),
        ("/a//", []),
        ("//*" * 20000, []),
    ],
    ids=range(5),
)
def test_two_slashes_cross_any_number_of_parts(pattern, expected):
    assert AddressSpace(["/b", "/a/b", "/a/c/b", "/ab", "/c/ab"]).matching(pattern) == expected
