"""The panel's page, in a real Chromium, on a stream of the virtual device."""

import json
import time

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect, sync_playwright
from pythonosc.udp_client import SimpleUDPClient
from sounds import hits, kick, saw, snare

import pyrt

from support import need_program

RATE = 48000
FLAGS = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
# How many rows of the waveform hold a stem's colour. A silent lane is a line, of two at the most.
ROWS_DRAWN = """(stem) => {
    const canvas = document.getElementById("waveform");
    const hex = getComputedStyle(canvas).getPropertyValue(`--${stem}`).trim();
    const wanted = [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16));
    const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const rows = new Set();
    for (let i = 0; i < data.length; i += 4)
        if (data[i + 3] > 100 && wanted.every((c, j) => Math.abs(data[i + j] - c) < 8))
            rows.add(Math.floor(i / 4 / width));
    return rows.size;
}"""
# The same count for each column of pixels.
HEIGHTS_DRAWN = (
    ROWS_DRAWN.replace("new Set()", "Array(width).fill(0)")
    .replace("rows.add(Math.floor(i / 4 / width))", "rows[(i / 4) % width]++")
    .replace("rows.size", "rows")
)
PLACES = """(selectors) => selectors.map((selector) => {
    const element = document.querySelector(selector);
    const { top, left } = (element.closest(".stems > *") ?? element.closest(".card")).getBoundingClientRect();
    return [Math.round(top), left];
})"""
# A control whose last button has wrapped below its label counts too.
OVERFLOWING = """() => [...document.querySelectorAll("html, .card, .group > .control")].filter((element) => {
    const [label, reset] = element.querySelectorAll(":scope > :is(label, .restore)");
    const wrapped = label && reset.getBoundingClientRect().top >= label.getBoundingClientRect().bottom;
    return wrapped || element.scrollWidth > element.clientWidth;
}).map((element) => element.textContent)"""


