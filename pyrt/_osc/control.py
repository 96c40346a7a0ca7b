"""What each OSC address does to an engine."""

import math
from collections.abc import Callable
from functools import partial

from pyrt._engine import Engine
from pyrt._osc.packet import Message, Rejected, quoted
from pyrt._params import PARAMS, Param

# Takes the message's number, or None for a query. Returns the answer, if there is one.
_Handler = Callable[[float | None], float | None]


class Control:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._handlers: dict[str, _Handler] = {"/pyrt/latency": lambda _: engine.latency}
        for name, param in PARAMS.items():
            self._handlers[f"/pyrt/{name}"] = partial(self._in_own_unit, param)
            self._handlers[f"/pyrt/{name}/norm"] = partial(self._as_fader, param)

    def handle(self, message: Message) -> Message | None:
        """Act on a message and return the reply, if it asks for one. Raises `Rejected`."""
        handler = self._handlers.get(message.address)
        if handler is None:
            raise Rejected(f"{quoted(message.address)}: no such address")
        answer = handler(_number(message))
        return None if answer is None else Message(message.address, [answer])

    def _in_own_unit(self, param: Param, value: float | None) -> float | None:
        if value is None:
            current = self._engine.params[param.name]
            return int(current) if param.scale == "toggle" else current  # many clients lack T and F
        self._engine.set(**{param.name: param.clamp(value)})
        return None

    def _as_fader(self, param: Param, position: float | None) -> float | None:
        if position is None:
            return param.to_norm(self._engine.params[param.name])
        return self._in_own_unit(param, param.from_norm(position))


def _number(message: Message) -> float | None:
    match message.arguments:
        case []:
            return None
        case [int(value) | float(value)] if not math.isnan(value):
            return float(value)
    raise Rejected(f"{quoted(message.address)}: it takes one number, or nothing to ask for the value")
