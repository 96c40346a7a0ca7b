"""Write a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

StrPath = str | os.PathLike[str]


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """A new, empty file beside `path`, which takes its place if the block ends without an error."""
    if os.path.exists(path) and not os.path.isfile(path):
        if os.path.isdir(path):
            raise OSError(f"cannot write {path}: it is a folder")
        yield Path(path)  # a pipe or a device must stay what it is
        return
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".pyrt-{secrets.token_hex(6)}.part")
    try:
        temporary.touch(exist_ok=False)
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise type(error)(f"cannot write {path}: {cause or error}") from None
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


def refuse_overwrite(source: StrPath, target: StrPath) -> None:
    """Raise if writing `target` would destroy the input `source`."""
    if os.path.exists(source) and os.path.exists(target) and os.path.samefile(source, target):
        raise ValueError(f"{target} is the input; choose another name for the output")


def check_target(target: StrPath, source: StrPath) -> None:
    """Before a long job on `source`: raise what is already known to stand in the way of its result."""
    refuse_overwrite(source, target)
    if os.path.isdir(target):
        raise IsADirectoryError(f"cannot write {target}: it is a folder")
    if not Path(target).parent.is_dir():
        raise FileNotFoundError(f"cannot write {target}: its folder does not exist")
