"""What every reader of files says when the system fails it."""

from collections.abc import Iterator
from contextlib import contextmanager

from pyrt._base.atomic import StrPath


@contextmanager
def reading(path: StrPath) -> Iterator[None]:
    """Word the system's errors as a failure to read `path`."""
    try:
        yield
    except OSError as error:
        raise type(error)(f"cannot read {path}: {error.strerror or error}") from None
