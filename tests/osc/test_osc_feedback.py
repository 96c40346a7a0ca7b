"""Subscriptions, and `pyrt run` as other programs see it."""

import contextlib
import subprocess

import numpy as np
import pytest
import soundfile
from live_support import OscClient, assert_one_line, bundle, message, running, wait_until

import pyrt
from pyrt._osc.feedback import MAX_SUBSCRIBERS

from support import need_program, run_pyrt

BASS = np.float32(0.5 * np.sin(2 * np.pi * 41 * np.arange(48000) / 48000))  # E1 is 41.2 Hz
MAP = """pyrt_osc_map = 1
[[binding]]
address = "/strip/fader"
match = [2]
parameter = "noise_db"
output = [-20, 0]
"""


@pytest.fixture
def engine():
    return pyrt.Engine(48000, 1, noise_db=-3)


@pytest.fixture
def stream(engine):
    with pyrt.Stream(engine, "virtual", osc_port=0, input=BASS, shed=False) as stream:
        yield stream


@pytest.fixture
def client(stream):
    with OscClient(stream.osc_port) as client:
        yield client


def changes(messages):
    return [found for found in messages if not found[0].startswith(("/pyrt/meter/", "/pyrt/event/"))]


def meters(client):
    """The next whole set of them."""
    client.until("/pyrt/meter/note_hz")
    found = [*client.until("/pyrt/meter/note"), *client.until("/pyrt/meter/tone_db")]
    readings = (each for each in found if each[0] != "/pyrt/event/note")
    return {address.removeprefix("/pyrt/meter/"): value for address, value in readings}


def test_a_subscriber_gets_every_value_and_then_each_change_whatever_made_it(engine, stream, client):
    client.send("/pyrt/subscribe")
    assert changes(client.drain()) == [(f"/pyrt/{name}", value) for name, value in engine.params.items()]
    with OscClient(stream.osc_port) as other:
        other.send("/pyrt/mix/norm", 0.25)
        other.send("/pyrt/mix", 0.25)
        assert other.drain() == []
    engine.set(bypass=True)
    assert changes(client.until("/pyrt/bypass", 1)) == [("/pyrt/mix", 0.25)]


def test_a_rush_of_changes_is_rate_limited_and_ends_on_the_last(client):
    client.send("/pyrt/subscribe")
    client.drain()
    client.socket.send(bundle(*(message("/pyrt/atoms", count) for count in range(1, 257))))
    values = [value for _, value in changes(client.until("/pyrt/atoms", 256))]
    assert values == sorted(set(values)) and len(values) < 100


def test_unsubscribing_ends_the_feedback_even_after_subscribing_twice(stream, client):
    for address in "/pyrt/subscribe", "/pyrt/subscribe", "/pyrt/unsubscribe":
        client.send(address)
    client.drain()
    with OscClient(stream.osc_port) as other:
        other.send("/pyrt/subscribe")
        other.send("/pyrt/mix", 0.5)
        meters(other)
    assert client.drain() == []


def test_the_meters_give_the_level_and_follow_the_note_of_the_output(engine, stream, client):
    wait_until(lambda: stream.stats().seconds > 1)  # by now the unread ring is full
    client.send("/pyrt/subscribe")
    client.until("/pyrt/meter/note", "E1")
    found = meters(client)
    assert found["tone_db"] == pytest.approx(20 * np.log10(0.5 / 2**0.5), abs=1)
    assert max(found["transient_db"], found["noise_db"]) < -40
    assert found["load"] > 0 and found["atom_limit"] == 0 and found["xruns"] <= stream.stats().xruns
    wait_until(lambda: meters(client)["note_hz"] == pytest.approx(41, abs=0.05))
    engine.set(pitch=3)
    client.until("/pyrt/meter/note", "G1")
    engine.set(tone_db=-90, transient_db=-90, noise_db=-90)
    client.until("/pyrt/meter/note", "-")
    client.until("/pyrt/meter/noise_db", -120)


def test_the_oldest_subscriber_gives_way_to_one_too_many(stream):
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(OscClient(stream.osc_port)) for _ in range(MAX_SUBSCRIBERS + 1)]
        for client in [*clients[:-1], clients[0], clients[-1]]:  # the first renews, so the second is oldest
            client.send("/pyrt/subscribe")
            client.drain()
        clients[0].send("/pyrt/mix", 0.5)
        clients[0].until("/pyrt/mix", 0.5)
        assert [c for c in clients[1:] if ("/pyrt/mix", 0.5) not in c.drain()] == [clients[1]]


