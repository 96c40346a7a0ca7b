"""Make the plugins' archives. Each is unpacked outside the checkout and run before it goes to dist/."""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pyrt

from . import shipping
from .plugin_builds import ARM_EMULATOR, BUILD, OPTIONS, build
from .shipping import TOP

SYSTEMS = [*OPTIONS, "source"]
LAYOUTS = ["mono", "stereo", "sidechain", "stems", "notes"]
# Between them, these two compile every source file.
SOURCE_LAYOUTS = ["stereo", "notes"]
SOURCE_FILES = ["CMakeLists.txt", "pyrt/__init__.py", "tools/mingw.cmake", "tools/wine.sh"]
SOURCE_FOLDERS = ["csrc", "pyrt/_presets", "tests/c", "tests/plugin", "tests/release", "tests/windows"]
EDITOR_LIBRARIES = ["libgl1", "libx11-6", "libxcursor1", "libxext6", "libxrandr2"]
MINGW_NOTICE = "/usr/share/doc/mingw-w64-common/copyright"
# A program or a file, and Debian's package for it. tools/plugin_needs.sh knows those of the compiler.
NEEDS = {
    "linux-x86_64": {
        "readelf": "binutils",
        "apt-get": "apt",
        "/usr/share/keyrings/debian-archive-keyring.gpg": "debian-archive-keyring",
    },
    "linux-aarch64": {
        "readelf": "binutils",
        "aarch64-linux-gnu-strip": "binutils-aarch64-linux-gnu",
        "qemu-aarch64": "qemu-user",
        "/usr/aarch64-linux-gnu/lib/libc.so.6": "libc6-arm64-cross",
    },
    "windows-x86_64": {"wine": "wine", MINGW_NOTICE: "mingw-w64-common"},
    "source": {},
}


def run(*words: str | Path) -> None:
    subprocess.run(words, check=True)


def lacks(system: str, dpf: Path) -> list[str]:
    """A line for each thing that this machine lacks to build and run the archive."""
    lines = shipping.lacking(f"The plugins for {system}", NEEDS[system])
    compiler = "windows" if system.startswith("windows") else "native"
    editor = "OFF" if system == "linux-aarch64" else "ON"
    words = [str(TOP / "tools/plugin_needs.sh"), compiler, str(dpf), editor]
    return lines + subprocess.run(words, capture_output=True, text=True).stderr.splitlines()


def runners(system: str) -> dict[str, list[str]]:
    """Each way to run the system's programs here, as the words that go before one."""
    if system == "linux-aarch64":
        return {"qemu": ARM_EMULATOR}
    if system == "windows-x86_64":
        return {"wine": [str(TOP / "tools/wine.sh")]}
    if system == "source":
        return {"native": []}
    root = BUILD / "debian-11"
    run(TOP / "tools/debian_root.sh", "bullseye", "amd64", root, *EDITOR_LIBRARIES)
    libraries = f"{root}/lib/x86_64-linux-gnu:{root}/usr/lib/x86_64-linux-gnu"
    loader = f"{root}/lib/x86_64-linux-gnu/ld-linux-x86-64.so.2"
    return {"native": [], "debian-11": [loader, "--inhibit-cache", "--library-path", libraries]}


def gather_binaries(system: str, dpf: Path, folder: Path) -> None:
    subprocess.run(
        ["cmake", "--install", build(system, dpf), "--prefix", folder],
        stdout=subprocess.DEVNULL,
        check=True,
    )
    for hidden in list(folder.glob(".*")):
        hidden.rename(folder / hidden.name[1:])
    if system.startswith("windows"):
        shutil.copy(MINGW_NOTICE, folder / "NOTICE-MinGW")
    else:
        strip = f"{system.partition('-')[2]}-linux-gnu-strip"
        run(strip, *folder.rglob("*.so"), *folder.glob("clap/*.clap"))


def gather_source(dpf: Path, folder: Path) -> None:
    for name in SOURCE_FOLDERS:
        shutil.copytree(TOP / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in SOURCE_FILES:
        (folder / name).parent.mkdir(exist_ok=True)
        shutil.copy(TOP / name, folder / name)
    # Debian links the font to another package. The build uses the copy in Resources.cpp.
    shutil.copytree(dpf, folder / "dpf", ignore=shutil.ignore_patterns("*.ttf", ".git"))


def pack(system: str, dpf: Path, name: str) -> Path:
    folder = BUILD / "archives" / name
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    if system == "source":
        gather_source(dpf, folder)
    else:
        gather_binaries(system, dpf, folder)
    for licence in ("LICENSE", "NOTICE"):
        shutil.copy(TOP / licence, folder)
    shutil.copy(Path(__file__).with_name("plugin_texts") / f"{system}.txt", folder / "README.txt")
    return Path(shutil.make_archive(str(folder), "zip", folder.parent, name))


def build_unpacked_source(top: Path, dpf: Path) -> Path:
    folder = top / "build"
    targets = [f"pyrt-{layout}-{kind}" for layout in SOURCE_LAYOUTS for kind in ("lv2", "vst3", "clap")]
    run("cmake", "-S", top, "-B", folder, "-GNinja", "--log-level=WARNING", "-DPYRT_PLUGIN=ON")
    run("cmake", "--build", folder, "--target", "players", *targets, "--", "--quiet")
    read = subprocess.check_output(["ninja", "-C", folder, "-t", "deps"], text=True)
    if f" {dpf}/" in read + (folder / "build.ninja").read_text():
        sys.exit(f"The source archive is not shipped: its build reads {dpf}")
    return folder


def release(system: str, dpf: Path) -> None:
    name = f"pyrt-plugins-{pyrt.__version__}-{system}"
    shipping.withdraw(f"{name}.*")
    archive = pack(system, dpf, name)
    with tempfile.TemporaryDirectory() as outside:
        shutil.unpack_archive(archive, outside)
        top = Path(outside) / name
        if system == "source":
            plugins = built = build_unpacked_source(top, dpf)
        else:
            plugins, built = top, build(system, dpf, "players")
        job = {
            "system": system,
            "top": str(top),
            "folder": str(plugins),
            "players": str(built / "players"),
            "layouts": SOURCE_LAYOUTS if system == "source" else LAYOUTS,
            "runners": runners(system),
        }
        shipping.ship_if_it_passes(
            archive, "tests/release/check_plugins.py", {"PYRT_PLUGIN_CHECK": json.dumps(job)}
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dpf", type=Path, default=Path("/usr/share/dpf"), help="the source of DPF")
    parser.add_argument("systems", nargs="+", choices=SYSTEMS, metavar="SYSTEM", help=", ".join(SYSTEMS))
    arguments = parser.parse_args()
    dpf = arguments.dpf.resolve()
    shipping.require_linux("The plugins' archives are built and run on Linux on x86-64")
    shipping.refuse_if_lacking([line for system in arguments.systems for line in lacks(system, dpf)])
    # CMake and Ninja come from PyPI, and lie beside Python.
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for system in arguments.systems:
        try:
            release(system, dpf)
        except subprocess.CalledProcessError as error:
            command = " ".join(map(str, error.cmd))
            sys.exit(f"The plugins for {system} are not shipped, because this failed: {command}")


if __name__ == "__main__":
    main()
