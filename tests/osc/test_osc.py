import math
import socket
import struct
import sys
import time
from datetime import UTC, datetime

import pytest
import soundfile
from live_support import OscClient, bundle, looped, message, offline, read, recorded, running, wait_until
from numpy.testing import assert_array_equal

import pyrt
from pyrt._osc.control import MAX_REPLIES
from pyrt._osc.packet import Kind
from pyrt._osc.report import Report
from pyrt._osc.schedule import MAX_WAITING, MAX_WAITING_BYTES, Schedule, unix_time
from pyrt._params import PARAMS

from support import kick_and_bass


@pytest.fixture
def engine():
    return pyrt.Engine(48000, 1)


@pytest.fixture
def stream(engine):
    with pyrt.Stream(engine, "virtual", osc_port=0) as stream:
        yield stream


@pytest.fixture
def client(stream):
    with OscClient(stream.osc_port) as client:
        yield client


def test_every_parameter_can_be_set_faded_and_queried(engine, client):
    for name, param in PARAMS.items():
        client.send(f"/pyrt/{name}", param.maximum)
        assert client.ask(f"/pyrt/{name}") == engine.params[name] == param.maximum
        assert client.ask(f"/pyrt/{name}/norm") == 1
        client.send(f"/pyrt/{name}/norm", 0.0)
        assert client.ask(f"/pyrt/{name}") == engine.params[name] == param.minimum
        assert client.ask(f"/pyrt/{name}/norm") == 0


def test_tune_takes_a_name_and_a_wrong_one_gets_the_right_ones(client, caplog):
    caplog.set_level("DEBUG", "pyrt.osc")
    client.send("/pyrt/tune", "gb")
    assert client.ask("/pyrt/tune") == 7
    for address, name in ("/pyrt/tune", "H"), ("/pyrt/tune/norm", "C"), ("/pyrt/*", "C"):
        client.send(address, name)
        assert client.ask("/pyrt/tune") == 7
    assert "tune=F#" in caplog.text
    assert "one of off, C, C#" in caplog.text


def test_values_of_each_type_are_taken_and_clamped(client):
    for address, argument, expected in [
        ("tone_db", (-3.5, "f"), -3.5),
        ("tone_db", (-4.5, "d"), -4.5),
        ("tone_db", (-5, "i"), -5),
        ("tone_db", (-6, "h"), -6),
        ("tone_db", 1000, 24),
        ("tone_db", -math.inf, -90),
        ("tone_db/norm", 0.5, (-90 + 24) / 2),
        ("tone_db/norm", 7.0, 24),
        ("atoms", 12.0, 12),
        ("atoms", 12.7, 13),
        ("bypass", True, 1),
        ("bypass", False, 0),
        ("bypass", 1.0, 1),
    ]:
        client.send(f"/pyrt/{address}", argument)
        assert client.ask(f"/pyrt/{address.removesuffix('/norm')}") == expected, (address, argument)


def test_the_latency_is_the_engines(engine, client):
    assert client.ask("/pyrt/latency") == engine.latency


def test_bundles_apply_in_order_and_a_wrong_clock_holds_nothing_back(engine, client):
    inner = bundle(message("/pyrt/mix", 0.25), message("/pyrt/noise_db", -6))
    client.socket.send(bundle(message("/pyrt/mix", 0.5), message("/other"), inner, time_tag=2**64 - 1))
    assert client.ask("/pyrt/mix") == 0.25
    assert engine.params["noise_db"] == -6


def dated(seconds, *packets):
    """A bundle for a Unix time."""
    return bundle(*packets, time_tag=round((seconds + 2_208_988_800) * 2**32) % 2**64)


def test_bundles_dated_ahead_wait_and_apply_by_their_dates(client):
    client.send("/pyrt/subscribe")
    client.drain()
    start = time.time()
    client.socket.send(dated(start + 1.1, message("/pyrt/atoms", 4)))
    client.socket.send(dated(start + 1, bundle(message("/pyrt/atoms", 2)), message("/pyrt/atoms", 3)))
    client.send("/pyrt/atoms", 1)
    before = client.until("/pyrt/atoms", 4)
    assert time.time() >= start + 1.1
    assert [value for address, value in before if address == "/pyrt/atoms"] == [1, 2, 3]


