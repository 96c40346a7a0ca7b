"""The CLAP plugin in a small host. What it shows of the shared wrapper holds for the other formats too."""

import ctypes
import locale
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from plugin_support import CHANGED, CONTROLS, STAGE_INDEX, Clap, delayed, engine_output, kick

import pyrt
from pyrt._params import PARAMS

from support import ROOT, kick_and_bass, need, need_program

SOUND = kick_and_bass(0.25, channels=2)
# Saved by release 0.1.0 at the settings CHANGED. Never regenerate it.
STATE_1 = ROOT / "tests" / "plugin" / "state-1.clap-state"


@pytest.fixture
def clap():
    opened = []

    def open_one(channels=2, **options):
        opened.append(Clap(channels, **options))
        return opened[-1]

    yield open_one
    for plugin in opened:
        plugin.call("close")


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("settings", [{}, CHANGED], ids=["neutral", "changed"])
def test_a_kick_comes_out_as_from_the_engine(clap, channels, settings):
    audio, rate = kick(channels)
    out = clap(channels).start(rate).set(**settings).process(audio)
    assert_array_equal(out, engine_output(audio, rate, **settings))


def test_the_controls_are_the_parameter_table(clap):
    controls = clap().controls()
    assert controls.pop(STAGE_INDEX) == (18, "Stage latency", 0, 1, 0, 0, True, False, False)
    assert controls == [
        (
            CONTROLS.index(p.name),
            p.label,
            p.minimum,
            p.maximum,
            p.default,
            p.default,
            stepped,
            True,
            p.name == "bypass",
        )
        for p in PARAMS.values()
        for stepped in [p.scale in ("integer", "toggle")]
    ]


def test_released_parameters_keep_their_ids_and_ranges(clap):
    # Hosts store automation by id, and VST3 hosts as a share of the range.
    assert [(c.id, CONTROLS[c.id], c.minimum, c.maximum) for c in clap().controls()][:23] == [
        (0, "tone_db", -90, 24),
        (1, "transient_db", -90, 24),
        (2, "noise_db", -90, 24),
        (3, "pitch", -12, 12),
        (4, "pitch_below_hz", 20, 20000),
        (5, "atoms", 1, 256),
        (6, "sensitivity", 0, 1),
        (7, "mix", 0, 1),
        (8, "output_db", -60, 12),
        (9, "bypass", 0, 1),
        (10, "attack_db", -18, 18),
        (11, "attack_ms", 5, 100),
        (12, "decay", 0.25, 4),
        (13, "tune", 0, 13),
        (14, "ceiling_dbfs", -24, 24),
        (15, "duck_db", 0, 24),
        (16, "duck_release_ms", 10, 500),
        (17, "align", 0, 1),
        (18, "stage_latency", 0, 1),
        (19, "focus", 0, 1),
        (20, "rest_db", -90, 24),
        (21, "sub", 0, 2),
        (22, "harmonics", 0, 2),
    ]


def test_automation_and_bypass_glide_as_in_the_engine(clap):
    plugin, engine = clap().start(48000, 100), pyrt.Engine(48000, 2)
    for settings in [{}, CHANGED, {"bypass": 1}, {"bypass": 0, "pitch": 5}]:
        engine.set(**settings)
        assert_array_equal(plugin.set(**settings).process(SOUND), engine.process(SOUND))


def test_bypass_gives_the_input_and_keeps_the_latency(clap):
    assert_array_equal(clap().start(48000).set(**CHANGED, bypass=1).process(SOUND), delayed(SOUND, 48000))


def test_a_value_out_of_range_is_clamped_and_nan_ignored(clap):
    plugin = clap().start(48000).set(pitch=99, tone_db=-6).set(tone_db=np.nan)
    assert_array_equal(plugin.process(SOUND), engine_output(SOUND, 48000, pitch=12, tone_db=-6))


def test_the_reported_latency_is_the_delay_and_needs_no_restart(clap):
    plugin, impulse = clap(1), np.eye(8000, 1, dtype=np.float32)
    for changes, rate in enumerate([48000, 96000, 8000, 192000], 1):
        latency = plugin.start(rate).call("latency")
        assert plugin.call("latency_changes") == changes
        assert np.flatnonzero(plugin.process(impulse)).tolist() == [latency]
    assert plugin.call("restarts") == 0


def test_the_latency_is_announced_only_during_activation(clap):
    plugin = clap().load(STATE_1.read_bytes())
    assert plugin.call("latency_changes") == 0
    assert plugin.start(48000).call("latency_changes") == 1


