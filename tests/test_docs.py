"""The manual says what the code does."""

import functools
import re
import shlex

import numpy as np
import pytest
import soundfile
from midi_support import fake_rtmidi, started

import pyrt
from pyrt._demo.loop import synthesize_drums
from pyrt._params import PARAMS
from pyrt.cli import COMMANDS, build_parser, main

from support import ROOT, error_db, kick_and_bass

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
PYTHON = PAGES["docs/reference/python.md"]


def examples(page, language):
    return "\n".join(re.findall(rf"^```{language}\n(.*?)^```", page, re.MULTILINE | re.DOTALL))


def commands(page):
    """The words of each `pyrt` command in the page's shell examples."""
    lines = re.findall(r"^pyrt (.*)", examples(page, "sh"), re.MULTILINE)
    return [shlex.split(line.partition(" > ")[0], comments=True) for line in lines]


def prose(page):
    return re.sub(r"^```.*?^```", "", page, flags=re.MULTILINE | re.DOTALL)


def links(page):
    """Each relative link's path and anchor. Either may be empty."""
    targets = re.findall(r'(?:\]\(|<img src=")([^)"]+)', prose(page))
    return [target.partition("#")[::2] for target in targets if "://" not in target]


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", PAGES)
def test_every_link_and_anchor_resolves(name):
    for path, anchor in links(PAGES[name]):
        target = (ROOT / name).parent / path if path else ROOT / name
        assert target.exists(), path
        assert not anchor or anchor in anchors(target.read_text(encoding="utf-8")), f"{path}#{anchor}"


def test_the_parameter_table_is_that_of_the_c_core():
    def row(param):
        default = (
            ("off", "on")[int(param.default)] if param.scale == "toggle" else param.worded(param.default)
        )
        return f"| `{param.name}` | {param.span} | {default} | {param.help} |"

    section = PAGES["docs/reference/settings.md"].split("## Live parameters")[1].split("\n#")[0]
    assert re.findall(r"^\| `.*", section, re.MULTILINE) == [row(param) for param in PARAMS.values()]


def test_the_reference_has_every_public_name_and_command():
    assert [name for name in pyrt.__all__ if name not in PYTHON] == []
    assert re.findall(r"^\| `pyrt (\w+)", PAGES["docs/reference/commands.md"], re.MULTILINE) == list(COMMANDS)


def test_the_readme_lists_every_page():
    listed = {path for path, _ in links(PAGES["README.md"]) if path.endswith(".md")}
    assert listed == set(PAGES) - {"README.md"}


@pytest.mark.parametrize(
    "name", ["README.md", "docs/reference/python.md", "docs/reference/tracks.md", "docs/reference/notes.md"]
)
def test_the_python_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("kick.wav", kick_and_bass(0.1), 48000)
    names = {}
    exec(examples(PAGES[name], "python"), names)
    assert names["out"].any()


def test_the_example_atom_file_loads(tmp_path):
    (tmp_path / "atoms.csv").write_text(examples(PYTHON, "csv"))
    assert pyrt.Model.load(tmp_path / "atoms.csv").synthesize().any()


@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if commands(page)])
def test_the_example_commands_parse(name):
    for words in commands(PAGES[name]):
        assert build_parser(words[0]).parse_args(words).run


