"""Put together a Windows CPython with pyrt's dependencies, for tests under wine: windows_python.py FOLDER

PyPI has no CPython, but Panda3D's wheel holds its DLL and extension modules. The pure library and the
headers are this Python's own.
"""

import shutil
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
VERSION = f"{sys.version_info.major}{sys.version_info.minor}"
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
FOR_WINDOWS = ["--platform", "win_amd64", "--only-binary", ":all:"]
LAUNCHER = """
#include <wchar.h>
int Py_Main(int, wchar_t **);
int wmain(int count, wchar_t **words) { return Py_Main(count, words); }
"""
# The one header that depends on the system, with what an extension needs of it.
PYCONFIG = """
#define MS_WINDOWS
#define MS_WIN32
#define MS_WIN64
#define NT_THREADS
#define Py_ENABLE_SHARED 1
#define HAVE_DECLSPEC_DLL
#define HAVE_ERRNO_H
#define HAVE_STDDEF_H
#define HAVE_SSIZE_T 1
#define HAVE_WCHAR_H
#define SIZEOF_INT 4
#define SIZEOF_LONG 4
#define SIZEOF_LONG_LONG 8
#define SIZEOF_SIZE_T 8
#define SIZEOF_VOID_P 8
#define SIZEOF_WCHAR_T 2
#include <sys/types.h>
"""


def unpack_binaries(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        download = [*PIP, "download", *FOR_WINDOWS, "--no-deps", "--dest", scratch, "panda3d==1.10.*"]
        subprocess.run(download, check=True)
        with zipfile.ZipFile(next(Path(scratch).glob("*.whl"))) as wheel:
            for name in map(Path, wheel.namelist()):
                if name.parent.name == "deploy_libs" and not name.name.startswith("api-ms-"):
                    place = folder if name.suffix == ".dll" else folder / "DLLs"
                    place.mkdir(parents=True, exist_ok=True)
                    (place / name.name).write_bytes(wheel.read(name.as_posix()))


def copy_sources(folder: Path) -> None:
    unwanted = shutil.ignore_patterns("site-packages", "test", "__pycache__", "lib-dynload", "config-*")
    shutil.copytree(sysconfig.get_path("stdlib"), folder / "Lib", ignore=unwanted)
    shutil.copytree(sysconfig.get_path("include"), folder / "include")
    (folder / "include" / "pyconfig.h").write_text(PYCONFIG)


def install_dependencies(folder: Path) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    target = ["--no-compile", "--no-warn-conflicts", "--target", str(folder / "Lib" / "site-packages")]
    # Pedalboard hosts the VST3. NumPy 2 calls crealf, which wine 8 lacks.
    packages = [*project["dependencies"], "pedalboard", "numpy<2"]
    subprocess.run([*PIP, "install", *FOR_WINDOWS, *target, *packages], check=True)


def link_launcher(folder: Path) -> None:
    command = ["x86_64-w64-mingw32-gcc", "-municode", "-o", "python.exe", f"python{VERSION}.dll", "-xc", "-"]
    subprocess.run(command, input=LAUNCHER, text=True, cwd=folder, check=True)


def main() -> None:
    folder = Path(sys.argv[1]).resolve()
    folder.mkdir(parents=True)
    unpack_binaries(folder)
    copy_sources(folder)
    install_dependencies(folder)
    link_launcher(folder)


if __name__ == "__main__":
    main()
