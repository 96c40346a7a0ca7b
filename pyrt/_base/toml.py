"""What presets and OSC maps share: versioned TOML, from a file or built in."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

from pyrt._base import checks
from pyrt._base.atomic import StrPath
from pyrt._base.text import read_text

MAX_BYTES = 1 << 20


def built_in_names(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.toml"))


def read_document(
    name_or_path: StrPath, kind: str, version_key: str, version: int, built_in: Path
) -> tuple[dict[str, Any], str]:
    """The file's table without its version, and a label for errors. With no version, it is version 1."""
    label = os.fspath(name_or_path)
    text = read_text(_find(label, kind, built_in), MAX_BYTES).replace("\N{NO-BREAK SPACE}", " ")
    if not text.strip():
        raise ValueError(f"{label} is empty")
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"{label} is not valid TOML: {_explained(error, text)}") from None
    except (RecursionError, ValueError):
        raise ValueError(f"{label} holds a value that is far too long or too deeply nested") from None
    found = table.pop(version_key, 1)
    if type(found) is not int or found < 1:
        raise ValueError(f"{label}: {version_key} must be the format's version, {version}, not {found!r}")
    if found > version:
        raise ValueError(f"{label} has {version_key} = {found}, and this pyrt reads {version}: upgrade pyrt")
    return table, label


def _find(word: str, kind: str, built_in: Path) -> Path:
    """A file wins over a name, so that a new built-in one cannot hide it."""
    path = Path(word)
    if path.is_file() or path.suffix or path.name != word:
        return path
    name, names = re.sub("[ _]", "-", word.lower()), built_in_names(built_in)
    if name not in names:
        raise checks.unknown(kind, word, names)
    return built_in / f"{name}.toml"


def _explained(error: tomllib.TOMLDecodeError, text: str) -> str:
    where = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(where[1]) - 1 if where else -1].strip()
    hint = "; write a decimal point, not a comma" if re.search(r"=\s*[-+]?\d+,\d", line) else ""
    return f"{error}: {line[:60]!r}{hint}" if line else str(error)
