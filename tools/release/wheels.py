"""Build the wheels and the sdist, run each, and copy those that pass to dist/."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import ziglang

from tools.release import shipping, target_python
from tools.release.shipping import TOP

BUILD = TOP / "build" / "wheels"
PLATFORM_TAGS = {
    "linux-x86_64": "manylinux_2_17_x86_64",
    "linux-aarch64": "manylinux_2_17_aarch64",
    "windows-x86_64": "win_amd64",
}
# The programs that each system needs, and their Debian packages.
DEBIAN_TOOLS = {"apt-get": "apt", "dpkg": "dpkg"}
NEEDS = {
    "linux-x86_64": {"cc": "gcc", **DEBIAN_TOOLS},
    "linux-aarch64": {"qemu-aarch64": "qemu-user", **DEBIAN_TOOLS},
    "windows-x86_64": {"x86_64-w64-mingw32-gcc": "gcc-mingw-w64-x86-64-posix", "wine": "wine wine64"},
    "source": {"cc": "gcc"},
}


def wheel_settings(system: str) -> dict[str, object]:
    folder = BUILD / system
    windows = system.startswith("windows")
    headers = folder / f"include-{platform.python_version()}"
    if not headers.exists():
        target_python.copy_headers(headers, windows)
    settings: dict[str, object] = {
        "build-dir": folder / "cmake",
        "wheel.py-api": "cp311",
        "cmake.toolchain-file": TOP / "tools" / ("mingw.cmake" if windows else "zig.cmake"),
        "cmake.define.PYRT_PYTHON_HEADERS": headers,
        # zig leaves no debug data, and this system's strip cannot read an ARM binary.
        "install.strip": "true" if windows else "false",
    }
    if windows:
        library = settings["cmake.define.PYRT_PYTHON_LIBRARY"] = folder / "libpython3.a"
        if not library.exists():
            target_python.make_import_library(library)
    return settings


def build(system: str) -> Path:
    """The file, in a folder of its own under build/."""
    output = BUILD / system / "output"
    shutil.rmtree(output, ignore_errors=True)
    command = [
        sys.executable,
        "-m",
        "build",
        "--no-isolation",
        "--skip-dependency-check",
        "--outdir",
        str(output),
    ]
    environment = dict(os.environ)
    if system == "source":
        command.append("--sdist")
    else:
        command += ["--wheel", *(f"-C{name}={value}" for name, value in wheel_settings(system).items())]
        environment |= {
            "_PYTHON_HOST_PLATFORM": PLATFORM_TAGS[system],
            "PYRT_ARCH": system.partition("-")[2],
            "PYRT_ZIG": str(Path(ziglang.__file__).with_name("zig")),
        }
        # Flags for this machine, such as -march=native, must not reach a portable binary.
        for name in ("CFLAGS", "CPPFLAGS", "LDFLAGS", "CMAKE_ARGS"):
            environment.pop(name, None)
    done = subprocess.run(command, cwd=TOP, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}\nThe Python package for {system} does not build.")
    (path,) = output.iterdir()
    return path


def release(system: str) -> None:
    print(f"Building the Python package for {system}", flush=True)
    path = build(system)
    shipping.withdraw(path.name)
    tests = "tests/release/check_wheels.py::Test" + system.title().replace("-", "").replace("_", "")
    shipping.ship_if_it_passes(path, tests, {"PYRT_PACKAGE": str(path)})


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.release.wheels", description=__doc__)
    parser.add_argument("systems", nargs="+", choices=NEEDS, metavar="SYSTEM", help=", ".join(NEEDS))
    systems = parser.parse_args().systems
    shipping.require_linux(
        "The wheels are built and run on Linux x86-64. Here, `python -m build` makes this system's own."
    )
    shipping.refuse_if_lacking(
        [line for each in systems for line in shipping.lacking("The wheels", NEEDS[each])]
    )
    for system in systems:
        release(system)


if __name__ == "__main__":
    main()
