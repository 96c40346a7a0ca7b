"""Projects that Ardour saved with the released plugins sound the same with today's: `make test-ardour`."""

import functools
import subprocess

import numpy as np
import pytest
from ardour_support import exported, installed, run, save_project, values
from plugin_support import PORTS, built

from support import ROOT, need_program

RELEASES = {"bc46de0": ["mono", "stereo"], "3428f12": ["mono", "stereo", "sidechain", "stems"]}
KINDS = ["LV2", "VST3"]


def released(commit):
    source = ROOT / "build" / f"plugin-{commit}"
    if not source.exists():
        source.mkdir(parents=True)
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        run("tar", "-x", "-C", source, input=archive)
    cmake, ninja = need_program("cmake", "cmake"), need_program("ninja", "ninja-build")
    options = [f"-DCMAKE_MAKE_PROGRAM={ninja}", "-DPYRT_PLUGIN=ON", "-DPYRT_EDITOR=OFF"]
    run(cmake, source, "-B", source / "build", "-GNinja", *options)
    targets = [f"pyrt-{layout}-{kind.lower()}" for layout in RELEASES[commit] for kind in KINDS]
    run(cmake, "--build", source / "build", "--target", *targets)
    return source / "build"


@pytest.fixture(scope="module")
def user(tmp_path_factory):
    """Of a release, or of today's plugins."""

    @functools.cache
    def of(commit=None):
        return installed(released(commit) if commit else built(), tmp_path_factory.mktemp("home"))

    return of


def decibels(audio):
    return 10 * np.log10(np.mean(audio**2) + 1e-30)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("commit", "layout"), [(c, layout) for c in RELEASES for layout in RELEASES[c]])
def test_a_released_project_keeps_its_values_and_automation(user, tmp_path, kind, commit, layout):
    old, new = user(commit), user()
    project = tmp_path / "project"
    save_project(project, old, kind, f"pyrt {layout}", str(min(PORTS[layout])))
    saved, opened = values(project, old), values(project, new)
    assert {
        "kick: Tone = 6.000",
        "kick: Decay = 1.000",
        "moved: Pitch = 6.000",
        "moved: Sub = 0.000",
    } <= opened
    assert saved < opened

    before, after = exported(project, old), exported(project, new)
    for steady in (slice(0, 36000), slice(48000, 90000)):
        assert decibels(after[steady] - before[steady]) < decibels(before[steady]) - 60
    assert decibels(after[74000:90000]) - decibels(after[2000:18000]) == pytest.approx(-24, abs=0.1)
