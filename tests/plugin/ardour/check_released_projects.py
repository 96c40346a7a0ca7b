"""Projects that Ardour saved with the released plugins sound the same with today's: `make test-ardour`."""

import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile
from plugin_support import LAYOUTS, built

from support import ROOT, need_program

RELEASE = "bc46de0"
HERE = Path(__file__).parent
ARDOUR = Path("/usr/lib/ardour7")


def run(*command, **options):
    subprocess.run(command, check=True, timeout=600, **options)


@pytest.fixture(scope="module")
def released():
    source = ROOT / "build" / f"plugin-{RELEASE}"
    if not source.exists():
        source.mkdir(parents=True)
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        run("tar", "-x", "-C", source, input=archive)
    cmake, ninja = need_program("cmake", "cmake"), need_program("ninja", "ninja-build")
    run(cmake, source, "-B", source / "build", "-GNinja", f"-DCMAKE_MAKE_PROGRAM={ninja}", "-DPYRT_PLUGIN=ON")
    run(cmake, "--build", source / "build")
    return source / "build"


def installed(build, home):
    """The environment of a user who has these plugins."""
    need_program("ardour7-lua", "ardour")
    run(need_program("cmake", "cmake"), "--install", build, "--prefix", home)
    scripts = home / ".config" / "ardour7" / "scripts"
    scripts.mkdir(parents=True)
    shutil.copy(HERE / "kicks.lua", scripts)
    environment = {"PATH": os.environ["PATH"], "HOME": str(home), "LV2_PATH": str(home / ".lv2")}
    time.sleep(1.1)  # Ardour ignores a scan from the second of the copy
    for bundle in (home / ".vst3").iterdir():
        run(ARDOUR / "ardour-vst3-scanner", "-q", bundle, env=environment | {"LD_LIBRARY_PATH": str(ARDOUR)})
    return environment


@pytest.fixture(scope="module")
def users(released, tmp_path_factory):
    return [installed(build, tmp_path_factory.mktemp("home")) for build in (released, built())]


def save_project(project, user, *words):
    """Ardour's Lua cannot give an empty project its length of two seconds."""
    run("ardour7-lua", HERE / "save_project.lua", project, *words, env=user)
    tree = ElementTree.parse(project / "project.ardour")
    span = {
        "id": "99999",
        "name": "session",
        "start": "0",
        "end": "96000",
        "flags": "IsSessionRange",
        "locked": "0",
    }
    ElementTree.SubElement(tree.find("Locations"), "Location", span)
    tree.write(project / "project.ardour")


def exported(project, user):
    """From its first sound: releases differ in latency, and Ardour does not move a generator to suit it."""
    file = project.parent / "export.wav"
    file.unlink(missing_ok=True)
    command = ["ardour7-export", "-b", "float", "-o", file, project, "project"]
    # Ardour 7.3 sometimes aborts after it has written the whole file, even with no pyrt in the project.
    assert subprocess.run(command, env=user, timeout=60).returncode in (0, -signal.SIGABRT)
    audio = soundfile.read(file)[0]
    assert len(audio) == 96000
    return audio[np.argmax(np.abs(audio[:, 0]) > 1e-3) :]


def values(project, user):
    """Of the controls, but for Output, which is automated, and the latency, which the VST3 hides."""
    command = ["ardour7-lua", HERE / "print_values.lua", project]
    text = subprocess.check_output(command, env=user, text=True, timeout=60)
    return set(re.findall(r"^control ((?!Output|Latency|hidden).*)$", text, re.MULTILINE))


def decibels(audio):
    return 10 * np.log10(np.mean(audio**2) + 1e-30)


@pytest.mark.parametrize("kind", ["LV2", "VST3"])
@pytest.mark.parametrize("channels", LAYOUTS)
def test_a_released_project_keeps_its_values_and_automation(users, tmp_path, kind, channels):
    old, new = users
    project = tmp_path / "project"
    save_project(project, old, kind, f"pyrt {LAYOUTS[channels]}", str(channels))
    saved, opened = values(project, old), values(project, new)
    assert {"Tone = 6.000", "Decay = 1.000"} <= opened
    assert saved < opened

    before, after = exported(project, old), exported(project, new)
    for steady in (slice(0, 36000), slice(48000, 90000)):
        assert decibels(after[steady] - before[steady]) < decibels(before[steady]) - 60
    assert decibels(after[74000:90000]) - decibels(after[2000:18000]) == pytest.approx(-24, abs=0.1)
