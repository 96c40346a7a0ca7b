"""The wheel or sdist that PYRT_PACKAGE names, installed and run outside the checkout. `make dist` runs the
class for its system; pytest does not collect this file by itself, because it downloads. Nothing may skip."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
import soundfile

import pyrt._core
from tools.release import target_python

from instruction_sets import SETS

ROOT = Path(__file__).parents[2]
PACKAGE = Path(os.environ["PYRT_PACKAGE"])
RUN_CORE = Path(__file__).with_name("run_core.py")
UNWANTED = {"PYTHONPATH", "PYTHONHOME", "PYRT_SIMD", "CC", "CXX"}
CLEAN = {name: value for name, value in os.environ.items() if name not in UNWANTED}
PIP = sys.executable, "-m", "pip", "--disable-pip-version-check"
# Compilers and maths libraries round differently.
MAX_DIFFERENCE_DB = -80


def run(*words, cwd, env=CLEAN):
    # Wine needs pipes for all three streams.
    command = list(map(str, words))
    done = subprocess.run(
        command, cwd=cwd, env=env, input="", capture_output=True, text=True, errors="replace"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pythons_at_hand():
    """Each CPython that the wheel serves, by version: this one, those on the PATH and pyenv's."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    named = (shutil.which(f"python3.{minor}") for minor in range(11, 30))
    ask = (
        "import sys; assert sys.version_info >= (3, 11) and sys.version_info.releaselevel == 'final';"
        "assert sys.implementation.name == 'cpython' and 't' not in sys.abiflags;"
        "print(sys.version_info.minor)"
    )
    found = {}
    for python in (sys.executable, *filter(None, named), *pyenv.glob("versions/3.*/bin/python")):
        done = subprocess.run([python, "-c", ask], capture_output=True, text=True)
        if done.returncode == 0:
            found.setdefault(int(done.stdout), python)
    return found


def install_in_new_environment(python, folder, compiler):
    """The environment's folder of programs."""
    run(python, "-m", "venv", "--without-pip", "env", cwd=folder)
    programs = folder / "env" / "bin"
    env = CLEAN if compiler else CLEAN | {"PATH": str(programs)}
    run(*PIP, "--python", programs / "python", "install", "--no-compile", PACKAGE, cwd=folder, env=env)
    return programs


def install_for_another_system(target, *options):
    options = "--no-compile", "--upgrade", "--only-binary", ":all:", "--target", target, *options
    run(*PIP, "install", *options, PACKAGE, cwd=PACKAGE.parent)


def debian_root(suite, architecture, *packages):
    root = ROOT / "build" / "wheels" / f"{suite}-{architecture}"
    run(ROOT / "tools" / "debian_root.sh", suite, architecture, root, *packages, cwd=ROOT)
    return root


def check_demo(*program, folder, env=CLEAN):
    run(*program, "demo", "--device", "virtual", "--seconds", "1", cwd=folder, env=env)
    played, rate = soundfile.read(folder / "out" / "demo.wav")
    assert len(played) == rate
    assert 0.05 < np.abs(played).max() <= 1
    loop, *parts = (
        soundfile.read(folder / "out" / f"{name}.wav")[0] for name in ("input", "tone", "transient", "noise")
    )
    assert np.abs(sum(parts) - loop).max() < 1e-4


def check_core(*python, package, instruction_set, folder, env=CLEAN):
    """The package uses the instruction set, and retunes a kick as the native build does."""
    time = np.arange(24000) / 48000
    mono = 0.5 * np.exp(-time / 0.1) * np.sin(2 * np.pi * (50 * time - 2 * np.exp(-time / 0.02)))
    np.stack([mono, 0.5 * mono], axis=1).astype(np.float32).tofile(folder / "kick")
    run(sys.executable, RUN_CORE, Path(pyrt._core.__file__).parent, "kick", "native", cwd=folder)
    assert run(*python, RUN_CORE, package, "kick", "portable", cwd=folder, env=env).strip() == instruction_set
    native, portable = (np.fromfile(folder / name, np.float32) for name in ("native", "portable"))
    assert np.abs(native).max() > 0.1
    difference = np.abs(portable - native).max()
    print(f"The samples differ by {difference:.1e}")
    assert difference < 10 ** (MAX_DIFFERENCE_DB / 20)


@pytest.fixture
def unpacked(tmp_path):
    with zipfile.ZipFile(PACKAGE) as wheel:
        wheel.extractall(tmp_path / "wheel")
    return tmp_path / "wheel" / "pyrt"


class Wheel:
    def test_it_uses_only_the_stable_abi(self, tmp_path):
        assert "-cp311-abi3-" in PACKAGE.name
        run(sys.executable, "-m", "abi3audit", "--strict", PACKAGE, cwd=tmp_path)

    def test_it_holds_one_extension_the_c_interface_and_the_licences(self, unpacked):
        assert len(list(unpacked.glob("_core.*"))) == 1
        for name in "include/pyrt.h", "lib/libpyrt_core.a", "_panel/page/index.html":
            assert (unpacked / name).exists()
        assert {path.name for path in unpacked.parent.glob("*.dist-info/licenses/*")} == {"LICENSE", "NOTICE"}