def test_every_make_target_in_the_manual_has_a_rule():
    manual = "\n".join(PAGES.values())
    named = set(re.findall(r"(?:^|`)make ([a-z][\w-]*)(?:`|$| +[#A-Z])", manual, re.MULTILINE))
    rules = re.findall(r"^([a-z][\w -]*):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    assert {"demo", "soak"} <= named <= set(" ".join(rules).split())


# The recipes. Each section of the page is run in a folder that holds SOUNDS, and then its check is.

RECIPES = dict(section.split("\n", 1) for section in PAGES["docs/guide/recipes.md"].split("\n## ")[1:])
CHECKS = {}
BRIEFLY = "--device virtual --osc-port 0 --seconds 1.4".split()
RATE = 48000
TIME = np.arange(2 * RATE) / RATE
BEAT_S = 60 / 125


def kick():
    """It falls to G1, under a bright click."""
    t = TIME[: round(BEAT_S * RATE)]
    boom = 0.4 * np.exp(-7 * t) * np.sin(2 * np.pi * (49 * t - 3 * np.expm1(-40 * t)))
    return boom + 0.08 * np.exp(-700 * t) * np.random.default_rng(0).standard_normal(len(t))


def bass():
    """A1, with eight harmonics."""
    return sum(0.2 / k * np.sin(2 * np.pi * 55 * k * TIME) for k in range(1, 9))


@functools.cache
def drums():
    """The demo's first bar: kicks at 0 and 1 s, snares at 0.5 and 1.5 s, and hats."""
    return synthesize_drums(RATE)[: len(TIME), 0]


SOUNDS = {
    "drums.wav": drums,
    "kick.wav": kick,
    "bass.wav": bass,
    "thin.wav": lambda: sum(0.2 / k * np.sin(2 * np.pi * 110 * k * TIME) for k in range(1, 9)),
    "hissy.wav": lambda: bass() + 0.003 * np.random.default_rng(0).standard_normal(len(TIME)),
    "wobble.wav": lambda: bass() * (1 + 0.3 * np.sin(2 * np.pi * 4 * TIME)),
    "loop.wav": lambda: np.tile(kick(), 4) + 0.3 * bass()[: 4 * len(kick())],
    "library/808/kick.wav": kick,
    "kicks.wav": lambda: np.tile(kick(), 4),
    "held.wav": lambda: -0.2 * np.sin(2 * np.pi * 49 * TIME),
    "808.wav": lambda: 0.8 * np.exp(-5 * TIME[:RATE]) * np.sin(2 * np.pi * 49 * TIME[:RATE]),
    "pack/kick.wav": kick,
    "pack/hat.wav": lambda: 0.2 * np.exp(-40 * TIME[:9600]) * np.random.default_rng(0).standard_normal(9600),
}
LOWS, HIGHS = (20, 300), (3000, 20000)


def read(name):
    return soundfile.read(name)[0]


def spectrum(x):
    """Hz and power. A fade keeps the cut at the end from spreading."""
    fade = np.minimum(np.arange(len(x), 0, -1) / (0.1 * RATE), 1)
    return np.fft.rfftfreq(8 * RATE, 1 / RATE), abs(np.fft.rfft(x * fade, 8 * RATE)) ** 2


def gain_db(after, before, band, from_s=0):
    """How much louder one file is than another, within a band in Hz."""

    def energy(name):
        x = read(name)[round(from_s * RATE) :]
        hz, power = spectrum(x * np.hanning(len(x)) if from_s else x)
        return power[(hz >= band[0]) & (hz < band[1])].sum()

    return 10 * np.log10(energy(after) / energy(before))


def strongest_hz(x):
    hz, power = spectrum(x - x.mean())
    return hz[power.argmax()]


def recipe(title):
    """Register the check of the section with this title. It is given what the commands printed."""
    return lambda check: CHECKS.setdefault(title, check)


def test_every_recipe_has_a_check():
    assert set(RECIPES) == set(CHECKS)


@pytest.mark.parametrize("title", RECIPES)
def test_a_recipe_does_what_it_says(title, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, make in SOUNDS.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(name, make(), RATE, "FLOAT")
    midi = fake_rtmidi(monkeypatch)
    for words in commands(RECIPES[title]):
        assert main(words + (BRIEFLY if words[0] == "run" else [])) == 0
    if midi.opened:
        print("MIDI notes:", started(midi.sent))
    exec(examples(RECIPES[title], "python"), {})
    CHECKS[title]("".join(capsys.readouterr()))


def level_db(name, from_s, to_s):
    return 10 * np.log10(np.mean(read(name)[round(from_s * RATE) : round(to_s * RATE)] ** 2))


def fall_db(name):
    """Between two spans of four periods of G1."""
    return level_db(name, 0.15, 0.15 + 4 / 49) - level_db(name, 0.35, 0.35 + 4 / 49)


@recipe("A punchier kick")
def _(printed):
    assert level_db("punchy.wav", 0, 0.02) - level_db("kick.wav", 0, 0.02) == pytest.approx(3, abs=0.5)
    assert level_db("punchy.wav", 0.1, 0.4) - level_db("kick.wav", 0.1, 0.4) == pytest.approx(-3, abs=0.2)


def starts_db(name, *times_s):
    """The first 20 ms of these hits, against those of drums.wav."""
    return [level_db(name, at, at + 0.02) - level_db("drums.wav", at, at + 0.02) for at in times_s]


@recipe("A punchier kick in a loop")
def _(printed):
    assert starts_db("punchy.wav", 0, 1) == pytest.approx([3, 3], abs=0.7)
    assert starts_db("punchy.wav", 0.5, 0.75, 1.5) == pytest.approx([-3, -3, -3], abs=0.2)


@recipe("Remove bleed")
def _(printed):
    assert starts_db("clean.wav", 0, 1) == pytest.approx([0, 0], abs=0.5)
    snares = np.r_[RATE // 2 : RATE, 3 * RATE // 2 : 2 * RATE]
    assert read("clean.wav")[snares].std() < 0.1 * drums()[snares].std()
    assert error_db(read("stems/rest.wav") + read("clean.wav"), drums()) < -100


@recipe("A tight kick")
def _(printed):
    assert fall_db("tight.wav") / fall_db("kick.wav") == pytest.approx(2, rel=0.15)
    assert abs(gain_db("tight.wav", "kick.wav", HIGHS)) < 0.5


@recipe("A long 808")
def _(printed):
    assert fall_db("long.wav") / fall_db("808.wav") == pytest.approx(0.5, rel=0.15)


@recipe("A kick in key")
def _(printed):
    for name in "in-f.wav", "tuned/kick.wav":
        assert strongest_hz(read(name)[RATE // 6 :]) == pytest.approx(43.65, rel=0.015)
    assert np.array_equal(read("tuned/hat.wav"), read("pack/hat.wav"))
    assert "hat.wav has no note" in printed
    assert "kick.wav" not in printed


@recipe("Kick and bass together")
def _(printed):
    kicks = read("kicks.wav")

    def hits_db(name):
        """The sum's level in the body of each kick."""
        both = (kicks + read(name)[: len(kicks)]).reshape(4, -1)
        return 10 * np.log10(np.mean(both[:, RATE // 12 : RATE // 4] ** 2, axis=1))

    assert np.ptp(hits_db("held.wav")) > 6
    assert np.ptp(hits_db("fitted.wav")) < 1.5
    assert hits_db("fitted.wav").min() > hits_db("held.wav").min() + 5


@recipe("More click")
def _(printed):
    assert gain_db("punchy.wav", "kick.wav", HIGHS) == pytest.approx(6, abs=1)
    assert abs(gain_db("punchy.wav", "kick.wav", LOWS)) < 0.2


@recipe("Less click")
def _(printed):
    assert gain_db("soft.wav", "kick.wav", HIGHS) < -9
    assert abs(gain_db("soft.wav", "kick.wav", LOWS)) < 0.2


@recipe("Less hiss")
def _(printed):
    assert gain_db("clean.wav", "hissy.wav", HIGHS, from_s=0.2) < -18
    assert abs(gain_db("clean.wav", "hissy.wav", LOWS)) < 0.2


@recipe("Move a kick by an interval")
def _(printed):
    assert "G1" in printed
    assert strongest_hz(read("tuned.wav")[RATE // 6 :]) == pytest.approx(43.65, rel=0.015)
    assert abs(gain_db("tuned.wav", "kick.wav", HIGHS)) < 0.5


@recipe("Retune a bass")
def _(printed):
    higher = read("higher.wav")
    assert len(higher) == len(TIME)
    assert strongest_hz(higher) == pytest.approx(65.41, rel=0.005)
    assert abs(gain_db("higher.wav", "bass.wav", (20, 20000))) < 0.5


def assert_has_a_sub(name, sub_db):
    """Under thin.wav, which is otherwise only 3 dB down."""
    hz, power = spectrum(read(name) * np.hanning(len(TIME)))
    sub, lows = power[abs(hz - 55) < 3].sum(), power[(hz > 100) & (hz < 250)].sum()
    assert 10 * np.log10(sub / lows) == pytest.approx(sub_db, abs=1.5)
    assert power[abs(hz - 165) < 20].sum() < 1e-4 * sub
    assert gain_db(name, "thin.wav", (100, 1000), from_s=0.2) == pytest.approx(-3, abs=0.2)


@recipe("Weight below a thin bass")
def _(printed):
    assert_has_a_sub("heavy.wav", -3)


@recipe("A deep bass on a phone")
def _(printed):
    hz, power = spectrum(read("heard.wav")[RATE // 10 :] * np.hanning(RATE - RATE // 10))
    partials = np.array([power[abs(hz - 49 * k) < 8].sum() for k in range(1, 9)])
    assert 10 * np.log10(partials[1:].sum() / partials[0]) == pytest.approx(0, abs=1.5)
    assert partials.sum() > 0.99 * power.sum()
    assert gain_db("heard.wav", "808.wav", (180, 400), from_s=0.1) > 40


@recipe("An octave pedal")
def _(printed):
    assert pyrt.Engine(RATE, **pyrt.load_preset("octave-pedal")).latency < 0.005 * RATE
    assert_has_a_sub("octave.wav", 0)


@recipe("Slow a loop")
def _(printed):
    slow, loop = read("slow.wav"), read("loop.wav")
    beat = 60 * RATE // 100
    assert len(slow) == 4 * beat
    clicks = abs(np.diff(slow, 2))
    for at in range(beat, len(slow), beat):
        assert abs(clicks[at - beat // 2 : at + beat // 2].argmax() - beat // 2) < 0.002 * RATE
    assert strongest_hz(slow[-RATE // 4 :]) == pytest.approx(strongest_hz(loop[-RATE // 5 :]), rel=0.03)


@recipe("Keep a loop seamless")
def _(printed):
    for name, hertz, length in ("higher.wav", 65.41, len(TIME)), ("longer.wav", 55, 1.25 * len(TIME)):
        once = read(name)
        twice = np.tile(once, 2)
        assert len(once) == length
        assert strongest_hz(once) == pytest.approx(hertz, rel=0.005)
        assert abs(np.diff(twice, 2)).max() < 1.2 * (hertz / 55) ** 2 * abs(np.diff(bass(), 2)).max()
        power = np.convolve(twice[::8] ** 2, np.hanning(RATE // 80), "valid")
        assert 10 * np.log10(power.max() / power.min()) < 0.5


@recipe("Drop a bass on stage")
def _(printed):
    assert pyrt.Engine(RATE, **pyrt.load_preset("stage")).latency < 0.005 * RATE
    assert strongest_hz(read("dropped.wav")) == pytest.approx(49, rel=0.005)
    assert abs(gain_db("dropped.wav", "bass.wav", (20, 20000))) < 0.5


@recipe("Double a bass with a synth")
def _(printed):
    assert "MIDI notes: [33]" in printed


@recipe("Trigger a kick sample")
def _(printed):
    assert "MIDI notes: [36, 36]" in printed


@recipe("Hold a wobble bass longer")
def _(printed):
    long = read("long.wav")
    assert len(long) == 2 * len(TIME)
    level = np.convolve(long**2, np.ones(round(RATE / 55)), "valid")
    assert strongest_hz(level) == pytest.approx(4, abs=0.2)


@recipe("Take the stems into a DAW")
def _(printed):
    stems = [read(f"stems/{name}.wav") for name in pyrt.Stems._fields]
    assert all(stem.any() for stem in stems)
    assert error_db(sum(stems), read("kick.wav")) < -120


@recipe("Move a pack to another tempo and key")
def _(printed):
    result = soundfile.info("faster/808/kick.flac")
    assert (result.format, result.subtype) == ("FLAC", "PCM_16")
    assert result.frames == round(len(read("library/808/kick.wav")) * 120 / 128)


@recipe("Treat a whole library")
def _(printed):
    assert gain_db("punchy/808/kick.wav", "library/808/kick.wav", HIGHS) > 3
