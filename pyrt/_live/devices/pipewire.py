"""Reach a card's channels by number through PipeWire's ALSA device.

That device reads a count of channels as a speaker layout, and PipeWire remixes it to the card's. A stream
that is too wide for any layout, and asks not to be remixed, is linked to the card's channels in their order.
"""

import json
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from pyrt._live.devices.sound_server import ask

NO_LAYOUT_CHANNELS = 9  # the widest layout is 7.1

_PROPERTIES = "PIPEWIRE_PROPS"
_lock = threading.Lock()
_holders = 0
_users_properties: str | None = None


def card_channels(kind: str) -> int | None:
    """How many of "input" or "output" the card has that a new stream is linked to. None if it is unknown."""
    key, direction = ("default.audio.source", "out") if kind == "input" else ("default.audio.sink", "in")
    try:
        objects = json.loads(ask("pw-dump"))
        entries = [entry for each in objects for entry in each.get("metadata") or ()]
        target = os.environ.get("PIPEWIRE_NODE") or next(
            e["value"]["name"] for e in entries if e["key"] == key
        )
        found = [(each.get("info") or {}).get("props") or {} for each in objects]
        names = "node.name", "object.serial"
        node = next(p["object.id"] for p in found if any(str(p.get(name)) == target for name in names))
    except (ValueError, LookupError, TypeError, StopIteration):
        return None
    return sum((p.get("node.id"), p.get("port.direction")) == (node, direction) for p in found) or None


@contextmanager
def no_remix() -> Iterator[None]:
    """Hold it while a stream is open, because PipeWire reads the environment again after a fault."""
    global _holders, _users_properties
    with _lock:
        if not _holders:
            _users_properties = os.environ.get(_PROPERTIES)
            others = (_users_properties or "").strip().removeprefix("{").removesuffix("}")
            os.environ[_PROPERTIES] = f"{{ {others} stream.dont-remix = true }}"
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                os.environ.pop(_PROPERTIES, None)
                if _users_properties is not None:
                    os.environ[_PROPERTIES] = _users_properties