class LinuxWheel(Wheel):
    def test_it_needs_no_more_than_glibc_2_17(self, tmp_path):
        report = json.loads(run(sys.executable, "-m", "auditwheel", "show", "--json", PACKAGE, cwd=tmp_path))
        minor, architecture = re.fullmatch(r"manylinux_2_(\d+)_(\w+)", report["overall_tag"]).groups()
        assert int(minor) <= 17
        assert f"manylinux_2_17_{architecture}" in PACKAGE.name


class TestLinuxX8664(LinuxWheel):
    @pytest.mark.parametrize("choose", [min, max], ids=["lowest", "highest"])
    def test_a_new_environment_with_no_compiler_runs_the_demo(self, choose, tmp_path):
        pythons = pythons_at_hand()
        programs = install_in_new_environment(pythons[choose(pythons)], tmp_path, compiler=False)
        print(run(programs / "python", "--version", cwd=tmp_path))
        check_demo(programs / "pyrt", folder=tmp_path, env=CLEAN | {"PATH": str(programs)})
        (package,) = programs.parent.glob("lib/*/site-packages/pyrt")
        check_core(programs / "python", package=package, instruction_set=SETS[0], folder=tmp_path)

    def test_it_runs_with_the_libraries_of_debian_11(self, unpacked, tmp_path):
        root = debian_root("bullseye", "amd64", "python3", "python3-cffi-backend")
        libraries = root / "lib" / "x86_64-linux-gnu"
        search = f"{libraries}:{root}/usr/lib/x86_64-linux-gnu"
        loader = libraries / "ld-linux-x86-64.so.2", "--inhibit-cache", "--library-path", search
        python = *loader, root / "usr" / "bin" / "python3"
        env = CLEAN | {"PYTHONHOME": str(root / "usr")}
        version = run(
            *python, "-c", "import os; print(os.confstr('CS_GNU_LIBC_VERSION'))", cwd=tmp_path, env=env
        )
        assert version == "glibc 2.31\n"
        check_core(*python, package=unpacked, instruction_set=SETS[0], folder=tmp_path, env=env)

    def test_the_c_example_links_with_the_system_compiler(self, unpacked, tmp_path):
        page = (ROOT / "docs" / "reference" / "c.md").read_text(encoding="utf-8")
        code, commands = re.findall(r"^```\w+\n(.*?)^```", page, re.MULTILINE | re.DOTALL)[:2]
        (tmp_path / "main.c").write_text(code)
        printed = run(
            "sh", "-ec", commands.splitlines()[-1], cwd=tmp_path, env=CLEAN | {"PYRT": str(unpacked)}
        )
        assert printed == f"latency: {pyrt.Engine(48000).latency}\n"


class TestLinuxAarch64(LinuxWheel):
    def test_it_runs_under_qemu(self, tmp_path):
        root = debian_root("bookworm", "arm64", "python3", "libstdc++6")
        packages = tmp_path / "packages"
        platforms = (f"--platform=manylinux_2_{minor}_aarch64" for minor in range(17, 37))
        install_for_another_system(
            packages, "--python-version=3.11", "--platform=manylinux2014_aarch64", *platforms
        )
        python = "qemu-aarch64", "-L", root, root / "usr" / "bin" / "python3"
        env = CLEAN | {"PYTHONHOME": str(root / "usr"), "PYTHONPATH": str(packages)}
        check_core(*python, package=packages / "pyrt", instruction_set="neon", folder=tmp_path, env=env)
        check_demo(*python, "-m", "pyrt", folder=tmp_path, env=env)


class TestWindowsX8664(Wheel):
    def test_it_needs_only_python_and_what_windows_has(self, unpacked, tmp_path):
        headers = run("x86_64-w64-mingw32-objdump", "-p", unpacked / "_core.pyd", cwd=tmp_path)
        assert set(re.findall(r"DLL Name: (\S+)", headers)) == {"KERNEL32.dll", "msvcrt.dll", "python3.dll"}

    def test_it_runs_under_wine(self, tmp_path):
        home = ROOT / "build" / "cpython-windows"
        if not (home / "python.exe").exists():
            shutil.rmtree(home, ignore_errors=True)
            run(sys.executable, ROOT / "tools" / "windows_python.py", home, cwd=tmp_path)
        target_python.add_stable_dll(home)
        packages = home / "Lib" / "site-packages"
        install_for_another_system(packages, "--no-deps", "--platform=win_amd64")
        python = ROOT / "tools" / "wine.sh", home / "python.exe", "-E"
        check_core(*python, package=packages / "pyrt", instruction_set=SETS[0], folder=tmp_path)
        check_demo(*python, "-m", "pyrt", folder=tmp_path)


class TestSource:
    def test_a_new_environment_builds_it_and_runs_the_demo(self, tmp_path):
        programs = install_in_new_environment(sys.executable, tmp_path, compiler=True)
        check_demo(programs / "pyrt", folder=tmp_path)
        (package,) = programs.parent.glob("lib/*/site-packages/pyrt")
        check_core(programs / "python", package=package, instruction_set=SETS[0], folder=tmp_path)
