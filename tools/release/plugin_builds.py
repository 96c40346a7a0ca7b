"""Compile the plugins for a system of the release."""

import os
import subprocess
from pathlib import Path

from .shipping import TOP

BUILD = TOP / "build" / "release-plugins"
ARM_EMULATOR = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]
# A C++ library that zig has linked crashes its host at exit if it was unloaded before.
# With -s, zig would compile its C++ library a second time, so the binaries are stripped afterwards.
ZIG_OPTIONS = [f"--toolchain={TOP}/tools/zig.cmake", "-DCMAKE_MODULE_LINKER_FLAGS=-Wl,-z,nodelete"]
# zig brings the C library's headers, so those of X11 and OpenGL are found after them.
EDITOR_HEADERS = [f"-DCMAKE_{language}_FLAGS=-idirafter /usr/include" for language in ("C", "CXX")]
OPTIONS = {
    "linux-x86_64": [*ZIG_OPTIONS, *EDITOR_HEADERS],
    "linux-aarch64": [
        *ZIG_OPTIONS,
        "-DPYRT_EDITOR=OFF",
        f"-DCMAKE_CROSSCOMPILING_EMULATOR={';'.join(ARM_EMULATOR)}",
    ],
    "windows-x86_64": [f"--toolchain={TOP}/tools/mingw.cmake"],
}


def environment(system: str) -> dict[str, str]:
    """What tools/zig.cmake reads. zig has a cache of its own, so it gets no launcher."""
    if not system.startswith("linux"):
        return dict(os.environ)
    import ziglang

    kept = {name: value for name, value in os.environ.items() if not name.endswith("_COMPILER_LAUNCHER")}
    return kept | {
        "PYRT_ARCH": system.partition("-")[2],
        "PYRT_ZIG": str(Path(ziglang.__file__).with_name("zig")),
    }


def build(system: str, dpf: Path, target: str = "all") -> Path:
    """Build `target`, and return the build folder."""
    folder = BUILD / system
    options = ["-GNinja", "--log-level=WARNING", "-DPYRT_PLUGIN=ON", f"-DPYRT_DPF={dpf}", *OPTIONS[system]]
    subprocess.run(["cmake", "-S", TOP, "-B", folder, *options], env=environment(system), check=True)
    subprocess.run(
        ["cmake", "--build", folder, "-t", target, "--", "--quiet"], env=environment(system), check=True
    )
    return folder
