"""OSC maps: a sender's own addresses, bound to parameters by a TOML file."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from pyrt import _checks
from pyrt._atomic import StrPath
from pyrt._params import PARAMS, Param
from pyrt._toml import read_document

VERSION = 1
BUILT_IN = Path(__file__).parent / "maps"

_KEYS = ("address", "parameter", "match", "argument", "input", "output")
_DIRECT = "direct"

Range = tuple[float, float]


@dataclass(frozen=True)
class Binding:
    address: str
    param: Param
    match: tuple[float | str, ...]
    argument: int  # counted from 1
    input: Range | None  # None if the argument is already in the parameter's unit
    output: Range

    def matches(self, arguments: Sequence[object]) -> bool:
        return tuple(arguments[: len(self.match)]) == self.match

    def value(self, arguments: Sequence[object]) -> float:
        if len(arguments) < self.argument:
            raise ValueError(f"{self.address} has no argument {self.argument} for {self.param.name}")
        sent = arguments[self.argument - 1]
        if not isinstance(sent, int | float) or math.isnan(sent):
            raise ValueError(f"{self.address} needs a number for {self.param.name}, not {sent!r:.40}")
        value = sent if self.input is None else self._scaled(_position(sent, self.input))
        return self.param.clamp(min(max(value, self.param.minimum), self.param.maximum))

    def _scaled(self, position: float) -> float:
        start, end = self.output
        if self.param.scale == "logarithmic":
            return start * math.pow(end / start, position)
        return start + (end - start) * position


class OscMap:
    def __init__(self, bindings: Iterable[Binding]) -> None:
        self._bindings: dict[str, list[Binding]] = {}
        for binding in bindings:
            self._bindings.setdefault(binding.address, []).append(binding)

    @classmethod
    def load(cls, name_or_path: StrPath) -> Self:
        """A map from a file, or a built-in one by name."""
        table, label = read_document(name_or_path, "OSC map", "pyrt_osc_map", VERSION, BUILT_IN)
        for key in table.keys() - {"binding"}:
            hint = f"{key} belongs under a [[binding]] line" if key in _KEYS else None
            raise ValueError(f"{label}: {hint or _checks.unknown('key', key, ['binding', 'pyrt_osc_map'])}")
        entries = table.get("binding")
        if not entries or not isinstance(entries, list) or not all(isinstance(e, dict) for e in entries):
            raise ValueError(f"{label} has no bindings; start each with [[binding]], in double brackets")
        bindings = []
        for number, entry in enumerate(entries, 1):
            try:
                bindings.append(_binding(entry))
            except ValueError as error:
                raise ValueError(f"{label}, binding {number}: {error}") from None
        return cls(bindings)

    @property
    def addresses(self) -> list[str]:
        return list(self._bindings)

    def changes(self, address: str, arguments: Sequence[object]) -> dict[str, float] | None:
        """The values that a message sets, or None if no binding matches. ValueError if one is unusable."""
        matching = [binding for binding in self._bindings.get(address, ()) if binding.matches(arguments)]
        return {binding.param.name: binding.value(arguments) for binding in matching} or None


def _position(sent: float, span: Range) -> float:
    start, end = span
    return min(max((sent - start) / (end - start), 0.0), 1.0)


def _binding(entry: dict[str, Any]) -> Binding:
    for key in entry:
        if key not in _KEYS:
            raise _checks.unknown("key", key, _KEYS)
    for key in ("address", "parameter"):
        if key not in entry:
            raise ValueError(f"{key} is missing")
        if not isinstance(entry[key], str):
            raise ValueError(f"{key} must be text in quotes, not {entry[key]!r}")
    if entry["parameter"] not in PARAMS:
        raise _checks.unknown("parameter", entry["parameter"], PARAMS)
    param = PARAMS[entry["parameter"]]
    match = _match(entry.get("match", []))
    span = _input(entry.get("input", [0, 1]))
    if span is None and "output" in entry:
        raise ValueError(f'output has no effect with input = "{_DIRECT}"; give an input range')
    return Binding(
        address=_address(entry["address"]),
        param=param,
        match=match,
        argument=_argument(entry.get("argument", len(match) + 1), len(match)),
        input=span,
        output=_output(entry.get("output", [param.minimum, param.maximum]), param),
    )


def _address(address: str) -> str:
    if not address.startswith("/"):
        raise ValueError(f"address must start with /, as in {'/' + address!r}")
    if not address.isprintable() or " " in address:
        raise ValueError(f"address {address!r} has white space in it; leading arguments go in match")
    if set(address) & set("*?[]{}"):
        raise ValueError(f"address {address!r} is a pattern; give each address a binding of its own")
    return address


def _match(match: object) -> tuple[float | str, ...]:
    if not isinstance(match, list) or not all(isinstance(v, int | str) or _finite(v) for v in match):
        raise ValueError(f'match must be a list of numbers or text, such as [1, "gain"], not {match!r}')
    return tuple(match)


def _argument(argument: object, matched: int) -> int:
    if type(argument) is not int or argument < 1:
        raise ValueError(f"argument must be a whole number, counted from 1, not {argument!r}")
    if argument <= matched:
        raise ValueError(f"argument {argument} is fixed by match; the first free one is {matched + 1}")
    return argument


def _input(span: object) -> Range | None:
    if span == _DIRECT:
        return None
    if isinstance(span, str):
        raise ValueError(f'input must be "{_DIRECT}" or two numbers, such as [0, 127], not {span!r}')
    start, end = _range("input", span)
    if start == end:
        raise ValueError(f"input must have two different ends, not {span!r}")
    return start, end


def _output(span: object, param: Param) -> Range:
    ends = _range("output", span)
    if min(ends) < param.minimum or max(ends) > param.maximum:
        allowed = f"{param.minimum:g} to {param.maximum:g} {param.unit}".rstrip()
        raise ValueError(f"output must lie within {allowed} for {param.name}, not {span!r}")
    return ends


def _range(key: str, span: object) -> Range:
    if not isinstance(span, list) or len(span) != 2 or not all(map(_finite, span)):
        raise ValueError(f"{key} must be two numbers, such as [0, 1], not {span!r}")
    return float(span[0]), float(span[1])


def _finite(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300
