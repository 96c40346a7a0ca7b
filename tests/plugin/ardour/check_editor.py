"""The editor in Ardour's own window under Xvfb: `make test-ardour`. Each test's folder keeps screenshots."""

import shutil
import subprocess
import time
from contextlib import closing, contextmanager
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from ardour_support import SCRIPTS, installed, save_project, values
from editor_support import BACKGROUND, WIDTH, Editor, Screen
from live_support import wait_until
from plugin_support import built

START_SECONDS = 120
# Places in the editor. The mix's handle travels 205 pixels.
MIX, DRAG, DRAGGED_MIX = (1004, 454), 82, 0.6
STAGE_SWITCH, MIX_AREA, SWITCH_AREA = (986, 604), (790, 424, 228, 42), (960, 594, 52, 20)
# The end of Ardour's own window, which the editor leaves free.
ARDOUR_POINT = (1200, 500)


@pytest.fixture(scope="module")
def user(tmp_path_factory):
    user = installed(built(), tmp_path_factory.mktemp("home"))
    settings = Path(user["HOME"]) / ".config" / "ardour7"
    (settings / ".a7").touch()  # Ardour has been run before
    (settings / "instant.xml").write_text("<instant><no-memory-warning/></instant>")
    shutil.copy(SCRIPTS / "ardour_config.xml", settings / "config")
    return user


def show_editor(file):
    """As if the project had been saved with the kick track's editor open."""
    tree = ElementTree.parse(file)
    track = tree.find("Routes/Route[@name='kick']")
    plugin = track.find("Processor[@name='pyrt stereo']")
    windows = ElementTree.SubElement(ElementTree.SubElement(tree.getroot(), "Extra"), "UI")
    place = {"visible": "1", "x-off": "0", "y-off": "0", "x-size": "-1", "y-size": "-1", "custom-ui": "1"}
    ElementTree.SubElement(windows, "Window", place, name=f"P-{track.get('id')}-{plugin.get('id')}")
    tree.write(file)


def wait_for_start(screen):
    """Ardour may need longer than other hosts to show anything of the editor."""
    deadline = time.monotonic() + START_SECONDS
    while (screen.pixels() == BACKGROUND).sum() < WIDTH * 10:
        assert time.monotonic() < deadline, "Ardour shows no editor"
        time.sleep(0.5)


@contextmanager
def opened(file, user, screenshot):
    command = ["sh", "-c", 'exec ardour --no-announcements --no-splash "$0" >&2', file]
    with (
        closing(Screen(file.parent.parent)) as screen,
        subprocess.Popen(command, env=user | screen.env, stdout=subprocess.PIPE) as ardour,
    ):
        editor = Editor(screen, ardour, 1)
        try:
            wait_for_start(screen)
            editor.wait_until_drawn()
            yield editor
        finally:
            pixels = screen.pixels().astype(">u4")[..., None].view(np.uint8)[..., 1:]
            screenshot.write_bytes(b"P6 %d %d 255\n" % pixels.shape[1::-1] + pixels.tobytes())
            ardour.kill()


def look(editor):
    return [editor.picture(*area).tobytes() for area in (MIX_AREA, SWITCH_AREA)]


@pytest.mark.parametrize("kind", ["LV2", "VST3"])
def test_what_the_editor_changes_is_saved_and_shown_again(user, tmp_path, kind):
    project = tmp_path / "project"
    file = project / "project.ardour"
    save_project(project, user, kind, "pyrt stereo", "2")
    before = values(project, user)
    show_editor(file)

    with opened(file, user, tmp_path / "moved.ppm") as editor:
        first = look(editor)
        editor.drag(*MIX, by=-DRAG)
        editor.click(*STAGE_SWITCH)
        wait_until(lambda: all(now != then for now, then in zip(look(editor), first, strict=True)))
        editor.screen.xdotool("mousemove", *ARDOUR_POINT, "sleep", 2)
        written = file.stat().st_mtime_ns
        # There is no window manager to take the keyboard back from the editor.
        editor.screen.xdotool(
            "search", "--onlyvisible", "--name", "project - Ardour", "windowfocus", "--sync"
        )
        editor.screen.xdotool("key", "ctrl+s")
        wait_until(lambda: file.stat().st_mtime_ns != written)
        editor.screen.xdotool("sleep", 1)
        moved = look(editor)

    # Ardour hides a VST3's switch, so only the editor shows it.
    switch = {"kick: Stage latency = 1.000"} if kind == "LV2" else set()
    assert values(project, user) - before == {f"kick: Mix = {DRAGGED_MIX:.3f}"} | switch
    with opened(file, user, tmp_path / "reopened.ppm") as editor:
        editor.screen.xdotool("mousemove", *ARDOUR_POINT)
        wait_until(lambda: look(editor) == moved)
