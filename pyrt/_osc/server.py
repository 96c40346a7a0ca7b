"""The UDP socket and the one thread that serves it."""

import errno
import ipaddress
import logging
import math
import socket
import threading
import time
import warnings
from contextlib import suppress
from typing import Any

from pyrt._engine import Engine
from pyrt._osc.control import Control
from pyrt._osc.packet import Rejected, decode, encode, unbundle

DEFAULT_HOST = "127.0.0.1"
DEFAULT_PORT = 9000
MAX_PORT = 65535

_MAX_DATAGRAM_BYTES = 1 << 16
# Holds a burst of messages while another thread has the GIL. The system may grant less.
_RECEIVE_BUFFER_BYTES = 1 << 22
_STOP_POLL_SECONDS = 0.05
# A DAW sends much that is not meant for us, and a line for each would bury the terminal.
_REPORT_EVERY_SECONDS = 5.0

_log = logging.getLogger("pyrt.osc")


class OscServer:
    """Listens from when it is made until `close`. Port 0 takes any free one."""

    def __init__(self, engine: Engine, host: str, port: int) -> None:
        self.accepted = 0
        self.rejected = 0
        self._control = Control(engine)
        self._reported_at = -math.inf
        self._stop = threading.Event()
        self._socket = _listen(host, port)
        self.port: int = self._socket.getsockname()[1]
        self._thread = threading.Thread(target=self._serve, name="pyrt OSC", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stop.set()
        self._thread.join()
        self._socket.close()

    def _serve(self) -> None:
        while not self._stop.is_set():
            try:
                datagram, sender = self._socket.recvfrom(_MAX_DATAGRAM_BYTES)
            except (TimeoutError, ConnectionError):  # Windows reports here that a reply found no listener
                continue
            try:
                for packet in unbundle(datagram):
                    self._handle(packet, sender)
            except Rejected as reason:
                self._report(reason)

    def _handle(self, packet: bytes, sender: Any) -> None:
        try:
            reply = self._control.handle(decode(packet))
        except Rejected as reason:
            self._report(reason)
            return
        self.accepted += 1
        if reply is not None:
            with suppress(OSError):  # UDP promises no delivery
                self._socket.sendto(encode(reply), sender)

    def _report(self, reason: Rejected) -> None:
        self.rejected += 1
        if time.monotonic() - self._reported_at >= _REPORT_EVERY_SECONDS:
            self._reported_at = time.monotonic()
            _log.warning("OSC: ignored %s (%d ignored so far)", reason, self.rejected)


def _listen(host: str, port: int) -> socket.socket:
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
    except (socket.gaierror, UnicodeError):
        raise ValueError(f"cannot find the OSC host {host!r}; give an address of this machine") from None
    # "localhost" may resolve to IPv6 first, which few OSC senders speak.
    family, kind, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    listener = socket.socket(family, kind)
    try:
        with suppress(OSError):
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
        listener.settimeout(_STOP_POLL_SECONDS)
        listener.bind(address)
    except OSError as error:
        listener.close()
        if error.errno == errno.EADDRINUSE:
            raise OSError(f"OSC port {port} is in use; choose another, or 0 for any free one") from None
        raise OSError(f"cannot listen for OSC on {host} port {port}: {error.strerror}") from None
    if not ipaddress.ip_address(address[0]).is_loopback:
        warnings.warn(f"OSC has no authentication: whoever can reach {host} controls the sound", stacklevel=2)
    return listener
