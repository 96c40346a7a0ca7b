"""Which of a device's channels a stream uses."""

import numbers
from collections.abc import Iterable
from typing import NamedTuple


class ChannelMap(NamedTuple):
    """Counted from 1. Empty stands for the device's first channels, or for no sidechain."""

    inputs: tuple[int, ...] = ()
    outputs: tuple[int, ...] = ()
    sidechain: tuple[int, ...] = ()

    def lack(self, device: str, inputs: int, outputs: int) -> str | None:
        """What a device with so many channels lacks, in words."""
        sides = ("input", self.inputs + self.sidechain, inputs), ("output", self.outputs, outputs)
        for kind, wanted, count in sides:
            if max(wanted, default=0) > count:
                has = f"{kind}s 1 to {count}" if count > 1 else f"only {kind} 1"
                return f"{device} has no {kind} {max(wanted)}; it has {has}"
        return None

    def widths(self, inputs: int, outputs: int) -> tuple[int, int]:
        """How many channels to open, given how many are used where none are chosen."""
        return max((*(self.inputs or [inputs]), *self.sidechain)), max(self.outputs or [outputs])


FIRST_CHANNELS = ChannelMap()


def channel_map(inputs: object, outputs: object, sidechain: object = None) -> ChannelMap:
    """From a user's lists, each of which may be None."""
    chosen = ChannelMap(
        _listed("device_inputs", inputs),
        _listed("device_outputs", outputs),
        _listed("device_sidechain", sidechain),
    )
    if len(set(chosen.outputs)) < len(chosen.outputs):
        raise ValueError(f"device_outputs names a channel twice: {list(chosen.outputs)}")
    return chosen


def _listed(name: str, value: object) -> tuple[int, ...]:
    if value is None:
        return ()
    items = list(value) if isinstance(value, Iterable) and not isinstance(value, bytes) else []
    whole = [int(n) for n in items if isinstance(n, numbers.Integral) and not isinstance(n, bool)]
    if not whole or len(whole) < len(items) or min(whole) < 1:
        raise ValueError(f"{name} must be a list of channels, counted from 1, not {value!r}")
    return tuple(whole)
