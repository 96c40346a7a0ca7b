"""The LV2 and VST3 plugins, installed in a scratch home and run by other people's hosts."""

import os
import re
import subprocess

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_array_equal
from plugin_support import CHANGED, CONTROLS, LAYOUTS, PORTS, STAGE_INDEX, built, delayed, engine_output, kick

import pyrt
from pyrt._params import PARAMS

from support import ROOT, need_program

# Saved by release 0.1.0 at the settings CHANGED. Never regenerate it.
STATE_1 = ROOT / "tests" / "plugin" / "state-1.vstpreset"

each_layout = pytest.mark.parametrize("channels", LAYOUTS)
each_setting = pytest.mark.parametrize("settings", [{}, CHANGED], ids=["neutral", "changed"])


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    subprocess.run(["cmake", "--install", built(), "--prefix", folder], check=True)
    return folder


def lv2_tool(home, name, *words):
    command = [need_program(name, "lilv-utils"), *map(str, words)]
    environment = os.environ | {"LV2_PATH": str(home / ".lv2")}
    return subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout


def lv2apply(home, folder, audio, rate, **settings):
    soundfile.write(folder / "in.wav", audio, rate, "FLOAT")
    controls = [word for setting in settings.items() for word in ("-c", *setting)]
    uri = f"urn:pyrt:{LAYOUTS[audio.shape[1]]}"
    lv2_tool(home, "lv2apply", "-i", folder / "in.wav", "-o", folder / "out.wav", *controls, uri)
    return soundfile.read(folder / "out.wav", dtype="float32", always_2d=True)[0]


def vst3(home, channels, **settings):
    import pedalboard

    plugin = pedalboard.load_plugin(str(home / ".vst3" / f"pyrt-{LAYOUTS[channels]}.vst3"))
    controls = {control.name: control for control in plugin._parameters}
    for name, value in settings.items():
        param = PARAMS[name]
        controls[param.label].raw_value = (value - param.minimum) / (param.maximum - param.minimum)
    return plugin


def assert_plays_as_the_engine(plugin, audio, rate, **settings):
    """pedalboard takes off the latency that the plugin reports."""
    latency = pyrt.Engine(rate).latency
    expected = engine_output(np.pad(audio, ((0, latency), (0, 0))), rate, **settings)[latency:]
    assert_array_equal(plugin(audio.T.copy(), rate, buffer_size=500).T, expected)
    assert plugin.reported_latency_samples == latency


def test_each_format_is_installed_where_hosts_look(home):
    assert {str(path.relative_to(home)) for path in home.glob("*/*")} == {
        f".{kind}/pyrt-{layout}.{kind}" for kind in ("lv2", "vst3", "clap") for layout in PORTS
    } | {".clap/pyrt-LICENSE", ".clap/pyrt-NOTICE"}


@pytest.mark.parametrize("name", ["LICENSE", "NOTICE"])
def test_the_licences_are_installed_with_every_binary(home, name):
    places = [f".lv2/pyrt-{layout}.lv2/" for layout in PORTS] + [".clap/pyrt-"]
    places += [f".vst3/pyrt-{layout}.vst3/Contents/Resources/" for layout in PORTS]
    assert {(home / f"{place}{name}").read_bytes() for place in places} == {(ROOT / name).read_bytes()}


@pytest.mark.parametrize("layout", PORTS)
def test_an_lv2_exports_only_its_descriptors(home, layout):
    binary = home / ".lv2" / f"pyrt-{layout}.lv2" / f"pyrt-{layout}.so"
    listing = subprocess.check_output(
        [need_program("nm", "binutils"), "-D", "--defined-only", binary], text=True
    )
    editor = [] if layout == "notes" else ["lv2ui_descriptor"]
    assert sorted(listing.split()[2::3]) == ["lv2_descriptor", *editor]


def test_make_plugin_says_what_to_install(tmp_path):
    make = need_program("make", "make")
    result = subprocess.run([make, "plugin", f"DPF={tmp_path}"], cwd=ROOT, capture_output=True, text=True)
    assert result.returncode != 0
    assert "apt install dpf-source" in result.stderr


def test_another_dpf_is_refused_with_the_name_of_the_one_that_works(tmp_path):
    (tmp_path / "distrho" / "src").mkdir(parents=True)
    for name in ("DistrhoPluginMain.cpp", "src/DistrhoPluginCLAP.cpp"):
        (tmp_path / "distrho" / name).write_text("// another version")
    script = ROOT / "csrc" / "plugin" / "mend_dpf.cmake"
    command = [need_program("cmake", "cmake"), f"-DPYRT_DPF={tmp_path}", "-P", script]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode
    assert "dpf-source 1.6+ds-2" in " ".join(result.stderr.split())


@each_layout
@each_setting
def test_lv2apply_renders_a_kick_as_the_engine_does(home, tmp_path, channels, settings):
    audio, rate = kick(channels)
    assert_array_equal(
        lv2apply(home, tmp_path, audio, rate, **settings), engine_output(audio, rate, **settings)
    )


