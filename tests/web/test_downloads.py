"""The site's files in and out, in a real Chromium, against what Python makes of them."""

import base64
import io
import platform

import numpy as np
import pytest
import soundfile
from playwright.sync_api import Error

import pyrt
from pyrt._base.resampling import resampled
from pyrt._params import PARAMS
from pyrt.cli import main

from support import error_db, kick_and_bass, sonic_pi, sonic_pi_path

# Files cross as base64. Without values the sound is only decoded.
CONVERT = """async ([file, key, values, stems]) => {
    const { decode } = await import("/page/decode.js");
    const { renderWav, stemWavs } = await import("/page/download.js");
    const { floatWav } = await import("/page/wav.js");
    const bytes = (text) => new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
    const open = (text) => decode(new Blob([bytes(atob(text))]));
    const encoded = (blob) => new Promise((resolve) => {
        const reader = new FileReader();
        reader.onload = () => resolve(reader.result.split(",")[1]);
        reader.readAsDataURL(blob);
    });
    const sound = await open(file);
    if (!values) return Promise.all(sound.channels.map((c) => encoded(floatWav([c], sound.rate, 1))));
    if (!stems) return [await encoded(await renderWav(sound, key ? await open(key) : null, values))];
    const { tone, transient, noise } = await stemWavs(sound, values);
    return Promise.all([tone, transient, noise].map(encoded));
}"""


@pytest.fixture(autouse=True)
def same_rounding(monkeypatch):
    """WebAssembly rounds as SSE2 does. With other rounding the greedy pursuit may take another atom."""
    if platform.machine() == "x86_64":
        monkeypatch.setenv("PYRT_SIMD", "sse2")


@pytest.fixture(scope="module")
def convert(browser, site):
    page = browser.new_page()
    page.goto(f"{site}hello.json")

    def convert(file, rate, settings=None, key=b"", stems=False):
        values = settings and {name: PARAMS[name].check(value) for name, value in settings.items()}
        texts = [base64.b64encode(data).decode() for data in (file, key)]
        results = page.evaluate(CONVERT, [*texts, values, stems])
        sounds = [read(base64.b64decode(result)) for result in results]
        assert {found for _, found in sounds} == {rate}
        return [samples for samples, _ in sounds]

    return convert


def read(file):
    return soundfile.read(io.BytesIO(file), dtype="float32", always_2d=True)


def written(samples, rate, container="WAV", subtype="FLOAT", endian=None):
    file = io.BytesIO()
    soundfile.write(file, samples, rate, subtype, endian, container)
    return file.getvalue()


def recording(names, rate):
    """Up to 0.9 s of each in turn, in mono."""
    parts = []
    for samples, own in map(sonic_pi, names.split()):
        parts += resampled([samples[: round(0.9 * own), :1]], 1, own, rate)
    return np.concatenate(parts)


@pytest.mark.parametrize("rate", [44100, 96000])
@pytest.mark.parametrize(
    ("names", "settings"),
    [
        ("bd_haus", {"transient_db": 6, "noise_db": -12, "pitch": -3}),
        ("bd_808 bd_boom bd_808", {"tune": "A"}),
        ("bass_hit_c bass_thick_c", {"tune": "D", "sub": 0.5}),
        ("drum_cymbal_closed", {"tune": "A", "tone_db": 3}),
        ("drum_tom_lo_hard bd_haus bd_haus", {"focus": "kick", "rest_db": -12}),
    ],
)
def test_the_result_is_that_of_render(convert, names, settings, rate):
    sound = recording(names, rate)
    [found] = convert(written(sound, rate), rate, settings)
    assert error_db(found, pyrt.render(sound, rate, **settings)) < -80


