"""The state that the panel's clients are sent, read from the engine."""

from collections.abc import Callable, Mapping
from typing import Any

from pyrt import _native
from pyrt._engine import FIXED, Engine
from pyrt._events import Event
from pyrt._native import lib
from pyrt._note import Note
from pyrt._params import PARAMS
from pyrt._presets import BUILT_IN, load_preset

Levels = Callable[[], Mapping[str, float]]

VERSION = 1
TICK_SECONDS = 1 / 30
TICKS_PER_METER = 3
VIEWS_KEPT = 32  # as many as the engine keeps: half a second

_DESCRIBED = ("name", "label", "unit", "help", "minimum", "maximum", "default", "scale")


class Feed:
    """One thread uses it, so the engine's ring has the one reader that it allows."""

    def __init__(self, engine: Engine, device: str, sidechain: bool, levels: Levels) -> None:
        self.engine, self.levels = engine, levels
        self._views = _native.new("pyrt_view[]", VIEWS_KEPT)
        self._note: Note | None = None
        size, offsets = _native.layout("pyrt_view")
        self._hello = {
            "type": "hello",
            "version": VERSION,
            "params": [
                {key: getattr(param, key) for key in _DESCRIBED} | {"choices": param.choices or None}
                for param in PARAMS.values()
            ],
            "presets": {name: _live_part(load_preset(name)) for name in BUILT_IN},
            "info": {
                "device": device,
                "sample_rate": engine.sample_rate,
                "channels": engine.channels,
                "latency_ms": 1000 * engine.latency / engine.sample_rate,
                "frame": engine.frame,
                "sidechain": sidechain,
                "fixed": _unusual_fixed(engine),
            },
            "view": {"size": size, "offsets": offsets},
        }

    def hello(self, values: Mapping[str, float]) -> dict[str, object]:
        return self._hello | {"values": values}

    def values(self) -> dict[str, float]:
        return {name: float(value) for name, value in self.engine.params.items()}

    def stats(self) -> dict[str, object]:
        note = self._note and {
            key: getattr(self._note, key) for key in ("name", "cents", "hertz", "confidence")
        }
        return {"type": "stats", **self.levels(), "note": note}

    def notes(self, events: list[Event]) -> dict[str, object]:
        rate = self.engine.sample_rate
        described = [
            {"note": e.note, "name": _name(e.note), "velocity": e.velocity, "time": e.time / rate}
            for e in events
        ]
        return {"type": "notes", "now": self.engine._events.now / rate, "events": described}

    def read_views(self) -> list[bytes]:
        """The views since the last call. The engine makes them only while the calls keep coming."""
        count = lib.pyrt_engine_look(self.engine._handle, self._views, VIEWS_KEPT)
        if count:
            note = self._views[count - 1].note
            self._note = Note(note.hertz, note.confidence) if note.hertz > 0 else None
        return [_native.raw(self._views + index) for index in range(count)]


def _name(key: int) -> str:
    return Note(440 * 2 ** ((key - 69) / 12), confidence=1).name


def _live_part(settings: Mapping[str, Any]) -> dict[str, float]:
    return {name: PARAMS[name].check(value) for name, value in settings.items() if name in PARAMS}


def _unusual_fixed(engine: Engine) -> dict[str, object]:
    """The fixed settings that a preset file must name to make this engine again."""
    usual = Engine(engine.sample_rate, engine.channels)
    unusual = {name: getattr(engine, name) for name in FIXED if getattr(engine, name) != getattr(usual, name)}
    unusual.pop("levels", None)  # its default follows the other settings
    if Engine(engine.sample_rate, engine.channels, **unusual).levels != engine.levels:
        unusual["levels"] = engine.levels
    return unusual
