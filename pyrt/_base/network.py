"""The address that a server binds."""

import socket
from typing import Any


def bind_address(
    host: str, port: int, kind: socket.SocketKind, owner: str
) -> tuple[socket.AddressFamily, tuple[Any, ...]]:
    """The family and the address. `owner` names the server in an error."""
    try:
        found = socket.getaddrinfo(host, port, type=kind)
    except (socket.gaierror, UnicodeError):
        raise ValueError(f"cannot find {owner} host {host!r}; give an address of this machine") from None
    # "localhost" may resolve to IPv6 first, which few OSC senders speak.
    family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return family, address
