"""Access control: the listening socket, the check of Host and Origin, and the limits."""

import asyncio
import errno
import ipaddress
import os
import socket
import warnings
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from websockets.asyncio.server import ServerConnection
from websockets.datastructures import Headers

from pyrt._base.network import bind_address
from pyrt._panel import mdns

MAX_CLIENTS = 16  # WebSockets
MAX_CONNECTIONS = 64  # those, and HTTP requests under way
MAX_MESSAGE_BYTES = 1 << 14
MAX_REQUEST_BYTES = 1 << 16
# Our own messages wait for room, but the answers to pings do not.
MAX_UNSENT_BYTES = 1 << 18

# Small, so that a slow client skips pictures and does not fall seconds behind.
_SEND_BUFFER_BYTES = 1 << 16


def listen(host: str, port: int) -> socket.socket:
    family, address = bind_address(host, port, socket.SOCK_STREAM, "the panel's")
    try:
        listener = socket.create_server(address, family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise OSError(f"panel port {port} is in use; choose another, or 0 for any free one") from None
        reason = os.strerror(error.errno) if error.errno else error
        raise OSError(f"cannot serve the panel on {host} port {port}: {reason}") from None
    return listener


def warn_if_open(host: str, address: str) -> None:
    if not ipaddress.ip_address(address).is_loopback:
        message = f"the panel has no password: whoever can reach {host} controls the sound"
        warnings.warn(message, stacklevel=2)


def own_names(host: str, address: str) -> set[str]:
    """What a browser may call this server, besides the address that it reached it on."""
    names = {"localhost", host}
    if not ipaddress.ip_address(address).is_loopback:
        machine = socket.gethostname()
        names |= {machine, f"{machine.partition('.')[0]}.local", mdns.host_name()}
    return {name.lower() for name in names}


def is_foreign(headers: Headers, names: set[str]) -> bool:
    """Another site's page gives its own Origin, or its own Host if it has pointed its name at us."""
    hosts, origins = headers.get_all("Host"), headers.get_all("Origin")
    if len(hosts) != 1 or any(origin.lower() != f"http://{hosts[0].lower()}" for origin in origins):
        return True
    with suppress(ValueError):
        parts = urlsplit(f"//{hosts[0]}")
        return parts.netloc != hosts[0] or "@" in hosts[0] or parts.hostname not in names
    return True


class LimitedConnection(ServerConnection):
    """A connection that is cut when it passes a limit. `connections` holds all those of its server."""

    def __init__(self, *arguments: Any, connections: set["LimitedConnection"], **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._connections = connections
        self._request_bytes = 0
        self.admitted = False  # as a WebSocket

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self._connections.add(self)
        with suppress(OSError):
            link = transport.get_extra_info("socket")
            link.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
        if len(self._connections) > MAX_CONNECTIONS:
            self.transport.abort()

    def connection_lost(self, exc: Exception | None) -> None:
        self._connections.discard(self)
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        if not self.admitted:
            self._request_bytes += len(data)
        if (
            self._request_bytes > MAX_REQUEST_BYTES
            or self.transport.get_write_buffer_size() > MAX_UNSENT_BYTES
        ):
            self.transport.abort()
        else:
            super().data_received(data)
