"""What `run` and `demo` share: the device's flags, and stopping on a signal."""

import argparse
import signal
from collections.abc import Iterator
from contextlib import contextmanager

from pyrt._live.devices.lookup import DeviceName
from pyrt._panel import DEFAULT_PANEL_PORT
from pyrt.cli._settings import number

# SIGHUP, a closed terminal, does not exist on Windows.
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


def add_device_flags(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument(
        "--device",
        type=_device_name,
        metavar="D",
        help="A number or words from a name in `pyrt devices`, two numbers as IN,OUT, or `virtual`, which "
        f"needs no sound card (default: {default})",
    )
    parser.add_argument(
        "--block", type=number, metavar="N", help="Samples in a callback (default: the device's choice)"
    )


def add_channel_flags(parser: argparse.ArgumentParser) -> None:
    for side in "inputs", "outputs":
        parser.add_argument(
            f"--device-{side}",
            type=number,
            nargs="+",
            metavar="N",
            help=f"The device's {side} to use, counted from 1 (default: its first)",
        )


def add_panel_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--panel",
        type=number,
        nargs="?",
        const=DEFAULT_PANEL_PORT,
        metavar="PORT",
        help="Serve a panel for a browser, and OSCQuery, on this TCP port: %(const)s if none is given, and "
        "any free one for 0",
    )


def _device_name(word: str) -> DeviceName:
    first, _, second = word.partition(",")  # names have commas too, as in hw:0,0
    if first.isdecimal() and second.isdecimal():
        return int(first), int(second)
    return int(word) if word.isdecimal() else word


@contextmanager
def stop_requests() -> Iterator[list[int]]:
    """A list that signals are added to. No exception is raised, so none can land in the midst of closing."""
    requests: list[int] = []
    # A signal that the parent ignores, as nohup does, stays ignored; but a shell script's `&` ignores SIGINT
    # without being asked to.
    wanted = [s for s in _STOP_SIGNALS if s == signal.SIGINT or signal.getsignal(s) != signal.SIG_IGN]
    before = {s: signal.signal(s, lambda received, _: requests.append(received)) for s in wanted}
    try:
        yield requests
    finally:
        for stop_signal, handler in before.items():
            signal.signal(stop_signal, handler)
