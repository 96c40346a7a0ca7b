"""The page's WebSocket."""

import json
from collections import deque
from collections.abc import Iterator

from pyrt._base import checks
from pyrt._panel.client import Client, json_object
from pyrt._panel.feed import VIEWS_KEPT, Feed
from pyrt._params import PARAMS


class Session(Client):
    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._sent: dict[str, float] | None = None
        self.views: deque[bytes] = deque(maxlen=VIEWS_KEPT)
        self._reader = feed.engine._events.reader()

    def close(self) -> None:
        self._reader.close()

    def updates(self, with_meters: bool) -> Iterator[str | bytes]:
        before, self._sent = self._sent, self._feed.values()
        if before is None:
            yield json.dumps(self._feed.hello(self._sent))
        elif changed := {name: value for name, value in self._sent.items() if value != before.get(name)}:
            yield json.dumps({"type": "values", "values": changed})
        if events := self._reader.read():
            yield json.dumps(self._feed.notes(events))
        if self.views:
            views = b"".join(self.views)
            self.views.clear()
            yield views
        if with_meters:
            yield json.dumps(self._feed.stats())

    def take(self, message: str | bytes) -> str | None:
        try:
            values = _wanted(message)
            self._feed.engine.set(**values)
        except ValueError as error:
            return json.dumps({"type": "error", "message": str(error)})
        for name in values:
            # It is sent even if another client has put it back by then, or the page would show its own value.
            if self._sent and self._sent.get(name) != values[name]:
                self._sent.pop(name, None)
        return None


def _wanted(message: str | bytes) -> dict[str, float]:
    match json_object(message):
        case {"type": "set", "values": dict(values)}:
            for name in values:
                if name not in PARAMS:
                    raise checks.unknown("live parameter", name, list(PARAMS))
            return {name: PARAMS[name].check(value) for name, value in values.items()}
    raise ValueError('a message must be JSON of the form {"type": "set", "values": {...}}')
