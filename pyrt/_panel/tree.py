"""OSCQuery's address space. The /norm addresses are left out: clients refuse a value that has children."""

from collections.abc import Mapping
from typing import Any

from pyrt._panel.feed import Feed
from pyrt._params import PARAMS, Param

Node = dict[str, Any]

# Chataigne names a control by its DESCRIPTION, so the sentence is in HELP, which is our own.
OPTIONAL = ("ACCESS", "VALUE", "RANGE", "DESCRIPTION", "HELP", "UNIT", "CLIPMODE")
ATTRIBUTES = ("FULL_PATH", "CONTENTS", "TYPE", *OPTIONAL)

_NO_VALUE, _READ, _READ_WRITE = 0, 1, 3
_UNITS = {"dB": "gain.db", "dBFS": "gain.db", "ms": "time.ms", "Hz": "time.hz"}
_READINGS = {
    "/pyrt/latency": ("Latency", "How late the output is, in samples"),
    "/pyrt/meter/tone_db": ("Tone level", "Level of the tone, in dBFS"),
    "/pyrt/meter/transient_db": ("Transient level", "Level of the transient, in dBFS"),
    "/pyrt/meter/noise_db": ("Noise level", "Level of the noise, in dBFS"),
    "/pyrt/meter/duck_db": ("Duck reduction", "What ducking takes away, in dB"),
    "/pyrt/meter/ceiling_db": ("Ceiling reduction", "What the ceiling takes away, in dB"),
    "/pyrt/meter/load": ("Load", "Time spent on the audio, over its duration"),
    "/pyrt/meter/xruns": ("Xruns", "Dropouts so far"),
}
PARAM_AT = {f"/pyrt/{name}": param for name, param in PARAMS.items()}
ADDRESSES = frozenset([*PARAM_AT, *_READINGS])


def values(feed: Feed) -> dict[str, float]:
    """By address, each an int or a float as OSC sends it."""
    found = {f"/pyrt/{name}": _as_sent(PARAMS[name], value) for name, value in feed.values().items()}
    found["/pyrt/latency"] = feed.engine.latency
    return found | {f"/pyrt/meter/{name}": value for name, value in feed.levels().items()}


def find(path: str, current: Mapping[str, float]) -> Node | None:
    """The node at a path, with all that is under it."""
    path = path.removesuffix("/")
    if path in current:
        value = current[path]
        node = {"FULL_PATH": path, "TYPE": "i" if isinstance(value, int) else "f", "VALUE": [value]}
        if path in PARAM_AT:
            return node | _described(PARAM_AT[path])
        label, sentence = _READINGS[path]
        return node | {"ACCESS": _READ, "DESCRIPTION": label, "HELP": sentence}
    below = [address.removeprefix(f"{path}/") for address in current if address.startswith(f"{path}/")]
    names = dict.fromkeys(rest.partition("/")[0] for rest in below)
    contents = {name: find(f"{path}/{name}", current) for name in names}
    return {"FULL_PATH": path or "/", "ACCESS": _NO_VALUE, "CONTENTS": contents} if contents else None


def host_info(name: str, osc_port: int | None) -> Node:
    """With no OSC_IP, a client sends to the address that it asked."""
    osc = {} if osc_port is None else {"OSC_PORT": osc_port, "OSC_TRANSPORT": "UDP"}
    return {"NAME": name, "EXTENSIONS": dict.fromkeys([*OPTIONAL, "LISTEN", "HTML"], True), **osc}


def _described(param: Param) -> Node:
    names = ", ".join(f"{number} {name}" for number, name in enumerate(param.choices))
    node = {
        "ACCESS": _READ_WRITE,
        "RANGE": [{"MIN": _as_sent(param, param.minimum), "MAX": _as_sent(param, param.maximum)}],
        "CLIPMODE": ["both"],
        "DESCRIPTION": param.label,
        "HELP": f"{param.help} ({names})" if names else param.help,
    }
    return node | ({"UNIT": [_UNITS.get(param.unit, param.unit)]} if param.unit else {})


def _as_sent(param: Param, value: float) -> float:
    return int(value) if param.scale in ("integer", "toggle") else float(value)