@pytest.mark.parametrize("bare", [False, True], ids=["full host", "bare host"])
def test_settings_survive_changes_of_rate_and_block_size(clap, bare):
    plugin = clap(bare=bare).set(**CHANGED)
    for rate, block in [(44100, 512), (44100, 7), (96000, 8192), (8000, 64), (48000, 1000)]:
        assert_array_equal(plugin.start(rate, block).process(SOUND), engine_output(SOUND, rate, **CHANGED))


@pytest.mark.parametrize("rate", [4000, 384000])
def test_at_an_unsupported_rate_the_sound_passes_through(clap, rate, capfd):
    plugin = clap().set(**CHANGED).start(rate)
    for buffers in ["apart", "same", "crossed"]:
        assert_array_equal(plugin.process(SOUND, buffers), SOUND)
    assert plugin.call("latency") == 0
    assert "passes the sound through: sample_rate" in capfd.readouterr().err
    assert_array_equal(plugin.start(48000).process(SOUND), engine_output(SOUND, 48000, **CHANGED))


@pytest.mark.parametrize("buffers", ["same", "crossed"])
def test_outputs_may_be_the_input_buffers(clap, buffers):
    out = clap().start(48000).set(**CHANGED).process(SOUND, buffers)
    assert_array_equal(out, engine_output(SOUND, 48000, **CHANGED))


def test_a_reset_drops_the_sound_under_way(clap):
    plugin = clap().start(48000).set(**CHANGED)
    first = plugin.process(SOUND)
    plugin.call("reset")
    assert_array_equal(plugin.process(SOUND), first)


def test_a_second_reset_is_no_fault(clap, capfd):
    plugin = clap().start(48000)
    plugin.call("reset")
    plugin.call("reset")
    plugin.start(48000)
    assert capfd.readouterr().err == ""


def test_events_of_other_namespaces_and_for_unknown_ids_are_ignored(clap, capfd):
    plugin = clap().start(48000).set(**CHANGED)
    plugin.call("move_events_to_space", 7)
    plugin.call("set", len(CONTROLS), ctypes.c_double(1), 0)
    assert_array_equal(plugin.process(SOUND), engine_output(SOUND, 48000))
    assert capfd.readouterr().err == ""


def test_the_stage_switch_waits_for_the_restart_that_it_asks_for(clap):
    plugin = clap().start(48000).set(**CHANGED, stage_latency=1)
    assert_array_equal(plugin.process(SOUND), engine_output(SOUND, 48000, **CHANGED))
    assert plugin.call("latency") == pyrt.Engine(48000).latency
    assert (plugin.call("restarts"), plugin.call("latency_changes")) == (1, 1)
    assert plugin.start(48000).call("latency_changes") == 2
    other = clap().start(48000).load(plugin.save())
    assert other.call("restarts") == 1


def test_a_state_that_is_cut_short_changes_nothing(clap):
    plugin = clap()
    assert not plugin.loads(STATE_1.read_bytes()[:-40])
    assert plugin.controls() == clap().controls()


def test_many_instances_play_at_once(clap):
    jobs = [(SOUND[:, : 1 + i % 2], (44100, 48000, 96000)[i % 3], i - 12) for i in range(24)]
    plugins = [clap(audio.shape[1]).start(rate).set(pitch=pitch) for audio, rate, pitch in jobs]
    with ThreadPoolExecutor(8) as pool:
        outs = list(pool.map(Clap.process, plugins, [job[0] for job in jobs]))
    for out, (audio, rate, pitch) in zip(outs, jobs, strict=True):
        assert_array_equal(out, engine_output(audio, rate, pitch=pitch))


def test_a_saved_state_has_a_version_and_restores_every_control(clap):
    plugin = clap().start(48000).set(**dict(CHANGED, mix=1 / 3), bypass=1)
    plugin.process(SOUND)
    assert b"version\x001\x00" in plugin.save()
    assert clap().load(plugin.save()).controls() == plugin.controls() != clap().controls()


def test_a_state_of_version_1_opens_whole(clap):
    out = clap().load(STATE_1.read_bytes()).start(48000).process(SOUND)
    assert_array_equal(out, engine_output(SOUND, 48000, **CHANGED))


def test_a_state_opens_in_a_host_with_a_decimal_comma(clap, tmp_path, monkeypatch):
    need(Path("/usr/share/i18n/locales/de_DE").exists(), "locales")
    localedef = need_program("localedef", "libc-bin")
    subprocess.run([localedef, "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "comma"], check=True)
    plugin, before = clap(), locale.setlocale(locale.LC_NUMERIC)
    monkeypatch.setenv("LOCPATH", str(tmp_path))
    locale.setlocale(locale.LC_NUMERIC, "comma")
    try:
        state = plugin.load(STATE_1.read_bytes()).save()
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)
    assert state == clap().load(STATE_1.read_bytes()).save()
