"""The plugin's editor under Xvfb: seen in the screen's pixels, moved with xdotool, heard in the output."""

import os
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from editor_support import Screen, build_clap_host, editing
from jack_support import RATE, Server
from live_support import wait_until
from plugin_support import CONTROLS, STAGE_INDEX, built
from sounds import hits, kick, snare

import pyrt
from pyrt._params import PARAMS
from pyrt._presets import BUILT_IN

from support import need, need_program

HOSTS = Path(__file__).with_name("editor_hosts.py")
PEAK = 0.25
TONE_COLOUR, REST_COLOUR, KICK_COLOUR = 0x3FD0C9, 0x7385A3, 0xF5F06A
NOISE_COLOUR = 0xB394FF

# Places in the editor. The output's handle travels 205 pixels, which is 72 dB.
OUTPUT, DRAG, DRAG_DB = (980, 497), 82, 28.8
PRESETS, RESET, BYPASS = (760, 27), (890, 27), (980, 27)
STAGE_SWITCH, TUNE = (986, 604), (450, 488)
WAVEFORM, TONE_METER, NOISE_LANE = (30, 94, 712, 115), (852, 232, 118, 8), (30, 260, 712, 40)
FOCUS, REST_FADER, MARKS = (970, 386), (710, 382, 100, 8), (30, 95, 712, 1)
VALUES = {
    "tone_db": (200, 358),
    "pitch": (480, 436),
    "sub": (740, 436),
    "harmonics": (740, 478),
    "output_db": (990, 478),
    "duck_release_ms": (300, 583),
    "pitch_below_hz": (640, 583),
    "ceiling_dbfs": (640, 604),
}
MENU_ROW = 24


@pytest.fixture(scope="module")
def screen(tmp_path_factory):
    need(Path("/usr/include/GL/gl.h").exists(), "libgl-dev")
    with closing(Screen(tmp_path_factory.mktemp("screen"))) as screen:
        yield screen


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    path = tmp_path_factory.mktemp("sound") / "sine.raw"
    (PEAK * np.sin(2 * np.pi * np.arange(RATE) / 100)).astype(np.float32).tofile(path)
    return path


@pytest.fixture(scope="module")
def clap_command(screen, sound, tmp_path_factory):
    plugin = built() / "clap" / "pyrt-stereo.clap"
    return [build_clap_host(tmp_path_factory.mktemp("host")), plugin, "pyrt.stereo", sound]


@pytest.fixture
def clap(screen, clap_command):
    with editing(screen, [*clap_command, 1]) as editor:
        yield editor


@pytest.fixture
def hidpi_clap(screen, clap_command):
    with editing(screen, [*clap_command, 1.5], scale=1.5) as editor:
        yield editor


@pytest.fixture
def resized_clap(screen, clap_command):
    with editing(screen, [*clap_command, 1, 1560, 975], scale=1.5) as editor:
        yield editor


@pytest.fixture
def vst3(screen, sound):
    command = [sys.executable, HOSTS, "vst3", built() / "vst3" / "pyrt-stereo.vst3", sound]
    with editing(screen, command) as editor:
        yield editor


@pytest.fixture
def lv2(screen, sound):
    need_program("jalv.gtk3", "jalv")
    plugins = {"LV2_PATH": f"{built() / 'lv2'}{os.pathsep}/usr/lib/lv2"}
    command = [sys.executable, HOSTS, "lv2", "urn:pyrt:stereo", sound]
    with (
        closing(Server("editor", period=1024)) as server,
        editing(screen, command, server.env | plugins) as editor,
    ):
        yield editor


def hear(editor, db):
    # A drag may be out by a pixel, which is half a dB.
    wait_until(lambda: editor.peak and abs(20 * np.log10(editor.peak / PEAK) - db) < 0.5)


def gesture(name, value):
    index = CONTROLS.index(name)
    return [f"begin {index}", f"value {index} {value:g}", f"end {index}"]


def expect(editor, events):
    wait_until(lambda: len(editor.events) >= len(events))
    assert editor.events == events
    editor.events.clear()


@pytest.mark.parametrize("host", ["lv2", "vst3", "clap", "hidpi_clap", "resized_clap"])
def test_the_editor_shows_the_sound_and_changes_it(request, host):
    editor = request.getfixturevalue(host)
    hear(editor, 0)
    wait_until(lambda: (editor.picture(*TONE_METER) == TONE_COLOUR).any())
    wait_until(lambda: (editor.picture(*WAVEFORM) == TONE_COLOUR).any(axis=1).sum() > 40)
    editor.drag(*OUTPUT, by=-DRAG)
    hear(editor, -DRAG_DB)
    editor.click(*BYPASS)
    hear(editor, 0)


def test_each_change_is_one_gesture(clap):
    clap.drag(*OUTPUT, by=-DRAG)
    expect(clap, gesture("output_db", -DRAG_DB))
    clap.click(*OUTPUT, button=4)
    expect(clap, gesture("output_db", 1 - DRAG_DB))

    clap.click(OUTPUT[0] - 20, OUTPUT[1], times=2)
    begin, _, end = reset = gesture("output_db", 0)
    expect(clap, [begin, end, *reset])

    clap.screen.xdotool("keydown", "shift")
    clap.drag(*OUTPUT, by=-DRAG)
    expect(clap, gesture("output_db", round(-DRAG_DB / 10, 1)))

    clap.click(*STAGE_SWITCH)
    expect(clap, gesture("stage_latency", 1))
    clap.click(*TUNE)
    clap.click(TUNE[0], TUNE[1] - 10 - MENU_ROW)  # the list opens upwards, so this is its last line
    expect(clap, gesture("tune", PARAMS["tune"].maximum))


