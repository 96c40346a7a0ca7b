"""Write a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

StrPath = str | os.PathLike[str]


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """A new, empty file beside `path`, which takes its place if the block ends without an error."""
    with replacing_all([path]) as (temporary,), explaining(path):
        yield temporary


@contextmanager
def replacing_all(paths: Sequence[StrPath]) -> Iterator[list[Path]]:
    """A new, empty file beside each path. None takes its place unless the block ends without an error."""
    files: list[Path] = []
    moves: list[tuple[StrPath, Path, Path]] = []

    def move() -> None:
        for path, temporary, target in moves:
            with explaining(path):
                if temporary.exists():
                    if target.exists():
                        with suppress(OSError):  # FAT and some network disks have no modes
                            shutil.copymode(target, temporary)
                    temporary.replace(target)

    try:
        for path in paths:
            if os.path.isdir(path):
                raise IsADirectoryError(f"cannot write {path}: it is a folder")
            if os.path.exists(path) and not os.path.isfile(path):
                files.append(Path(path))  # a pipe or a device must stay what it is
                continue
            target = Path(os.path.realpath(path))
            temporary = target.with_name(f".pyrt-{secrets.token_hex(6)}.part")
            files.append(temporary)
            moves.append((path, temporary, target))
            with explaining(path):
                temporary.touch(exist_ok=False)
        yield files
        try:
            move()
        except KeyboardInterrupt:  # too late: the set must not be part old and part new
            move()
            raise
    finally:
        for _, temporary, _ in moves:
            if os.path.lexists(temporary):
                temporary.unlink()


@contextmanager
def explaining(path: StrPath) -> Iterator[None]:
    """Word the system's errors as a failure to write `path`. One that is worded already passes as it is."""
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise type(error)(f"cannot write {path}: {cause}") from None


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OSError(f"cannot make the folder {path}: {error.strerror}") from None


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