def test_a_subscriber_that_has_gone_disturbs_nobody(stream, client):
    with OscClient(stream.osc_port) as gone:
        gone.send("/pyrt/subscribe")
    client.send("/pyrt/subscribe")
    assert meters(client)["load"] > 0
    assert stream.stats().osc_rejected == 0


def test_a_wrong_port_or_the_servers_own_subscribes_nobody(stream, client):
    wrong = [(stream.osc_port,), (0,), (65536,), (80.5,), (True,), (np.inf,), ("127.0.0.1", client.port)]
    for arguments in wrong:
        client.send("/pyrt/subscribe", *arguments)
    client.send("/pyrt/subscr*")
    assert client.drain() == []
    assert (stream.stats().osc_rejected, stream.stats().osc_accepted) == (len(wrong) + 1, 1)


def test_oscsend_drives_pyrt_run_and_a_subscriber_gets_the_feedback(tmp_path):
    oscsend = need_program("oscsend", "liblo-tools")
    soundfile.write(tmp_path / "bass.wav", BASS, 48000)
    flags = "--device", "virtual", "--input", tmp_path / "bass.wav"
    with running(*flags) as (_, port), OscClient(port) as listener:

        def send(words):
            subprocess.run([oscsend, "127.0.0.1", str(port), *words.split()], check=True)

        send(f"/pyrt/subscribe i {listener.port}")
        listener.until("/pyrt/meter/note", "E1")
        send("/pyrt/pitch f -2")
        listener.until("/pyrt/pitch", -2)
        listener.until("/pyrt/meter/note", "D1")
        send("/pyrt/bypass T")
        listener.until("/pyrt/bypass", 1)
        send(f"/pyrt/unsubscribe f {listener.port}")
        send("/pyrt/pitch f 5")
        assert changes(listener.drain()) == []


def test_a_map_binds_a_daws_address_and_the_monitor_shows_what_each_message_did(tmp_path):
    (tmp_path / "daw.toml").write_text(MAP)
    flags = "--device", "virtual", "--osc-map", tmp_path / "daw.toml", "--osc-monitor"
    with running(*flags) as (process, port), OscClient(port) as client:
        client.send("/strip/fader", 2, 0.75)
        client.send("/strip/fader", 1, 0.5)
        client.send("/strip/name\x1b[2J", "bass\n")
        assert client.ask("/pyrt/noise_db") == -5
        assert [process.stdout.readline().rstrip() for _ in range(4)] == [
            "/strip/fader if 2 0.75  -> noise_db=-5",
            "/strip/fader if 1 0.5  -> ignored: not in the map",
            r"/strip/name\x1b[2J s 'bass\n'  -> ignored: not in the map",
            "/pyrt/noise_db  -> answered",
        ]
        client.send("/strip/fader", 2, "loud")
        warning = process.stderr.readline()
    assert "needs a number" in warning and "not in the map 2, unusable value 1" in warning


def test_the_monitor_says_so_when_the_map_ignores_a_value(tmp_path):
    (tmp_path / "daw.toml").write_text(MAP + "ignore = [0]")
    flags = "--device", "virtual", "--osc-map", tmp_path / "daw.toml", "--osc-monitor"
    with running(*flags) as (process, port), OscClient(port) as client:
        client.send("/strip/fader", 2, 0)
        assert process.stdout.readline().rstrip() == "/strip/fader ii 2 0  -> no change"


def test_a_monitor_that_nobody_reads_does_not_hold_up_the_server():
    with running("--device", "virtual", "--osc-monitor") as (process, port), OscClient(port) as client:
        for count in range(1, 101):  # far more text than a pipe holds
            client.socket.send(bundle(*[message("/pyrt/atoms", count)] * 300))
            assert client.ask("/pyrt/atoms") == count
        assert any("too fast to show" in line for line in process.stdout)


def test_a_bad_map_is_named_before_any_device_is_sought(tmp_path):
    (tmp_path / "daw.toml").write_text(MAP.replace("noise_db", "nose_db"))
    result = run_pyrt("run", "--device", "no such card", "--osc-map", tmp_path / "daw.toml")
    assert_one_line(result, 1, "daw.toml", "noise_db")