def test_values_can_be_typed(clap):
    for name, text, value in [
        ("tone_db", "-4.5 dB", -4.5),
        ("sub", "75%", 0.75),
        ("harmonics", "1,25", 1.25),
        ("pitch", "+50 cents", 0.5),
        ("duck_release_ms", "0.2s", 200),
        ("pitch_below_hz", "1.5 kHz", 1500),
        ("pitch_below_hz", "A2", 110),
        ("ceiling_dbfs", "-1", -1),
        ("ceiling_dbfs", "off", 24),
    ]:
        clap.open_field(*VALUES[name])
        clap.type(text)
        begin, _, end = typed = gesture(name, value)
        expect(clap, [begin, end, *typed])
    for text, note in [("F#", "F#"), ("bb1", "A#"), ("Cb", "B")]:
        clap.point(*TUNE, "key", "Return")
        clap.type(text)
        expect(clap, gesture("tune", PARAMS["tune"].choices.index(note)))


def test_escape_and_bad_text_change_nothing(clap):
    begin, _, end = typed = gesture("output_db", -6)
    clap.open_field(*VALUES["output_db"])
    clap.type("-3", then="Escape")
    for text in ["loud", "-3 Hz", "13", "1.2.3", "-", "nan", "A2"]:
        clap.screen.xdotool("key", "Return")
        clap.type(text)
        clap.screen.xdotool("key", "Escape")
    clap.screen.xdotool("key", "Return")
    clap.type("-66")
    clap.screen.xdotool("key", "BackSpace", "Return")
    expect(clap, [begin, end, *typed])


@pytest.mark.parametrize("host", ["lv2", "vst3"])
def test_keys_reach_the_editor_in_other_hosts(request, host):
    editor = request.getfixturevalue(host)
    hear(editor, 0)
    editor.open_field(*VALUES["output_db"])
    editor.type("-12")
    hear(editor, -12)


def test_loud_noise_fits_its_lane(screen, clap_command, tmp_path):
    np.float32(np.random.default_rng(0).normal(0, 0.1, RATE)).tofile(tmp_path / "noise.raw")
    with editing(screen, [*clap_command[:-1], tmp_path / "noise.raw", 1]) as editor:
        wait_until(lambda: (editor.picture(*NOISE_LANE) == NOISE_COLOUR).any(axis=0).sum() > 100)
        rows = (editor.picture(*NOISE_LANE) == NOISE_COLOUR).sum(axis=1)
    # Cut off, it would be as dense near the lane's edge as in the middle.
    assert rows[4] < rows.max() / 4


def test_focus_wakes_the_rest_and_marks_the_kicks(screen, clap_command, tmp_path):
    def shows(place, colour):
        return editor.picture(*place) == colour

    np.float32(0.7 * hits([kick(), snare()], [0, 0.35], 30 * 882)).tofile(tmp_path / "drums.raw")
    with editing(screen, [*clap_command[:-1], tmp_path / "drums.raw", 1]) as editor:
        wait_until(lambda: shows(WAVEFORM, TONE_COLOUR).any(axis=1).sum() > 40)
        assert not shows(REST_FADER, REST_COLOUR).any() and not shows(MARKS, KICK_COLOUR).any()
        editor.click(*FOCUS)
        editor.click(FOCUS[0], FOCUS[1] + 34 + MENU_ROW)
        expect(editor, gesture("focus", 1))
        wait_until(lambda: shows(REST_FADER, REST_COLOUR).all())
        wait_until(lambda: shows(MARKS, KICK_COLOUR).any() and shows(MARKS, REST_COLOUR).any())
        wait_until(lambda: shows(WAVEFORM, REST_COLOUR).any(axis=1).sum() > 20)
        editor.click(*REST_FADER[:2], button=5)
        expect(editor, gesture("rest_db", -1))


def test_each_preset_sets_what_its_file_says(clap):
    def settled():
        """What the host holds, once two clicks on Bypass have shown that no more is to come."""
        clap.click(*BYPASS, times=2)
        wait_until(lambda: clap.events[-3:] == gesture("bypass", 0))
        held.update((int(e.split()[1]), float(e.split()[2])) for e in clap.events if e.startswith("value"))
        clap.events.clear()
        return held

    def values(frame=None, **settings):
        engine = pyrt.Engine(RATE, **settings)
        return {CONTROLS.index(name): float(value) for name, value in engine.params.items()}

    held = values() | {STAGE_INDEX: 0}
    stage = 0
    for row, name in enumerate(sorted(BUILT_IN)):
        clap.click(*PRESETS)
        clap.click(PRESETS[0], 62 + row * MENU_ROW)
        preset = pyrt.load_preset(name)
        stage |= preset.get("frame") == 128
        assert settled() == pytest.approx(values(**preset) | {STAGE_INDEX: stage}), name
    clap.click(*RESET)
    assert settled() == pytest.approx(values() | {STAGE_INDEX: 1})


def test_closing_ends_a_drag_and_the_timer_and_opening_shows_the_value(clap):
    clap.point(*OUTPUT, "mousedown", 1)
    clap.point(OUTPUT[0] - DRAG, OUTPUT[1])
    begin, value, end = gesture("output_db", -DRAG_DB)
    expect(clap, [begin, value])
    clap.toggle_window()
    expect(clap, ["closed still", end])

    clap.screen.xdotool("mouseup", 1)
    clap.toggle_window()
    clap.wait_until_drawn()
    clap.click(*OUTPUT, button=4)
    expect(clap, gesture("output_db", 1 - DRAG_DB))
