"""Cleans up before a signal that would end Python without its exit handlers."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_actions: list[Callable[[], None]] = []


@contextmanager
def before_termination(action: Callable[[], None]) -> Iterator[None]:
    """The signal still ends the process. One that the program handles or ignores is left to it."""
    _actions.append(action)
    _replace(signal.SIG_DFL, _terminate)
    try:
        yield
    finally:
        _actions.remove(action)
        if not _actions:
            _replace(_terminate, signal.SIG_DFL)


_Handler = Callable[[int, FrameType | None], None] | signal.Handlers


def _replace(old: _Handler, new: _Handler) -> None:
    if threading.current_thread() is threading.main_thread():  # no other may
        for number in _SIGNALS:
            if signal.getsignal(number) == old:
                signal.signal(number, new)


def _terminate(number: int, _: FrameType | None) -> None:
    signal.signal(number, signal.SIG_DFL)
    with ExitStack() as steps:
        steps.callback(signal.raise_signal, number)
        for action in _actions:
            steps.callback(action)
