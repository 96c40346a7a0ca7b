import math
import socket
import struct

import pytest
from live_support import OscClient, message

import pyrt
from pyrt._params import PARAMS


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


def bundle(*packets, time_tag=1):
    return (
        b"#bundle\0" + struct.pack(">Q", time_tag) + b"".join(struct.pack(">i", len(p)) + p for p in packets)
    )


def test_every_parameter_can_be_set_faded_and_queried(engine, client):
    for name, param in PARAMS.items():
        client.send(f"/pyrt/{name}", param.maximum)
        assert client.ask(f"/pyrt/{name}") == engine.params[name] == param.maximum
        assert client.ask(f"/pyrt/{name}/norm") == 1
        client.send(f"/pyrt/{name}/norm", 0.0)
        assert client.ask(f"/pyrt/{name}") == engine.params[name] == param.minimum
        assert client.ask(f"/pyrt/{name}/norm") == 0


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


def test_a_datagram_over_8_kb_arrives_whole(client):
    datagram = bundle(*(message("/pyrt/atoms", count % 256) for count in range(1, 361)))
    assert len(datagram) > 8192
    client.socket.send(datagram)
    assert client.ask("/pyrt/atoms") == 360 % 256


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
