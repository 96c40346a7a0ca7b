"""Tells a slider that sends back what it hears from a hand that moves it.

A button pressed on, off and on again sends just what a late echo would. So a likely echo is not thrown away:
it sets the exact value that was heard, and its feedback is held back. A real move still sounds at once, while
a run of echoes ends on the last real move and starts no new run.
"""

import math
from collections import deque
from dataclasses import dataclass, field
from fractions import Fraction

from pyrt._osc.link import Peer
from pyrt._params import PARAMS, Param

MEMORY_SECONDS = 2.0  # the latest that an echo may come
MAX_SENDERS = 64

_JITTER_SECONDS = 0.25
_MAX_REMEMBERED = 512  # of each parameter
_ECHOES_TO_CONFIRM = 3  # so many outdated values of others in a row are no coincidence
_FLOAT32_ERROR = 2e-7
_COARSEST_STEP = 1 / 20  # of a fader's travel
_RESOLUTIONS = (100, 127, 128, 255, 256, 1000, 1023, 1024, 16383, 16384)


Slider = tuple[Peer, bool]  # a sender, and whether on a /norm address


@dataclass
class _Broadcast:
    time: float
    value: float
    author: Slider | None
    returned: set[Slider] = field(default_factory=set)


class Echoes:
    def __init__(self) -> None:
        self._history = {name: deque[_Broadcast](maxlen=_MAX_REMEMBERED) for name in PARAMS}
        self._held: dict[str, float] = {}
        self._until: dict[str, float] = {}
        self._streaks: dict[Peer, int] = {}

    def record(self, name: str, value: float, author: Slider | None, now: float) -> None:
        """Note a value that subscribers were sent."""
        self._history[name].append(_Broadcast(now, value, author))
        self._held.pop(name, None)

    def hold(self, name: str, value: float) -> None:
        """Go on holding back the value that `echoed_value` gave."""
        self._held[name] = value

    def holds(self, name: str, value: float, now: float) -> bool:
        """Whether this value came from an echo, and the rest of its run may yet come."""
        return self._held.get(name) == value and now < self._until[name]

    def echoed_value(self, param: Param, sent: float, norm: bool, sender: Peer, now: float) -> float | None:
        """The value to set if this is a likely echo, else None."""
        history = self._history[param.name]
        while history and history[0].time < now - MEMORY_SECONDS:
            history.popleft()
        value = param.from_norm(sent) if norm else param.clamp(sent)
        low, high = _unrounded(param, value, norm) if history else (value, value)
        for entry in history:
            # A slider's own values are on its grid already.
            rounded = entry.author != (sender, norm) and low < entry.value < high
            same = math.isclose(entry.value, value, abs_tol=_FLOAT32_ERROR * (param.maximum - param.minimum))
            if (rounded or same) and (sender, norm) not in entry.returned:
                break
        else:
            if self._streaks.get(sender, _ECHOES_TO_CONFIRM) < _ECHOES_TO_CONFIRM:
                del self._streaks[sender]
            return None
        if len(entry.returned) < MAX_SENDERS:
            entry.returned.add((sender, norm))
        last = history[-1]
        own = entry.author is not None and entry.author[0] == sender
        proven = not own and entry.value != last.value and self._count(sender) >= _ECHOES_TO_CONFIRM
        self._held[param.name] = last.value if proven else entry.value
        until = now + last.time - entry.time + _JITTER_SECONDS
        self._until[param.name] = max(until, self._until.get(param.name, until))
        return self._held[param.name]

    def _count(self, sender: Peer) -> int:
        streak = self._streaks[sender] = self._streaks.pop(sender, 0) + 1
        if len(self._streaks) > MAX_SENDERS:
            del self._streaks[next(iter(self._streaks))]
        return streak


def _unrounded(param: Param, value: float, norm: bool) -> tuple[float, float]:
    """The span that a slider may have rounded to this value, going by the coarsest grid that it lies on."""
    position = param.to_norm(value)
    steps = next(
        (n for n in _RESOLUTIONS if abs(position * n - round(position * n)) < n * _FLOAT32_ERROR), None
    )
    step = max(1 / steps if steps else 0, min(_grid(position), _COARSEST_STEP) if norm else 0)
    down = min(step, 1 / _RESOLUTIONS[0]) * 0.99  # fine sliders often round down
    low, high = param.from_norm(position - step * 0.501), param.from_norm(position + max(step * 0.501, down))
    if not norm:
        half = 0.501 * min(_grid(value), _COARSEST_STEP * (param.maximum - param.minimum))
        low, high = min(low, value - half), max(high, value + half)
    return low, high


def _grid(number: float) -> float:
    """The step of the coarsest division of 1 that holds the number, or 0."""
    exact = Fraction(number)
    for limit in 32, 1024, 16384:
        near = exact.limit_denominator(limit)
        if abs(float(near) - number) <= _FLOAT32_ERROR * max(1, abs(number)):
            return 1 / near.denominator
    return 0
