"""Each way to install pyrt, into a clean environment outside the checkout. `make test-package` runs this
file; pytest does not collect it by itself, because it builds and downloads."""

import os
import re
import subprocess
import sys
import tarfile
import tomllib
import venv
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
from jack_support import Server

from support import sonic_pi_path

ROOT = Path(__file__).parents[2]
CLEAN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
BUILD_PRODUCT = re.compile(r"\.(so|pyd|o|a|pyc)$|(^|/)(build|dist|out|\.venv|\.\w+_cache|\.hypothesis)/")


def run(*words, cwd, env=CLEAN):
    done = subprocess.run(
        list(map(str, words)), cwd=cwd, env=env, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    """The sdist, and the wheel that was built from it."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, cwd=ROOT)
    return folder


def only(folder, pattern):
    (path,) = folder.glob(pattern)
    return path


def test_the_sdist_holds_no_build_products(dist):
    with tarfile.open(only(dist, "*.tar.gz")) as sdist:
        names = sdist.getnames()
    assert any(name.endswith("/csrc/pyrt.h") for name in names)
    assert list(filter(BUILD_PRODUCT.search, names)) == []


def test_the_wheel_holds_the_data_the_c_interface_and_the_licences(dist):
    with zipfile.ZipFile(only(dist, "*.whl")) as wheel:
        names = wheel.namelist()
    data = {path.relative_to(ROOT).as_posix() for path in ROOT.glob("pyrt/**/*.toml")}
    data |= {path.relative_to(ROOT).as_posix() for path in ROOT.glob("pyrt/_panel/page/*")}
    assert "pyrt/_panel/page/index.html" in data
    assert data | {"pyrt/py.typed", "pyrt/include/pyrt.h", "pyrt/lib/libpyrt_core.a"} <= set(names)
    assert {Path(name).name for name in names if "/licenses/" in name} == {"LICENSE", "NOTICE"}
    assert sum(name.endswith(".so") for name in names) == 1


@pytest.mark.parametrize("source", ["wheel", "sdist", "git"])
def test_an_install_runs_the_demo_and_the_c_example(source, request, tmp_path):
    pattern = {"wheel": "*.whl", "sdist": "*.tar.gz"}.get(source)
    package = only(request.getfixturevalue("dist"), pattern) if pattern else f"git+{ROOT.as_uri()}"
    venv.create(tmp_path / "env", with_pip=True)
    programs = tmp_path / "env" / "bin"
    run(programs / "pip", "install", "--no-compile", package, cwd=tmp_path)

    run(programs / "pyrt", "demo", "--device", "virtual", "--seconds", "1", cwd=tmp_path)
    peak = "import soundfile; print(abs(soundfile.read('out/demo.wav')[0]).max())"
    assert 0.05 < float(run(programs / "python", "-c", peak, cwd=tmp_path)) <= 1

    page = (ROOT / "docs" / "reference" / "c.md").read_text(encoding="utf-8")
    code, commands = re.findall(r"^```\w+\n(.*?)^```", page, re.MULTILINE | re.DOTALL)[:2]
    (tmp_path / "main.c").write_text(code)
    activated = CLEAN | {"PATH": f"{programs}{os.pathsep}{CLEAN['PATH']}"}
    latency = run(programs / "python", "-c", "import pyrt; print(pyrt.Engine(48000).latency)", cwd=tmp_path)
    assert run("sh", "-ec", commands, cwd=tmp_path, env=activated) == f"latency: {latency}"


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="the oldest NumPy and Numba need Python 3.11 or 3.12")
def test_the_main_commands_run_on_the_lowest_allowed_versions(dist, tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    floors = project["dependencies"] + project["optional-dependencies"]["plot"]
    assert all(">=" in floor for floor in floors)
    venv.create(tmp_path / "env")
    programs = tmp_path / "env" / "bin"
    pip = sys.executable, "-m", "pip", "--python", programs / "python", "install", "--no-compile"
    run(*pip, only(dist, "*.whl"), *(floor.replace(">=", "==") for floor in floors), cwd=tmp_path)

    (tmp_path / "kick.flac").write_bytes(sonic_pi_path("bd_haus").read_bytes())
    commands = [
        "devices",
        "demo --device system --seconds 0.2",
        "run --device system --osc-port 0 --seconds 0.2 --panel 0",
        "run --device system --osc-port 0 --seconds 0.2 --input kick.flac --record take.mp3",
        "render kick.flac lower.wav --pitch -2",
        "split kick.flac stems",
        "stretch kick.flac longer.wav --factor 1.5",
        "analyze kick.flac",
    ]
    with closing(Server("lowest")) as server:
        env = {name: value for name, value in server.env.items() if name != "PYTHONPATH"}
        for command in commands:
            run(programs / "pyrt", *command.split(), cwd=tmp_path, env=env)
