"""A progress bar for a long job."""

from collections.abc import Iterable, Iterator

from rich.console import Console
from rich.progress import Progress

from pyrt._arrays import Samples


def with_progress(blocks: Iterable[Samples], length: int, label: str) -> Iterator[Samples]:
    """The same blocks, with a bar on the terminal that ends at `length` samples."""
    console = Console(stderr=True)
    if not console.is_interactive:
        yield from blocks
        return
    with Progress(console=console, transient=True) as progress:
        task = progress.add_task(label, total=length)
        for block in blocks:
            yield block
            progress.advance(task, len(block))
