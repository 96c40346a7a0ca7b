"""Standard error, which our messages, the progress bar and C libraries share between threads."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Hold it to write, or the text may fall into another thread's `muted`.
LOCK = threading.RLock()


def say(message: str) -> None:
    """Print one line."""
    with LOCK:
        print(" ".join(["pyrt:", *message.splitlines()]), file=sys.stderr, flush=True)


@contextmanager
def muted() -> Iterator[None]:
    """Discard what a C library prints. One thread at a time is inside."""
    with LOCK:
        if sys.__stderr__ is None:  # descriptor 2 is closed, or is some other file
            yield
            return
        saved = os.dup(2)
        try:
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), 2)
            yield
        finally:
            os.dup2(saved, 2)
            os.close(saved)