@pytest.fixture(scope="module")
def browser():
    path = need_program("chromium", "chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page(viewport={"width": 1280, "height": 900}, has_touch=True)


@pytest.fixture
def page(tab):
    errors = []

    def keep(error):
        errors.append(error)

    tab.on("pageerror", keep)
    yield tab
    tab.goto("about:blank")
    tab.remove_listener("pageerror", keep)
    assert not errors


@pytest.fixture
def engine():
    return pyrt.Engine(RATE, channels=1)


def playing(engine, panel_port=0, **options):
    return pyrt.Stream(engine, device="virtual", osc_port=0, panel_port=panel_port, **options)


def visit(page, stream):
    page.goto(f"http://127.0.0.1:{stream.panel_port}/?HTML")
    expect(page.locator("#status")).to_have_text("Live")


def until(condition):
    deadline = time.monotonic() + 10
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def reaches(engine, **values):
    until(lambda: all(engine.params[name] == pytest.approx(value) for name, value in values.items()))


def along(page, name, fraction):
    fader = page.locator(f"#param-{name}")
    fader.scroll_into_view_if_needed()
    box = fader.bounding_box()
    return {"x": box["x"] + fraction * box["width"], "y": box["y"] + box["height"] / 2}


def typed(page, label):
    return page.get_by_label(f"{label} value", exact=True)


def test_a_dragged_fader_changes_the_recording(page, engine, tmp_path):
    sine = 0.5 * np.sin(2 * np.pi * 100 * np.arange(RATE) / RATE)
    with playing(engine, input=sine, record=tmp_path / "take.wav") as stream:
        visit(page, stream)
        page.mouse.move(**along(page, "output_db", 0.82))
        page.mouse.down()
        page.mouse.move(**along(page, "output_db", 0.5), steps=3)
        page.mouse.up()
        reaches(engine, output_db=-24)
        stream.wait(0.4)
    take, _ = soundfile.read(tmp_path / "take.wav")
    assert np.abs(take[:4800]).max() == pytest.approx(0.5, rel=0.01)
    assert np.abs(take[-2400:]).max() == pytest.approx(0.5 * 10 ** (-24 / 20), rel=0.01)


def test_a_note_is_shown_while_it_sounds(page, engine):
    with playing(engine, input=np.pad(saw(55, 0.6, top_hz=2000), (RATE // 4, 0))) as stream:
        visit(page, stream)
        expect(page.locator("#sounding")).to_have_text("A1")
        until(lambda: page.evaluate(ROWS_DRAWN.replace("waveform", "roll"), "tone") > 4)
    expect(page.locator("#sounding")).not_to_have_text("A1")


def test_an_osc_change_moves_the_fader(page, engine):
    with playing(engine) as stream, SimpleUDPClient("127.0.0.1", stream.osc_port) as client:
        visit(page, stream)
        client.send_message("/pyrt/pitch", 6.0)
        expect(page.locator("#param-pitch")).to_have_value("0.75")
        expect(typed(page, "Pitch")).to_have_value("6.00")


def test_a_kick_is_drawn_and_held(page, engine, rng):
    t = np.arange(RATE // 2) / RATE
    sound = 0.7 * np.sin(2 * np.pi * 55 * t) * np.exp(-t / 0.08)
    sound += 0.2 * rng.standard_normal(len(t)) * np.exp(-t / 0.003)
    with playing(engine, input=sound) as stream:
        visit(page, stream)
        until(lambda: page.evaluate(ROWS_DRAWN, "tone") > 40 and page.evaluate(ROWS_DRAWN, "transient") > 10)
        page.click("#hold")
        until(lambda: page.evaluate(ROWS_DRAWN, "tone") > 40)
        engine.set(tone_db=-90)
        until(lambda: page.evaluate(ROWS_DRAWN, "tone") < 4)


@pytest.mark.parametrize("level", [0.01, 0.2])
def test_the_noise_lane_fits_quiet_and_loud_noise(page, engine, rng, level):
    """Every other burst is 12 dB down. In a lane that saturates, they are all as tall."""
    gate = np.repeat([1, 0, 0.25, 0], RATE // 10)
    with playing(engine, input=level * gate * rng.uniform(-1, 1, len(gate))) as stream:
        visit(page, stream)
        stream.wait(0.6)
        heights = np.array(page.evaluate(HEIGHTS_DRAWN, "noise"))
    bursts = heights[heights > 2]
    assert bursts.max() > 18
    assert np.mean(bursts < bursts.max() / 2) > 0.3


def test_the_main_controls_come_first_and_nothing_overflows(page, engine):
    main = ["tone_db", "transient_db", "noise_db", "rest_db", "attack_db", "pitch", "sub", "mix"]
    order = [f"#param-{name}" for name in main] + ["#roll", "#param-duck_db", "#param-sensitivity"]
    usual = page.viewport_size
    with playing(engine) as stream:
        visit(page, stream)
        assert page.get_by_role("region", name="More").count() == 0
        for width in 320, 600, 700, 900, 1100, usual["width"]:
            page.set_viewport_size({**usual, "width": width})
            places = page.evaluate(PLACES, order)
            assert places == sorted(places), width
            assert page.evaluate(OVERFLOWING) == [], width


def test_focus_wakes_the_rest_and_marks_the_kicks(page, engine):
    with playing(engine, input=0.7 * hits([kick(), snare()], [0, 0.35], 28800)) as stream:
        visit(page, stream)
        expect(page.locator(".control.idle label")).to_have_text("Rest")
        expect(page.get_by_label("Solo Rest")).to_be_disabled()
        until(lambda: page.evaluate(ROWS_DRAWN, "tone") > 40)
        assert page.evaluate(ROWS_DRAWN, "kick") == 0
        page.select_option("#param-focus", "kick")
        expect(page.locator(".control.idle")).to_have_count(0)
        until(lambda: page.evaluate(ROWS_DRAWN, "rest") > 20 and page.evaluate(ROWS_DRAWN, "kick") > 2)
        page.get_by_label("Solo Rest").click()
        reaches(engine, tone_db=-90, transient_db=-90, noise_db=-90, rest_db=0)
        page.get_by_label("Solo Tone").click()
        reaches(engine, tone_db=0, rest_db=-90)


def test_the_keyboard_moves_types_and_resets(page, engine):
    with playing(engine) as stream:
        visit(page, stream)
        page.press("#param-pitch", "ArrowRight")
        page.keyboard.press("Shift+ArrowRight")
        reaches(engine, pitch=1.1)
        page.keyboard.press("Delete")
        reaches(engine, pitch=0)
        for text in "1.5 kHz", "loud":
            typed(page, "Pitch below").fill(text)
            page.keyboard.press("Enter")
            expect(typed(page, "Pitch below")).to_have_value("1500")
        reaches(engine, pitch_below_hz=1500)


def test_a_finger_drags_a_fader_at_a_phones_width(browser, engine):
    phone = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
    with playing(engine) as stream, browser.new_page(**phone) as page:
        visit(page, stream)
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        touch = page.context.new_cdp_session(page)
        for kind, fraction in ("touchStart", 0.78), ("touchMove", 0.65), ("touchMove", 0.5):
            points = [along(page, "tone_db", fraction)]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        reaches(engine, tone_db=-33)


def test_solo_gives_the_faders_back(page, engine):
    engine.set(tone_db=-3, transient_db=5, noise_db=-12)
    with playing(engine) as stream:
        visit(page, stream)
        page.get_by_label("Solo Tone").click()
        reaches(engine, tone_db=-3, transient_db=-90, noise_db=-90)
        page.get_by_label("Solo Noise").click()
        reaches(engine, tone_db=-90, transient_db=-90, noise_db=-12)
        page.get_by_label("Solo Noise").click()
        reaches(engine, tone_db=-3, transient_db=5, noise_db=-12)
        page.get_by_label("Solo Tone").click()
        reaches(engine, noise_db=-90)
        page.goto("about:blank")
        reaches(engine, tone_db=-3, transient_db=5, noise_db=-12)


def test_a_preset_loads_and_downloads_without_the_solo(page, tmp_path):
    engine = pyrt.Engine(RATE, channels=1, frame=128, pitch=3)
    with playing(engine) as stream:
        visit(page, stream)
        page.select_option("#presets", "denoise")
        reaches(engine, noise_db=-24, pitch=0)
        page.select_option("#param-tune", "F#")
        page.get_by_label("Solo Tone").click()
        with page.expect_download() as download:
            page.click("#download")
        download.value.save_as(tmp_path / "mine.toml")
    preset = pyrt.load_preset(tmp_path / "mine.toml")
    assert preset["frame"] == 128
    reaches(pyrt.Engine(RATE, **preset), noise_db=-24, transient_db=0, tune=7, ceiling_dbfs=-0.1)


def test_it_reconnects_to_a_new_stream(page, engine):
    with playing(engine) as stream:
        visit(page, stream)
        port = stream.panel_port
    expect(page.locator("#status")).to_have_text("Reconnecting")
    expect(page.locator("#param-pitch")).to_be_disabled()
    with playing(pyrt.Engine(RATE, pitch=-5), panel_port=port):
        expect(typed(page, "Pitch")).to_have_value("-5.00")
        expect(page.locator("#param-pitch")).to_be_enabled()


def test_hostile_names_stay_text_and_an_unknown_parameter_comes_last(browser, engine):
    name = "<img src=x onerror=alert(1)>"
    new = {"name": "new", "label": name, "unit": name, "help": name, "scale": "linear", "choices": None}
    hello = {
        "type": "hello",
        "params": [{**new, "name": key, "minimum": 0, "maximum": 1, "default": 0} for key in ("new", "mix")],
        "presets": {name: {"new": 1}},
        "info": {"device": name, "sample_rate": RATE, "channels": 1, "latency_ms": 1, "fixed": {}},
        "values": {"new": 0, "mix": 0},
    }
    with playing(engine) as stream, browser.new_page() as page:
        page.route_web_socket("**/panel", lambda socket: socket.send(json.dumps(hello)))
        visit(page, stream)
        for place in "#device", "#presets", ".group:last-child label[for=param-new]":
            expect(page.locator(place)).to_contain_text(name)
        assert page.locator("img").count() == 0