@pytest.mark.parametrize("focus", [0, 1])
def test_the_stems_of_a_flac_file_are_those_of_split(convert, focus):
    sound, rate = sonic_pi("loop_amen")
    settings = {"focus": focus, "tone_db": -6}
    found = convert(sonic_pi_path("loop_amen").read_bytes(), rate, settings, stems=True)
    for stem, expected in zip(found, pyrt.split(sound, rate, **settings), strict=True):
        assert error_db(stem, expected, sound) < -80


@pytest.mark.parametrize(
    ("rate", "key_rate", "hits"), [(44100, 44100, 1), (96000, 44100, 5), (44100, 96000, 2)]
)
def test_a_sidechain_of_any_rate_width_and_length_is_taken_as_by_the_command(
    convert, tmp_path, rate, key_rate, hits
):
    bass, key, out = (tmp_path / f"{name}.wav" for name in ("bass", "key", "out"))
    bass.write_bytes(written(recording("bass_thick_c", rate) * [1, 0.5], rate))
    key.write_bytes(written(recording("bd_haus " * hits, key_rate) * [1, 0.2, 0.6], key_rate))
    assert main(["render", str(bass), str(out), "--sidechain", str(key), "--duck-db", "12"]) == 0
    [found] = convert(bass.read_bytes(), rate, {"duck_db": 12}, key.read_bytes())
    assert error_db(found, read(out.read_bytes())[0]) < -80
    assert error_db(found, read(bass.read_bytes())[0]) > -30


@pytest.mark.parametrize(
    ("rate", "form"),
    [
        *[(22050, ("WAV", kind)) for kind in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")],
        *[(96000, ("AIFF", kind)) for kind in ("PCM_S8", "PCM_16", "PCM_24", "FLOAT")],
        (44100, ("AIFF", "PCM_16", "LITTLE")),
        (192000, ("WAVEX", "PCM_24")),
        (8000, ("FLAC", "PCM_16")),
        (96000, ("FLAC", "PCM_24")),
    ],
)
def test_a_lossless_file_is_read_exactly(convert, rate, form):
    every_step = np.arange(-32768, 32768).reshape(-1, 2) / 32768
    file = written(np.vstack([kick_and_bass(0.02, 2, rate), every_step]), rate, *form)
    np.testing.assert_array_equal(np.hstack(convert(file, rate)), read(file)[0])


@pytest.mark.parametrize(
    ("rate", "form"),
    [
        (32000, ("OGG", "VORBIS")),
        (48000, ("OGG", "OPUS")),
        *[(r, ("MP3", "MPEG_LAYER_III")) for r in (44100, 22050)],
    ],
)
def test_a_lossy_file_keeps_its_rate_and_length(convert, rate, form):
    file = written(kick_and_bass(0.5, 2, rate), rate, *form)
    assert error_db(np.hstack(convert(file, rate)), read(file)[0]) < -40


def test_a_wav_file_that_is_cut_short_gives_what_it_has(convert):
    sound = kick_and_bass(0.1, 2)
    np.testing.assert_array_equal(np.hstack(convert(written(sound, 48000)[:-11], 48000)), sound[:-2])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"", "could not be decoded"),
        (lambda: np.random.default_rng(0).bytes(20000), "could not be decoded"),
        (lambda: written(np.zeros(9), 48000)[:30], "could not be decoded"),
        (lambda: written(np.zeros(9), 48000, "FLAC", "PCM_16")[:42], "could not be decoded"),
        (lambda: written(np.zeros(0), 48000), "holds no sound"),
        (lambda: written(np.zeros(9), 4000), "rate is 4000 Hz"),
        (lambda: written(np.zeros(9), 384000), "rate is 384000 Hz"),
        (lambda: written(np.zeros((9, 9)), 48000), "has 9 channels"),
        (lambda: written(np.zeros(8000 * 300 + 1), 8000, "FLAC", "PCM_16"), "longer than 5 minutes"),
    ],
)
def test_a_bad_file_gets_a_plain_message(convert, make, message):
    with pytest.raises(Error, match=f"Error: The file.*{message}"):
        convert(make(), None)
