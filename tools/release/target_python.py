"""What a wheel needs of the Python that it is built for: headers, and on Windows the stable ABI's library."""

import shutil
import subprocess
import sysconfig
from pathlib import Path

import abi3info
from abi3info.models import PyVersion

from tools.windows_python import PYCONFIG, VERSION

OLDEST = PyVersion(3, 11)


def copy_headers(folder: Path, windows: bool) -> None:
    """This Python's own. Both Linux systems have the same types, so one pyconfig.h serves them."""
    include = Path(sysconfig.get_path("include"))
    shutil.copytree(include, folder)
    # Debian's pyconfig.h only leads to this one, in a folder that zig does not search.
    debians = include.parent / (sysconfig.get_config_var("MULTIARCH") or "") / include.name / "pyconfig.h"
    if windows:
        (folder / "pyconfig.h").write_text(PYCONFIG)
    elif debians.exists():
        shutil.copy(debians, folder)


def write_exports(path: Path, forward: bool) -> None:
    lines = ["LIBRARY python3.dll", "EXPORTS"]
    for members, kind in ((abi3info.FUNCTIONS, ""), (abi3info.DATAS, " DATA")):
        for name in (symbol.name for symbol, member in members.items() if member.added <= OLDEST):
            lines.append(f"{name} = python{VERSION}.{name}{kind}" if forward else name + kind)
    path.write_text("\n".join(lines) + "\n")


def make_import_library(path: Path) -> None:
    exports = path.with_suffix(".def")
    write_exports(exports, forward=False)
    subprocess.run(["x86_64-w64-mingw32-dlltool", "-d", exports, "-l", path], cwd=path.parent, check=True)


def add_stable_dll(home: Path) -> None:
    """Give the tests' Windows Python the python3.dll that python.org's has. It only forwards."""
    write_exports(home / "python3.def", forward=True)
    subprocess.run(
        ["x86_64-w64-mingw32-gcc", "-shared", "-o", "python3.dll", "python3.def"], cwd=home, check=True
    )
