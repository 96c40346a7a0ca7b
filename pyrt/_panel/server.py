"""The one thread that serves the panel and OSCQuery."""

import asyncio
import logging
import socket
import threading
from concurrent.futures import Future
from contextlib import ExitStack
from functools import partial
from http import HTTPStatus
from typing import Any

from websockets.asyncio.server import ServerConnection, serve
from websockets.http11 import Request, Response

from pyrt._panel import access
from pyrt._panel.feed import TICK_SECONDS, Feed
from pyrt._panel.listen import Listener
from pyrt._panel.mdns import Announcement
from pyrt._panel.session import Session
from pyrt._panel.site import Site, refusal

_REQUEST_SECONDS = 5
_PING_SECONDS = 20
_QUEUED_MESSAGES = 4

# websockets logs each bad request with a traceback, which is not for a performer's terminal.
_log = logging.getLogger("pyrt.panel")
_log.addHandler(logging.NullHandler())


class PanelServer:
    """Serves from when it is made until `close`. Port 0 takes any free one."""

    def __init__(self, feed: Feed, host: str, port: int, osc_port: int | None) -> None:
        self._feed = feed
        self._connections: set[access.LimitedConnection] = set()
        self._sessions: set[Session] = set()
        self._stop = threading.Event()
        with ExitStack() as parts:
            listener = parts.enter_context(access.listen(host, port))
            address = listener.getsockname()[0]
            self.port: int = listener.getsockname()[1]
            access.warn_if_open(host, address)
            name = f"pyrt {self.port}"
            self._names = access.own_names(host, address)
            self._site = Site(feed, name, osc_port)
            started: Future[None] = Future()
            thread = threading.Thread(
                target=self._run, args=(listener, started), name="pyrt panel", daemon=True
            )
            thread.start()
            parts.callback(thread.join)
            parts.callback(self._stop.set)
            started.result()
            parts.callback(Announcement(name, address, self.port).close)
            self._parts = parts.pop_all()

    def close(self) -> None:
        self._parts.close()

    def _run(self, listener: socket.socket, started: Future[None]) -> None:
        try:
            asyncio.run(self._serve(listener, started))
        except Exception as error:
            if started.done():
                raise
            started.set_exception(error)

    async def _serve(self, listener: socket.socket, started: Future[None]) -> None:
        factory: Any = partial(access.LimitedConnection, connections=self._connections)
        server = await serve(
            self._serve_websocket,
            sock=listener,
            process_request=self._answer,
            create_connection=factory,
            compression=None,
            server_header=None,
            open_timeout=_REQUEST_SECONDS,
            ping_interval=_PING_SECONDS,
            ping_timeout=_PING_SECONDS,
            max_size=access.MAX_MESSAGE_BYTES,
            max_queue=_QUEUED_MESSAGES,
            logger=_log,
        )
        started.set_result(None)
        while not self._stop.is_set():
            if self._sessions:
                views = self._feed.read_views()
                for session in self._sessions:
                    session.views.extend(views)
            await asyncio.sleep(TICK_SECONDS)
        server.close()
        closed = asyncio.ensure_future(server.wait_closed())
        while not closed.done():  # each has a moment to say goodbye, and none can make us wait
            await asyncio.wait([closed], timeout=TICK_SECONDS)
            for each in list(self._connections):
                each.transport.abort()

    def _answer(self, connection: ServerConnection, request: Request) -> Response | None:
        """None lets a WebSocket open."""
        assert isinstance(connection, access.LimitedConnection)
        if access.is_foreign(request.headers, self._names | {connection.local_address[0]}):
            return refusal(HTTPStatus.FORBIDDEN, "foreign Host or Origin; use the address that pyrt printed")
        if getattr(request, "method", "GET") != "GET":  # older websockets refuse the rest themselves
            response = refusal(HTTPStatus.METHOD_NOT_ALLOWED, "only GET is served")
            response.headers["Allow"] = "GET"
            return response
        if "websocket" not in map(str.lower, request.headers.get_all("Upgrade")):
            return self._site.answer(request)
        if sum(each.admitted for each in self._connections) >= access.MAX_CLIENTS:
            return refusal(HTTPStatus.SERVICE_UNAVAILABLE, f"there are {access.MAX_CLIENTS} clients already")
        connection.admitted = True
        return None

    async def _serve_websocket(self, connection: ServerConnection) -> None:
        assert connection.request
        if connection.request.path != "/panel":
            await Listener(self._feed).serve(connection)
            return
        session = Session(self._feed)
        self._sessions.add(session)
        try:
            await session.serve(connection)
        finally:
            self._sessions.remove(session)
            session.close()
