"""OSCQuery: the tree, LISTEN and the announcement."""

import json
import socket
import sys
from unittest import mock

import ifaddr
import pytest
import zeroconf
from panel_server_support import HOST, get, socket_to, stream_of
from pythonoscquery.osc_query_client import OSCQueryClient

import pyrt
from pyrt._osc.packet import Message, decode, encode
from pyrt._panel.mdns import SERVICE, Announcement
from pyrt._params import PARAMS


def test_an_independent_client_reads_the_tree(monkeypatch):
    monkeypatch.setenv("no_proxy", HOST)
    engine = pyrt.Engine(48000, 1, pitch=-2.5, tune="F")
    with stream_of(engine) as stream:
        where = {"port": stream.panel_port, "addresses": [socket.inet_aton(HOST)]}
        client = OSCQueryClient(zeroconf.ServiceInfo(SERVICE, f"pyrt.{SERVICE}", **where))
        host, root = client.get_host_info(), client.query_node("/")
        assert client.query_node("/pyrt/pit") is None
        assert json.loads(get(stream, "/pyrt/pitch?RANGE")[1]) == {"RANGE": [{"MIN": -12, "MAX": 12}]}
        assert [get(stream, path)[0] for path in ("/pyrt?VALUE", "/pyrt/pitch?COLOUR")] == [204, 400]
    assert (host.osc_port, host.extensions["LISTEN"]) == (stream.osc_port, True)
    for name, value in (engine.params | {"latency": engine.latency}).items():
        assert root.find_subnode(f"/pyrt/{name}").value == [value]


def test_each_control_has_a_short_name_of_its_own_and_keeps_its_help():
    with stream_of(pyrt.Engine(48000, 1)) as stream:
        nodes = json.loads(get(stream, "/pyrt")[1])["CONTENTS"]
        assert json.loads(get(stream, "/pyrt/pitch?HELP")[1]) == {"HELP": PARAMS["pitch"].help}
    meters = nodes.pop("meter")["CONTENTS"]
    controls = [*nodes.values(), *meters.values()]
    assert len({node["DESCRIPTION"] for node in controls}) == len(controls)
    assert all(len(node["DESCRIPTION"].split()) <= 2 < len(node["HELP"].split()) for node in controls)


def test_listen_gives_changes_until_ignore():
    engine = pyrt.Engine(48000, 1)
    with stream_of(engine) as stream, socket_to(stream, "/") as link:

        def command(word, address):
            link.send(json.dumps({"COMMAND": word, "DATA": address}))

        def heard():
            return decode(link.recv(5))[:2]

        command("LISTEN", "/nowhere")
        link.send(b"not OSC")
        command("LISTEN", "/pyrt/pitch")
        assert heard() == ("/pyrt/pitch", [0])
        engine.set(tone_db=-3, pitch=4)
        assert heard() == ("/pyrt/pitch", [4])
        link.send(encode(Message("/pyrt/pitch", [99.0])))
        assert heard() == ("/pyrt/pitch", [12])
        command("IGNORE", "/pyrt/pitch")
        command("LISTEN", "/pyrt/atoms")
        assert heard() == ("/pyrt/atoms", [32])
        engine.set(pitch=1, atoms=8)
        assert heard() == ("/pyrt/atoms", [8])


@pytest.fixture
def responder(monkeypatch):
    """In place of all that would reach a network."""
    monkeypatch.setattr(zeroconf, "Zeroconf", mock.create_autospec(zeroconf.Zeroconf))
    ips = HOST, "192.0.2.7", ("::1", 0, 0), ("2001:db8::7", 0, 0)
    card = ifaddr.Adapter("card", "card", [ifaddr.IP(ip, 24, "card") for ip in ips])
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: [card])
    return zeroconf.Zeroconf.return_value


@pytest.mark.parametrize("address", ["192.0.2.7", "0.0.0.0", "2001:db8::7", "::"])
def test_a_server_that_others_can_reach_is_announced_and_withdrawn(address, responder):
    Announcement("pyrt 1234", address, 1234).close()
    (service,) = responder.register_service.call_args.args
    assert (service.type, service.port) == ("_oscjson._tcp.local.", 1234)
    assert service.parsed_addresses() == ["2001:db8::7" if ":" in address else "192.0.2.7"]
    responder.close.assert_called_once()


@pytest.mark.filterwarnings("error")
def test_nothing_is_announced_on_loopback_or_without_the_extra(responder, monkeypatch):
    Announcement("pyrt", HOST, 1234).close()
    monkeypatch.setitem(sys.modules, "zeroconf", None)
    Announcement("pyrt", "192.0.2.7", 1234).close()
    assert responder.mock_calls == []
