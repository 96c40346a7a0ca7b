"""The audio files under a folder, and the names of their results."""

import os
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, count
from pathlib import Path

from pyrt._files import container_for
from pyrt._files.headers import looks_like_audio

_AUDIO_EXTENSIONS = {
    ".aif", ".aifc", ".aiff", ".au", ".bwf", ".caf", ".flac", ".mp3", ".oga", ".ogg", ".opus", ".rf64",
    ".snd", ".w64", ".wav", ".wave",
}  # fmt: skip


@dataclass
class Tree:
    audio: list[Path] = field(default_factory=list)
    others: int = 0
    extras: list[Path] = field(default_factory=list)  # those of the others that are plain files
    faults: list[str] = field(default_factory=list)


def survey(root: Path, output: Path) -> Tree:
    """What lies under `root`, apart from hidden names and the folder `output`."""
    tree = Tree()

    def visit(folder: Path, barred: set[str]) -> None:
        real = os.path.realpath(folder)
        if real in barred:  # the output, or a link back up the tree
            return
        try:
            paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
        except OSError as error:
            tree.faults.append(f"cannot read {folder}: {error.strerror}")
            return
        for path in paths:
            if os.path.isdir(path):
                visit(path, barred | {real})
            elif _is_audio(path):
                tree.audio.append(path)
            else:
                tree.others += 1
                if os.path.isfile(path):
                    tree.extras.append(path)

    visit(root, {os.path.realpath(output)})
    return tree


def result_names(sources: list[Path], as_folders: bool, container: str | None = None) -> list[Path]:
    """A name for each relative path's result. They differ even on a disk that ignores case."""
    wishes = [path.with_suffix("") if as_folders else _writable(path, container) for path in sources]
    if as_folders:
        demand = Counter(map(_key, wishes))
        wishes = [
            wish if demand[_key(wish)] == 1 else path for wish, path in zip(wishes, sources, strict=True)
        ]
    taken: set[str] = set()
    names: dict[Path, Path] = {}
    # A file that can keep its own name chooses first.
    for path, wish in sorted(zip(sources, wishes, strict=True), key=lambda pair: pair[0] != pair[1]):
        choices = chain([wish], (wish.with_stem(f"{wish.stem} {n}") for n in count(2)))
        names[path] = next(name for name in choices if _key(name) not in taken)
        taken.add(_key(names[path]))
    return [names[path] for path in sources]


def _key(path: Path) -> str:
    return str(path).casefold()


def _writable(path: Path, container: str | None) -> Path:
    if container:
        with suppress(ValueError):
            if container_for(path) == container.upper():
                return path
        stem = path.stem if path.suffix.lower() in _AUDIO_EXTENSIONS else path.name
        return path.with_name(f"{stem}.{container}")
    try:
        container_for(path)
    except ValueError:
        return path.with_name(f"{path.name}.wav")
    return path


def _is_audio(path: Path) -> bool:
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe would block
        return False
    if path.suffix.lower() in _AUDIO_EXTENSIONS:
        return True
    try:
        with open(path, "rb") as file:
            return looks_like_audio(file)
    except OSError:
        return False
