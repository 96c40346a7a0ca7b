"""OSC maps: a sender's own addresses, bound to parameters by a TOML file."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, Self

import numpy as np

from pyrt._base import checks
from pyrt._base.atomic import StrPath
from pyrt._base.toml import read_document
from pyrt._params import PARAMS, Param

VERSION = 1
BUILT_IN = Path(__file__).parent / "maps"

_KEYS = ("address", "parameter", "match", "argument", "input", "output", "ignore")
_DIRECT = "direct"

Points = tuple[float, ...]


@dataclass(frozen=True)
class Binding:
    address: str
    param: Param
    match: tuple[object, ...]
    argument: int  # counted from 1
    input: Points  # rising; empty if the argument is already in the parameter's unit
    output: Points
    ignore: tuple[object, ...]

    def matches(self, arguments: Sequence[object]) -> bool:
        return tuple(map(_as_sent, arguments[: len(self.match)])) == self.match

    def change(self, arguments: Sequence[object]) -> dict[str, float]:
        if len(arguments) < self.argument:
            raise ValueError(f"{self.address} has no argument {self.argument} for {self.param.name}")
        sent = arguments[self.argument - 1]
        if isinstance(sent, str) and self.param.choices:
            return {self.param.name: self.param.check(sent)}
        if not isinstance(sent, int | float) or math.isnan(sent):
            raise ValueError(f"{self.address} needs a number for {self.param.name}, not {sent!r:.40}")
        if _as_sent(sent) in self.ignore:
            return {}
        return {self.param.name: self.param.clamp(self._scaled(sent))}

    def _scaled(self, sent: float) -> float:
        if not self.input:
            return sent
        if self.param.scale == "logarithmic":
            return math.exp(np.interp(sent, self.input, np.log(self.output)))
        return float(np.interp(sent, self.input, self.output))


class OscMap:
    def __init__(self, bindings: Iterable[Binding]) -> None:
        self._bindings: dict[str, list[Binding]] = {}
        for binding in bindings:
            self._bindings.setdefault(binding.address, []).append(binding)

    @classmethod
    def load(cls, name_or_path: StrPath) -> Self:
        """A map from a file, or a built-in one by name."""
        table, label = read_document(name_or_path, "OSC map", "pyrt_osc_map", VERSION, BUILT_IN)
        for key in [key for key in table if key != "binding"]:
            hint = f"{key} belongs under a [[binding]] line" if key in _KEYS else None
            raise ValueError(f"{label}: {hint or checks.unknown('key', key, ['binding', 'pyrt_osc_map'])}")
        entries = table.get("binding")
        if not entries or not isinstance(entries, list) or not all(isinstance(e, dict) for e in entries):
            raise ValueError(f"{label} has no bindings; start each with [[binding]], in double brackets")
        bindings = []
        for number, entry in enumerate(entries, 1):
            with checks.naming(f"{label}, binding {number}"):
                bindings.append(_binding(entry))
        return cls(bindings)

    @property
    def addresses(self) -> list[str]:
        return list(self._bindings)

    def changes(self, address: str, arguments: Sequence[object]) -> dict[str, float] | None:
        """The values that a message sets, or None if no binding matches. ValueError if one is unusable."""
        matching = [binding for binding in self._bindings.get(address, ()) if binding.matches(arguments)]
        if not matching:
            return None
        return {name: value for binding in matching for name, value in binding.change(arguments).items()}


def _as_sent(value: object) -> object:
    """A float at OSC's usual 32 bits, so that the 0.1 of a file equals the 0.1 of a message."""
    return float(np.float32(value)) if isinstance(value, float) and abs(value) < 1e38 else value


def _binding(entry: dict[str, Any]) -> Binding:
    for key in entry:
        if key not in _KEYS:
            raise checks.unknown("key", key, _KEYS)
    for key in ("address", "parameter"):
        if key not in entry:
            raise ValueError(f"{key} is missing")
        if not isinstance(entry[key], str):
            raise ValueError(f"{key} must be text in quotes, not {entry[key]!r}")
    if entry["parameter"] not in PARAMS:
        raise checks.unknown("parameter", entry["parameter"], PARAMS)
    param = PARAMS[entry["parameter"]]
    match = _match(entry.get("match", []))
    inputs, outputs = _curve(entry, param)
    return Binding(
        address=_address(entry["address"]),
        param=param,
        match=match,
        argument=_argument(entry.get("argument", len(match) + 1), len(match)),
        input=inputs,
        output=outputs,
        ignore=tuple(map(_as_sent, _numbers("ignore", entry.get("ignore", []), 0, "numbers, such as [-1]"))),
    )


def _address(address: str) -> str:
    if not address.startswith("/"):
        raise ValueError(f"address must start with /, as in {'/' + address!r}")
    if not address.isprintable() or " " in address:
        raise ValueError(f"address {address!r} has white space in it; leading arguments go in match")
    if set(address) & set("*?[]{}"):
        raise ValueError(f"address {address!r} is a pattern; give each address a binding of its own")
    return address


def _match(match: object) -> tuple[object, ...]:
    if not isinstance(match, list) or not all(isinstance(v, int | str) or _finite(v) for v in match):
        raise ValueError(f'match must be a list of numbers or text, such as [1, "gain"], not {match!r}')
    return tuple(map(_as_sent, match))


def _argument(argument: object, matched: int) -> int:
    if type(argument) is not int or argument < 1:
        raise ValueError(f"argument must be a whole number, counted from 1, not {argument!r}")
    if argument <= matched:
        raise ValueError(f"argument {argument} is fixed by match; the first free one is {matched + 1}")
    return argument


def _curve(entry: dict[str, Any], param: Param) -> tuple[Points, Points]:
    """The input points in rising order, and the output at each."""
    if entry.get("input") == _DIRECT:
        if "output" in entry:
            raise ValueError(f'output has no effect with input = "{_DIRECT}"; give an input range')
        return (), ()
    given = entry.get("input", [0, 1])
    inputs = _numbers("input", given, 2, f'"{_DIRECT}" or a range, such as [0, 127]')
    whole = [param.minimum, param.maximum]
    points = entry.get("output", whole)
    if param.choices and isinstance(points, list):
        points = [param.check(point) if isinstance(point, str) else point for point in points]
    outputs = _numbers("output", points, 2, "a range, such as [0, 1]")
    if len(inputs) != len(outputs):
        raise ValueError(f"input has {len(inputs)} points and output has {len(outputs)}; they go in pairs")
    if min(outputs) < param.minimum or max(outputs) > param.maximum:
        allowed = f"{param.minimum:g} to {param.maximum:g} {param.unit}".rstrip()
        raise ValueError(f"output must lie within {allowed} for {param.name}, not {entry['output']!r}")
    if inputs[0] > inputs[-1]:
        inputs, outputs = inputs[::-1], outputs[::-1]
    if any(a >= b for a, b in pairwise(inputs)):
        raise ValueError(f"input must only rise or only fall, not {given!r}")
    return inputs, outputs


def _numbers(key: str, values: object, fewest: int, allowed: str) -> Points:
    if not isinstance(values, list) or len(values) < fewest or not all(map(_finite, values)):
        raise ValueError(f"{key} must be {allowed}, not {values!r}")
    return tuple(map(float, values))


def _finite(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300
