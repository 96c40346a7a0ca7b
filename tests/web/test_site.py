"""The site, in a real Chromium, as a visitor uses it."""

import base64
import io
import re

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect
from sounds import kick, saw

import pyrt
from pyrt._params import PARAMS
from pyrt.cli import main

RATE = 48000
DROP = """(target, [name, encoded]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(encoded), (c) => c.charCodeAt(0))], name));
    target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
OVERFLOWING = """() => [...document.querySelectorAll("html, .card, .row")]
    .filter((element) => element.scrollWidth > element.clientWidth).map((element) => element.textContent)"""
# Gives the page a `peak()` of what it last sent to the loudspeakers.
LISTEN = """{
    const connect = AudioNode.prototype.connect;
    AudioNode.prototype.connect = function (target, ...rest) {
        if (target instanceof AudioDestinationNode) {
            const analyser = connect.call(this, new AnalyserNode(this.context, { fftSize: 16384 }));
            const samples = new Float32Array(analyser.fftSize);
            window.peak = () => (analyser.getFloatTimeDomainData(samples), Math.max(...samples));
        }
        return connect.call(this, target, ...rest);
    };
}"""


@pytest.fixture(scope="module")
def tab(browser):
    tab = browser.new_page(has_touch=True)
    tab.add_init_script(LISTEN)
    tab.set_default_timeout(15_000)
    return tab


@pytest.fixture
def page(tab, site):
    """Whatever a test does, the page throws nothing, and only fetches the site's own files."""
    faults = []

    def keep(error):
        faults.append(error)

    def check(request):
        if request.method != "GET" or not request.url.startswith((site, "blob:")):
            faults.append(request.url)

    tab.on("pageerror", keep)
    tab.on("request", check)
    tab.set_viewport_size({"width": 390, "height": 500})  # little to paint, on a machine with no GPU
    tab.goto(site)
    expect(tab.locator("#status")).to_have_text("Ready")
    yield tab
    tab.remove_listener("pageerror", keep)
    tab.remove_listener("request", check)
    tab.unroute_all()
    tab.goto("about:blank")
    assert not faults


def wav(audio, rate=RATE, subtype="FLOAT"):
    file = io.BytesIO()
    soundfile.write(file, audio, rate, subtype, format="WAV")
    return file.getvalue()


def drop(page, name, content, on="body"):
    page.locator(on).evaluate(DROP, [name, base64.b64encode(content).decode()])


def download(page, button):
    with page.expect_download() as started:
        page.click(button)
    return started.value


def type_value(page, label, value):
    field = page.get_by_label(f"{label} value", exact=True)
    field.fill(str(value))
    field.press("Enter")


def wait_for_text(page, selector, pattern):
    """Looks at every frame, since a meter falls between hits."""
    shown = "([selector, pattern]) => RegExp(pattern).test(document.querySelector(selector).textContent)"
    page.wait_for_function(shown, arg=[selector, pattern])


def assert_same(file, wanted):
    got, rate = soundfile.read(file)
    assert (rate, got.shape) == (RATE, wanted.shape)
    assert np.linalg.norm(got - wanted) < 10 ** (-80 / 20) * np.linalg.norm(wanted)


def test_a_dropped_kick_downloads_as_render_gives_it_and_so_does_its_preset(page, tmp_path):
    sound = kick().astype(np.float32)
    drop(page, "kick.wav", wav(sound))
    expect(page.locator("#device")).to_have_text("kick.wav · 48 kHz · mono")
    page.locator("#param-transient_db").press("End")
    wanted = pyrt.render(sound, RATE, transient_db=PARAMS["transient_db"].maximum)
    page.keyboard.press("b")  # listening to the original changes no download
    result = download(page, "#download-result")
    assert result.suggested_filename == "kick-pyrt.wav"
    assert_same(result.path(), wanted)

    preset, original, rendered = (tmp_path / name for name in ("preset.toml", "in.wav", "out.wav"))
    download(page, "#download").save_as(preset)
    original.write_bytes(wav(sound))
    assert not main(["render", str(original), str(rendered), "--preset", str(preset)])
    assert_same(rendered, wanted)

    page.click("#reset")
    assert_same(download(page, "#download-tone").path(), pyrt.split(sound, RATE)[0])


