"""The files of a pack that are not audio, such as a kit's XML or an SFZ."""

import shutil
import warnings
from pathlib import Path

from pyrt._base.atomic import make_folder, replacing
from pyrt._base.reading import reading
from pyrt._metadata import summary

_MAPS = {".sfz", ".xml", ".dspreset", ".xpm", ".exs", ".nki", ".adg", ".adv"}


def copy_all(copies: dict[Path, Path]) -> list[str]:
    """Copy each file to its target, and return what went wrong."""
    faults = []
    for source, target in copies.items():
        try:
            with reading(source):
                file = open(source, "rb")  # noqa: SIM115 (only the opening is a fault of reading)
            with file:
                make_folder(target.parent)
                with replacing(target) as temporary, open(temporary, "wb") as copy:
                    shutil.copyfileobj(file, copy)
        except (OSError, ValueError) as error:
            faults.append(str(error))
    return faults


def warn_of_stale_maps(targets: list[Path], renamed: bool, moved: bool) -> None:
    """An instrument's map is copied as it is, whatever became of its samples."""
    stale = ["names"] * renamed + ["positions or keys"] * moved
    if stale and (maps := [str(path) for path in targets if path.suffix.lower() in _MAPS]):
        warnings.warn(f"{summary(maps)} may still give the samples' old {', '.join(stale)}", stacklevel=1)
