"""The one thread that serves OSC."""

import logging
import threading
import time
from collections.abc import Sequence

from pyrt._engine import Engine
from pyrt._osc.control import Control, Origin
from pyrt._osc.feedback import PERIOD_SECONDS, Feedback, Meters
from pyrt._osc.link import Link, Peer
from pyrt._osc.mapping import OscMap
from pyrt._osc.packet import Kind, Message, Rejected, decode, printable, unbundle
from pyrt._osc.report import Report, log
from pyrt._osc.schedule import HORIZON_SECONDS, Schedule, unix_time

DEFAULT_HOST = "127.0.0.1"
DEFAULT_PORT = 9000

_SIZE_BYTES = 4  # before each element of a bundle


class OscServer:
    """Listens from when it is made until `close`. Port 0 takes any free one.

    `meters` is called on the server's thread, and only while there are subscribers.
    """

    def __init__(
        self, engine: Engine, host: str, port: int, osc_map: OscMap | None = None, meters: Meters = dict
    ) -> None:
        self.accepted = 0
        self.rejected = 0
        self._link = Link(host, port)
        self.port: int = self._link.address[1]
        self._feedback = Feedback(engine, self._link, meters)
        self._control = Control(engine, self._feedback, osc_map)
        self._schedule: Schedule[tuple[list[bytes], Origin]] = Schedule()
        self._report = Report()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="pyrt OSC", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stop.set()
        self._thread.join()
        self._feedback.close()
        self._link.close()

    def _serve(self) -> None:
        while not self._stop.is_set():
            try:
                self._turn()
            except Exception as error:  # a fault of ours must not end control in the middle of a set
                self._reject(Rejected(Kind.INTERNAL, f"what caused {error!r}"))

    def _turn(self) -> None:
        self._report.tell(time.monotonic())
        idle = self._feedback.tick(time.monotonic())
        received = self._link.receive(min(idle, self._schedule.next_time - time.time(), PERIOD_SECONDS))
        now = time.time()
        for packets, origin in self._schedule.due(now):
            self._apply(packets, origin)
        if received:
            self._take(*received, now)

    def _take(self, datagram: bytes, sender: Peer, now: float) -> None:
        try:
            packets = unbundle(datagram)
        except Rejected as reason:
            self._reject(reason)
            return
        origin = Origin(sender)
        steps: dict[float, list[bytes]] = {}
        for time_tag, packet in packets:
            when = unix_time(time_tag, now)
            if when > now + HORIZON_SECONDS:
                self._report.count(Kind.CLOCK, f"applied at once a bundle dated {when - now:.0f} s ahead")
            steps.setdefault(when if now < when <= now + HORIZON_SECONDS else now, []).append(packet)
        for when, step in steps.items():
            if when > now:
                self._schedule.add(when, sum(_SIZE_BYTES + len(packet) for packet in step), (step, origin))
            else:
                self._apply(step, origin)

    def _apply(self, packets: Sequence[bytes], origin: Origin) -> None:
        """In one step. Replies come after it, so whoever has one knows that the engine is set."""
        try:
            replies = [reply for packet in packets for reply in self._handle(packet, origin)]
        finally:
            self._control.commit(origin)
        self._link.send(replies, origin.sender)

    def _handle(self, packet: bytes, origin: Origin) -> Sequence[Message]:
        replies: Sequence[Message] = ()
        try:
            message = decode(packet)
        except Rejected as reason:
            self._reject(reason)
            return replies
        try:
            outcome, replies = self._control.handle(message, origin)
            self.accepted += 1
        except Rejected as reason:
            outcome = f"ignored: {reason}"
            self.rejected += 1
            self._report.count(reason.kind, f"ignored {message.address[:80]!r}: {reason}")
        if log.isEnabledFor(logging.DEBUG):
            log.debug("%s  -> %s", message, printable(outcome))
        return replies

    def _reject(self, reason: Rejected) -> None:
        """For what cannot be shown as a message."""
        self.rejected += 1
        self._report.count(reason.kind, f"ignored {reason}")
        log.debug("ignored %s", printable(str(reason)))