def test_the_lv2_enabled_port_bypasses(home, tmp_path):
    audio, rate = kick(2)
    assert_array_equal(lv2apply(home, tmp_path, audio, rate, **CHANGED, lv2_enabled=0), delayed(audio, rate))


@pytest.mark.parametrize("layout", PORTS)
def test_the_lv2_description_is_valid(home, layout):
    need_program("sord_validate", "sordi")
    files = (home / ".lv2" / f"pyrt-{layout}.lv2").glob("*.ttl")
    command = [need_program("lv2_validate", "lv2-dev"), *files]
    assert "Found 0 errors" in subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_the_lv2_ports_have_their_symbols_and_hints(home):
    ports = re.split(r"\tPort \d+:", lv2_tool(home, "lv2info", "urn:pyrt:mono"))[1:]
    ports = {re.search(r"Symbol: +(\w+)", port)[1]: port for port in ports}
    symbols = [name.replace("bypass", "lv2_enabled") for name in CONTROLS]
    assert list(ports) == ["lv2_audio_in_1", "lv2_audio_out_1", "lv2_latency", *symbols]
    assert "#reportsLatency" in ports["lv2_latency"]
    assert "#logarithmic" in ports["pitch_below_hz"]
    assert "#integer" in ports["atoms"]
    assert '= "F#"' in ports["tune"] and "#enumeration" in ports["tune"]
    assert '= "kick"' in ports["focus"] and "#enumeration" in ports["focus"]
    assert "#toggled" in ports["lv2_enabled"]


def test_only_the_lv2_with_midi_needs_a_feature_and_its_ports_keep_their_places(home):
    assert "Required Features" not in lv2_tool(home, "lv2info", "urn:pyrt:stereo")
    text = lv2_tool(home, "lv2info", "urn:pyrt:notes")
    assert re.search(r"Required Features: +\S+urid#map\n", text)
    symbols = ["lv2_events_out", "lv2_latency", "lv2_enabled", "focus", "low_latency"]
    assert re.findall(r"Symbol: +(\w+)", text)[4:] == symbols


@each_layout
@each_setting
def test_pedalboard_renders_a_kick_through_the_vst3_as_the_engine_does(home, channels, settings):
    assert_plays_as_the_engine(vst3(home, channels, **settings), *kick(channels), **settings)


def test_the_vst3_follows_a_change_of_rate(home):
    plugin = vst3(home, 2, **CHANGED)
    for rate in (44100, 96000, 22050):
        assert_plays_as_the_engine(plugin, kick(2)[0], rate, **CHANGED)


def test_the_vst3_bypasses(home):
    assert_plays_as_the_engine(vst3(home, 2, **CHANGED, bypass=1), *kick(2))


def test_the_vst3_controls_keep_their_places_and_have_units(home):
    # DPF uses a control's place as its id.
    found = [(control.name, control.label) for control in vst3(home, 1)._parameters]
    assert found.pop(1 + STAGE_INDEX) == ("Stage latency", "")
    assert found == [("Latency", "frames"), *((param.label, param.unit) for param in PARAMS.values())]


def test_pedalboard_learns_the_stage_latency(home):
    plugin, (audio, rate) = vst3(home, 2), kick(2)
    assert_plays_as_the_engine(plugin, audio, rate)
    plugin._parameters[1 + STAGE_INDEX].raw_value = 1
    plugin(audio.T.copy(), rate)
    assert plugin.reported_latency_samples == pyrt.Engine(rate, frame=128).latency


@pytest.mark.parametrize(("layout", "audio"), [("mono", 0), ("sidechain", 2), ("stems", 6)])
def test_an_lv2_host_may_leave_the_extra_ports_and_the_later_controls_unconnected(home, layout, audio):
    later = len(PARAMS) - STAGE_INDEX
    assert lv2_tool(home, "lv2info", f"urn:pyrt:{layout}").count("#connectionOptional") == audio + later


def test_the_lv2_version_is_a_release_later_than_that_of_0_2_0(home):
    text = (home / ".lv2" / "pyrt-mono.lv2" / "pyrt-mono.ttl").read_text()
    minor, micro = (int(re.search(rf"lv2:{part}Version (\d+)", text)[1]) for part in ("minor", "micro"))
    assert minor > 2
    assert minor % 2 == micro % 2 == 0


def test_the_vst3_shows_the_note_by_name_and_tunes_as_the_engine_does(home):
    plugin = vst3(home, 1, tune=7)
    assert [control.string_value for control in plugin._parameters if control.name == "Tune"] == ["F#"]
    audio, rate = kick(1)
    assert_plays_as_the_engine(plugin, np.tile(audio, (3, 1)), rate, tune="F#")


def test_a_vst3_preset_of_version_1_opens_whole(home):
    plugin = vst3(home, 2)
    plugin.load_preset(str(STATE_1))
    assert_plays_as_the_engine(plugin, *kick(2), **CHANGED)
