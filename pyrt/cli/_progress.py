"""A progress bar for a long job."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress

from pyrt._base.stderr import LOCK

REDRAW_SECONDS = 0.1


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """A function that takes the part done, from 0 to 1, and shows it if stderr is a terminal."""
    console = Console(stderr=True)
    if not console.is_interactive:
        yield lambda _: None
        return
    with Progress(console=console, transient=True, auto_refresh=False, redirect_stdout=False) as progress:
        task = progress.add_task(label, total=1)
        due = 0.0

        def show(part: float) -> None:
            nonlocal due
            progress.update(task, completed=part)
            if time.monotonic() >= due:
                due = time.monotonic() + REDRAW_SECONDS
                with LOCK:
                    progress.refresh()

        yield show