@pytest.mark.parametrize("error", [-3600, 3600])
def test_a_bundle_from_a_wrong_clock_applies_at_once(client, error):
    client.socket.send(dated(time.time() + error, message("/pyrt/atoms", 7)))
    assert client.ask("/pyrt/atoms") == 7


@pytest.mark.parametrize(("size", "room"), [(16, MAX_WAITING), (MAX_WAITING_BYTES // 32, 32)])
def test_a_full_schedule_gives_up_its_earliest(size, room):
    schedule = Schedule()
    for number in range(room + 3):
        schedule.add(101, size, number)
    assert list(schedule.due(100)) == [0, 1, 2]
    assert list(schedule.due(101)) == list(range(3, room + 3))


def test_nothing_is_stranded_when_our_clock_is_set_back():
    schedule = Schedule()
    schedule.add(4001, 16, "waiting")
    assert (list(schedule.due(4000)), list(schedule.due(400))) == ([], ["waiting"])


def test_time_tags_go_on_past_2036():
    wrap = datetime(2036, 2, 7, 6, 28, 16, tzinfo=UTC).timestamp()
    assert unix_time(3 << 31, now=wrap - 1) == wrap + 1.5


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS sends no datagram over 9 KB")
def test_the_largest_datagrams_and_the_deepest_bundles_arrive_whole(stream, client):
    wide = bundle(*[message("/pyrt/atoms", 5)] * 2727, message("/pyrt/atoms", 6))
    deep = message("/pyrt/atoms", 7)
    for _ in range(3274):
        deep = bundle(deep)
    for datagram, value in (wide, 6), (deep, 7):
        assert 65480 < len(datagram) <= 65507
        client.socket.send(datagram)
        assert client.ask("/pyrt/atoms") == value
    assert stream.stats().osc_accepted == 2728 + 1 + 2


def test_focus_takes_a_name_and_the_rest_a_gain(engine, client):
    client.send("/pyrt/focus", "kick")
    client.send("/pyrt/rest_db", -12)
    assert (client.ask("/pyrt/focus"), client.ask("/pyrt/rest_db")) == (1, -12)


def test_sub_and_harmonics_have_addresses_that_no_pattern_for_gains_reaches(client):
    client.send("/pyrt/sub", 0.5)
    client.send("/pyrt/harmonics", 1.5)
    client.send("/pyrt/*_db", 0)
    assert (client.ask("/pyrt/sub"), client.ask("/pyrt/harmonics")) == (0.5, 1.5)


def test_a_wildcard_sets_and_asks_each_address_that_fits(engine, client):
    client.send("/pyrt/{tone,noise}_db", -6)
    client.send("/pyrt/[!oadr]*_d?")
    assert client.drain() == [("/pyrt/tone_db", -6), ("/pyrt/transient_db", 0), ("/pyrt/noise_db", -6)]
    client.send("/*/*/norm", 1)
    client.drain()
    assert engine.params == {name: param.maximum for name, param in PARAMS.items()}


@pytest.mark.parametrize("address", ["/*/*/*", "/pyrt/subscribe"])
def test_one_datagram_gets_a_limited_number_of_replies(client, address):
    client.socket.send(bundle(*[message(address)] * 300))
    replies = [reply for reply in client.drain() if "/meter/" not in reply[0]]
    assert MAX_REPLIES - len(PARAMS) < len(replies) <= MAX_REPLIES


def test_no_reply_gets_an_answer_if_it_is_echoed(client):
    client.send("/*/*")
    client.send("/*/*/*")
    for reply in [client.receive() for _ in range(2 * len(PARAMS) + 1)]:
        client.send(*reply)
    client.send("/pyrt/mix")
    assert client.until("/pyrt/mix") == []


def test_a_fault_in_handling_is_reported_and_the_server_goes_on(engine, client, monkeypatch, caplog):
    monkeypatch.setattr(engine, "set", lambda **_: 1 / 0)
    client.send("/pyrt/mix", 0.5)
    assert client.ask("/pyrt/mix") == 1
    assert "ZeroDivisionError" in caplog.text


def test_reports_are_spaced_and_count_each_kind(caplog):
    report = Report()
    for tenth in range(200):
        if tenth < 30:
            report.count(Kind.TYPE if tenth % 3 else Kind.VALUE, f"case {tenth}")
        report.count(Kind.UNMAPPED, "unrelated")
        report.tell(tenth / 10)
    assert caplog.messages == [
        "OSC: case 0 (so far: unusable value 1, not in the map 1)",
        "OSC: case 1 (so far: not in the map 51, wrong type 20, unusable value 10)",
    ]


def test_a_flood_leaves_the_audio_untouched_and_the_last_value_wins(tmp_path):
    loop, take = tmp_path / "loop.wav", tmp_path / "take.wav"
    soundfile.write(loop, kick_and_bass(), 48000, "FLOAT")
    flags = "--device", "virtual", "--no-shed", "--input", loop, "--record", take
    with running(*flags) as (process, port), OscClient(port) as client, OscClient(port) as subscriber:
        subscriber.send("/pyrt/subscribe")
        # With no pitch shift this parameter is inaudible, so the right output is known to the sample.
        flood = [message("/pyrt/pitch_below_hz", 100 + number) for number in range(10_000)]
        start = time.monotonic()
        for sent in range(0, len(flood), 100):
            time.sleep(max(0, start + sent / 10_000 - time.monotonic()))
            for datagram in flood[sent : sent + 100]:
                client.socket.send(datagram)
            # A busy machine slows the flood here, rather than lose some of it in the system's buffer.
            assert client.ask("/pyrt/pitch_below_hz") == 100 + sent + 99
        wait_until(lambda: recorded(take) > 48000)
        process.kill()
        process.wait()
    samples = read(take)
    assert_array_equal(samples, offline(looped(read(loop), len(samples)), 48000))


def test_bad_messages_are_counted_reported_once_and_change_nothing(engine, stream, client, caplog):
    before = engine.params
    bad = [
        message("/pyrt/tone", 1.0),
        message("/pyrt/mix", math.nan),
        message("/pyrt/mix/norm", math.nan),
        message("/pyrt/mix", "half"),
        message("/pyrt/mix", 0.1, 0.2),
        message("/pyrt/mix", 0.5)[:-4],
        b"/pyrt/mix\0\0\0,Sf\0abc\0" + struct.pack(">f", 0.5),
        b"/\xff\xfe\0,\0\0\0",
        message("/pyrt/mix", (0, "r")),
        message("/pyrt/mix", [0.5]),
        b"/pyrt/mix\0\0\0,c\0\0\0\0\0\0",
        b"/pyrt/mix\0\0\0,f\0\0" + struct.pack(">d", 0.5),
        b"hello",
        b"",
        bundle() + struct.pack(">i", -4),
        bundle()[:10],
    ]
    for datagram in bad:
        client.socket.send(datagram)
    client.ask("/pyrt/latency")
    assert engine.params == before
    assert (stream.stats().osc_rejected, stream.stats().osc_accepted) == (len(bad), 1)
    assert "'/pyrt/tone': no such address" in caplog.messages[0]
    assert len(caplog.messages) < len(bad)


def test_it_listens_on_loopback_alone(stream):
    assert stream._osc._link.address == ("127.0.0.1", stream.osc_port)


def test_a_port_in_use_is_named_and_costs_no_earlier_take(stream, tmp_path):
    take = tmp_path / "take.wav"
    take.write_text("precious")
    other = pyrt.Engine(48000)
    with pytest.raises(OSError, match=f"port {stream.osc_port} is in use"):
        pyrt.Stream(other, "virtual", stream.osc_port, record=take).start()
    assert take.read_text() == "precious"
    other.reset()  # raises if the stream still holds it


def test_closing_frees_the_port(stream):
    stream.close()
    with socket.socket(type=socket.SOCK_DGRAM) as successor:
        successor.bind(("127.0.0.1", stream.osc_port))
        assert successor.getsockname()[1] == stream.osc_port
