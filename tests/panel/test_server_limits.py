"""What the panel's server refuses, and what a stuck client cannot do."""

import builtins
import io
import json
import socket
import time
from contextlib import ExitStack

import pytest
from panel_server_support import HOST, get, next_of, socket_to, stream_of
from websockets.exceptions import ConnectionClosed, InvalidStatus

import pyrt
from pyrt._panel import access, server
from pyrt._panel.feed import VIEWS_KEPT, Feed


@pytest.fixture
def stream():
    with stream_of(pyrt.Engine(48000, 1)) as playing:
        yield playing


def never_reading(stream):
    link = socket.socket()
    link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    link.settimeout(5)
    link.connect((HOST, stream.panel_port))
    link.sendall(
        b"GET /panel HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
        b"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
    )
    assert link.recv(12) == b"HTTP/1.1 101"
    return link


def test_a_foreign_host_or_origin_is_refused(stream):
    own = f"localhost:{stream.panel_port}"
    assert get(stream, "/", Host=own, Origin=f"http://{own}")[0] == 200
    for host in "other.example", "localhost.example", "other.example@localhost", "localhost/x", "[", "":
        assert get(stream, "/", Host=host)[0] == 403
    for origin in "http://other.example", "null", f"http://{HOST}:1":
        assert get(stream, "/", Origin=origin)[0] == 403
        for path in "/panel", "/":
            with pytest.raises(InvalidStatus, match="403"), socket_to(stream, path, origin=origin):
                pass


def test_no_request_reaches_a_file(stream, monkeypatch):
    get(stream, "/")  # the client's own imports
    for owner, name in (io, "open"), (builtins, "open"):
        monkeypatch.setattr(owner, name, None)
    paths = "/?HTML", "/page/../site.py", "/page/%2e%2e/site.py", "/page/", "/page/%00", "/site.py"
    statuses = [get(stream, path)[0] for path in paths]
    monkeypatch.undo()
    assert statuses == [200] + 5 * [404]


def test_a_long_message_or_request_ends_its_connection(stream):
    with socket_to(stream) as page:
        page.send(" " * access.MAX_MESSAGE_BYTES)
        next_of(page, "error")
        page.send(" " * (access.MAX_MESSAGE_BYTES + 1))
        with pytest.raises(ConnectionClosed, match="1009"):
            next_of(page, "error")
    with pytest.raises(ConnectionError):
        get(stream, "/", **{f"X{n}": "x" * 4000 for n in range(20)})
    assert get(stream, "/")[0] == 200


def test_clients_past_the_limits_are_refused(stream):
    with ExitStack() as links:
        for _ in range(access.MAX_CLIENTS):
            links.enter_context(never_reading(stream))
        with pytest.raises(InvalidStatus, match="503"), socket_to(stream):
            pass
        for _ in range(access.MAX_CONNECTIONS - access.MAX_CLIENTS):
            links.enter_context(socket.create_connection((HOST, stream.panel_port)))
        with pytest.raises(ConnectionError):
            get(stream, "/")
        start = time.monotonic()
        stream.close()
        assert time.monotonic() - start < 2


def test_a_client_that_never_reads_holds_nothing_up_and_grows_no_memory(monkeypatch):
    made = []
    make = server.PanelServer
    monkeypatch.setattr(server, "PanelServer", lambda *given: made.append(make(*given)) or made[0])
    monkeypatch.setattr(Feed, "read_views", lambda _: [bytes(1624)] * VIEWS_KEPT)  # fills the buffers sooner
    with stream_of(pyrt.Engine(48000, 1)) as stream, never_reading(stream) as stuck:
        (connection,) = made[0]._connections
        with socket_to(stream) as page:
            for _ in range(15):
                next_of(page, "views")
            page.send(json.dumps({"type": "set", "values": {"mix": 0.5}}))
            assert next_of(page, "values")["values"] == {"mix": 0.5}
            assert 0 < connection.transport.get_write_buffer_size() < 2 * 1624 * VIEWS_KEPT
            assert max(len(session.views) for session in list(made[0]._sessions)) == VIEWS_KEPT
        ping = b"\x89\xfd" + bytes(4 + 125)
        with pytest.raises(ConnectionError):
            for _ in range(1000):
                stuck.sendall(ping * 500)
