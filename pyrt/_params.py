"""The live parameters, read from the C core's table."""

import numbers
from dataclasses import dataclass
from itertools import count, takewhile
from typing import Literal

import numpy as np

from pyrt._base.checks import shown
from pyrt._native import lib, text

Scale = Literal["linear", "logarithmic", "integer", "toggle"]

_SCALES: dict[int, Scale] = {
    lib.PYRT_LINEAR: "linear",
    lib.PYRT_LOGARITHMIC: "logarithmic",
    lib.PYRT_INTEGER: "integer",
    lib.PYRT_TOGGLE: "toggle",
}
_FLATS = {"db": "c#", "eb": "d#", "gb": "f#", "ab": "g#", "bb": "a#"}


@dataclass(frozen=True)
class Param:
    index: int
    name: str
    label: str
    unit: str
    help: str
    minimum: float
    maximum: float
    default: float
    scale: Scale
    choices: tuple[str, ...]  # the names of the values from 0 up, if they have any

    @property
    def span(self) -> str:
        """The range in words."""
        if self.scale == "toggle":
            return "on or off"
        if self.choices:
            return f"{', '.join(self.choices)}, or {self.minimum:g} to {self.maximum:g}"
        return f"{self.minimum:g} to {self.maximum:g} {self.unit}".rstrip()

    def check(self, value: object) -> float:
        """The value as a float, or a ValueError that names the parameter and its range."""
        number = bool(value) if isinstance(value, np.bool_) else value
        if self.scale == "toggle":
            if isinstance(number, numbers.Real) and number in (0, 1):
                return float(number)
            raise ValueError(f"{self.name} must be on or off (True or False), not {shown(value)}")
        if self.choices and isinstance(value, str):
            return self._named(value)
        whole = self.scale == "integer"
        if (
            isinstance(number, numbers.Real)
            and not isinstance(number, bool)
            and number <= self.maximum
            and not number < self.minimum
            and not (whole and number % 1)
        ):
            return float(number)
        if self.choices:
            raise self._no_choice(value)
        kind = "a whole number" if whole else "a number"
        raise ValueError(f"{self.name} must be {kind} from {self.span}, not {shown(value)}")

    def clamp(self, value: float) -> float:
        """The nearest value that the parameter can take."""
        return float(lib.pyrt_param_clamp(self.index, value))

    def from_norm(self, position: float) -> float:
        """The value at a fader's position, 0 to 1."""
        return float(lib.pyrt_param_from_norm(self.index, position))

    def to_norm(self, value: float) -> float:
        """The fader's position, 0 to 1, for a value."""
        return float(lib.pyrt_param_to_norm(self.index, value))

    def typed(self, value: float) -> float:
        """The value as a bool, an int or a float, whichever suits the parameter."""
        if self.scale == "toggle":
            return bool(value)
        return int(value) if self.scale == "integer" else float(value)

    def worded(self, value: float) -> str:
        """The value for a person to read: by its name, if it has one."""
        return self.choices[int(value)] if self.choices else f"{value:g}"

    def _named(self, name: str) -> float:
        key = name.strip().lower()
        try:
            return float([choice.lower() for choice in self.choices].index(_FLATS.get(key, key)))
        except ValueError:
            raise self._no_choice(name) from None

    def _no_choice(self, value: object) -> ValueError:
        hint = "; flats such as Gb work too" if self.index == lib.PYRT_TUNE else ""
        return ValueError(f"{self.name} must be one of {self.span}, not {shown(value)}{hint}")


def _describe(index: int) -> Param:
    info = lib.pyrt_param_describe(index)
    name, label, unit, help_ = map(text, (info.name, info.label, info.unit, info.help))
    choices = tuple(map(text, takewhile(bool, (lib.pyrt_param_choice(index, value) for value in count()))))
    scale = _SCALES[info.scale]
    return Param(index, name, label, unit, help_, info.minimum, info.maximum, info.initial, scale, choices)


PARAMS: dict[str, Param] = {param.name: param for param in map(_describe, range(lib.PYRT_PARAM_COUNT))}
