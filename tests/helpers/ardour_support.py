"""Ardour 7, as a user who has installed some of the plugins runs it."""

import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import soundfile

from support import ROOT, need_program

SCRIPTS = ROOT / "tests" / "plugin" / "ardour"
ARDOUR = Path("/usr/lib/ardour7")


def run(*command, **options):
    subprocess.run(command, check=True, timeout=600, **options)


def installed(build, home):
    """The environment of a user who has these plugins."""
    need_program("ardour7-lua", "ardour")
    for kind in ("lv2", "vst3"):
        shutil.copytree(build / kind, home / f".{kind}")
    scripts = home / ".config" / "ardour7" / "scripts"
    scripts.mkdir(parents=True)
    shutil.copy(SCRIPTS / "kicks.lua", scripts)
    environment = {"PATH": os.environ["PATH"], "HOME": str(home), "LV2_PATH": str(home / ".lv2")}
    time.sleep(1.1)  # Ardour ignores a scan from the second of the copy
    for bundle in (home / ".vst3").iterdir():
        run(ARDOUR / "ardour-vst3-scanner", "-q", bundle, env=environment | {"LD_LIBRARY_PATH": str(ARDOUR)})
    return environment


def save_project(project, user, *words):
    """Ardour's Lua cannot give an empty project its length of two seconds."""
    run("ardour7-lua", SCRIPTS / "save_project.lua", project, *words, env=user)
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
    """Of the controls, but for the automated Output, and the latency, which the VST3 hides."""
    command = ["ardour7-lua", SCRIPTS / "print_values.lua", project]
    text = subprocess.check_output(command, env=user, text=True, timeout=60)
    return set(re.findall(r"^control ((?!kick: Output|\w+: (?:Latency|hidden)).*)$", text, re.MULTILINE))