def test_the_loop_plays_with_meters_and_a_key_for_before(page):
    page.keyboard.press("Space")
    expect(page.locator("#status")).to_have_text("Playing")
    for readout in ("[data-meter=tone_db] b", "#note", "#sounding", "#latency", "#load"):
        wait_for_text(page, readout, "[1-9]")
    type_value(page, "Ceiling", -20)
    wait_for_text(page, "[data-meter=ceiling_db] b", "[1-9]")
    page.wait_for_function("peak() > 0.05 && peak() < 0.101")
    page.locator("#play").press("b")
    expect(page.locator("#before")).to_have_attribute("aria-pressed", "true")
    page.wait_for_function("peak() > 0.3")
    page.tap("#play")
    expect(page.locator("#status")).to_have_text("Ready")


def test_a_sidechain_ducks_a_bass_live_and_in_the_download(page):
    bass, key = saw(55, 0.45).astype(np.float32), kick().astype(np.float32)
    page.set_input_files("#sound-file", {"name": "bass.wav", "mimeType": "audio/wav", "buffer": wav(bass)})
    drop(page, "kick.wav", wav(key), on="#sidechain")
    expect(page.locator("#sidechain-name")).to_have_text("kick.wav")
    type_value(page, PARAMS["duck_db"].label, 9)
    wait_for_text(page, "[data-meter=duck_db] b", "[1-9]")
    wait_for_text(page, "#note", "^A1$")
    assert_same(download(page, "#download-result").path(), pyrt.render(bass, RATE, sidechain=key, duck_db=9))


def test_a_bad_file_gets_a_message_and_the_sound_stays(page):
    drop(page, "<i>notes.txt", b"no sound in here")
    expect(page.locator("#problem")).to_have_text(re.compile("^<i>notes.txt: .*(decode|read)"))
    longest = page.evaluate("import('./page/decode.js').then((module) => module.LONGEST_SECONDS)")
    long = wav(np.zeros(8000 * (longest + 1)), 8000, "PCM_U8")
    page.set_input_files("#sound-file", {"name": "long.wav", "mimeType": "audio/wav", "buffer": long})
    expect(page.locator("#problem")).to_have_text(re.compile("^long.wav: .*(minutes|seconds)"))
    expect(page.locator("#sound-name")).to_have_text("Demo loop")


def test_the_microphone_follows_a_word_about_headphones(page):
    page.context.grant_permissions([])  # which refuses all others
    page.click("#microphone")
    expect(page.get_by_role("dialog")).to_contain_text("headphones")
    page.click("#microphone-accept")
    expect(page.locator("#problem")).to_contain_text("The microphone was refused")
    page.context.grant_permissions(["microphone"])
    page.click("#microphone")
    page.click("#microphone-accept")
    expect(page.locator("#sound-name")).to_have_text("Microphone")
    expect(page.locator("#problem")).to_be_hidden()
    expect(page.locator("#download-result")).to_be_disabled()
    page.wait_for_function("peak() > 0.01")  # Chromium's fake microphone beeps


def test_a_browser_without_simd_is_told_so(page):
    """Chromium cannot turn SIMD off, so it gets a module that is as invalid to it as ours is to those."""
    page.route("**/pyrt.wasm", lambda route: route.fulfill(body=b"\0asm\1\0\0\0\xfd"))
    page.reload()
    expect(page.locator("#problem")).to_contain_text("lacks WebAssembly SIMD")
    expect(page.locator("#play")).to_be_disabled()


def test_a_long_name_stays_text_and_fits_from_a_phone_up(page):
    name = f"<img src=x>{'kick' * 40}.wav"
    drop(page, name, wav(kick()))
    expect(page.locator("#sound-name")).to_have_text(name)
    assert not page.locator("img").count()
    for width in (340, 390, 768, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        assert not page.evaluate(OVERFLOWING), width
