"""What every format owes its host: buses, automation, latency, states and a quiet audio thread."""

import ctypes
import os
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from plugin_support import (
    ADDED,
    CHANGED,
    CONTROLS,
    FOCUSED,
    PORTS,
    STAGES,
    Clap,
    Lv2,
    Vst3,
    built,
    delayed,
    engine_output,
)
from sounds import hits, kick, snare

import pyrt

from support import ROOT, kick_and_bass

RATE = 48000
SOUND = kick_and_bass(0.25, channels=2)
KEY = np.roll(SOUND, 700, axis=0) * np.float32([1, 0.5])
KEYED = {"duck_db": 12, "align": 0.5}
DRUMS = np.float32(hits([kick(), snare()], [0.02, 0.4], 28800)[:, None] * [0.5, 0.25])
# Release 0.2.0 saved this as VST3 and CLAP alike, at CHANGED, STAGES and stage latency.
# Never regenerate it.
STATE_WITH_STAGES = ROOT / "tests" / "plugin" / "state-1-stages.state"

each_format = pytest.mark.parametrize("host", [Lv2, Vst3, Clap])
# An LV2 host cuts the blocks and keeps the values itself.
vst3_and_clap = pytest.mark.parametrize("host", [Vst3, Clap])


@each_format
def test_the_sidechain_gives_the_samples_of_the_engine(host):
    expected = pyrt.Engine(RATE, 2, **KEYED).process(SOUND, sidechain=KEY)
    assert np.abs(expected - engine_output(SOUND, RATE, **KEYED)).max() > 0.01
    with host("sidechain") as plugin:
        assert_array_equal(plugin.start(RATE).set(**KEYED).process(np.hstack([SOUND, KEY])), expected)


@each_format
def test_the_stems_come_before_the_faders_beside_the_mix(host):
    stems = pyrt.Engine(RATE, 2, **CHANGED).split(SOUND)
    with host("stems") as plugin:
        out = plugin.start(RATE).set(**CHANGED).process(SOUND)
    assert_array_equal(out, np.hstack([engine_output(SOUND, RATE, **CHANGED), *stems]))


@each_format
def test_with_focus_the_stems_are_the_kicks_and_the_rest_is_in_the_mix(host):
    with host("stems") as plugin:
        out = plugin.start(RATE).set(**FOCUSED).process(DRUMS)
    assert_array_equal(out[:, :2], engine_output(DRUMS, RATE, **FOCUSED))
    stems = out[:, 2:].reshape(-1, 3, 2).sum(axis=1)
    rest = delayed(DRUMS, RATE) - stems
    assert min(np.abs(stems).max(), np.abs(rest).max()) > 0.1
    np.testing.assert_allclose(out[:, :2], stems + rest * 10 ** (FOCUSED["rest_db"] / 20), atol=1e-5)


def test_bypass_fades_the_stems_out():
    stems = np.hstack(pyrt.Engine(RATE, 2).split(SOUND))[4000:]
    with Clap("stems") as plugin:
        plugin.start(RATE).process(SOUND[:4000])
        out = plugin.set(bypass=1).process(SOUND[4000:])
    fade = np.clip(1 - np.arange(1, len(out) + 1) / 480, 0, 1)
    np.testing.assert_allclose(out[:, 2:], stems * fade[:, None], atol=1e-4)
    assert_array_equal(out[:, :2], delayed(SOUND, RATE)[4000:])


@each_format
@pytest.mark.parametrize("layout", ["sidechain", "stems"])
@pytest.mark.parametrize("rate", [RATE, 4000])
def test_a_bus_may_be_left_out(host, layout, rate):
    with host(layout) as plugin:
        out = plugin.start(rate).set(**CHANGED, **KEYED).process(SOUND, outputs=2)
    assert_array_equal(out, engine_output(SOUND, RATE, **CHANGED, **KEYED) if rate == RATE else SOUND)


@vst3_and_clap
def test_automation_lands_on_its_sample(host):
    points = {0: {"mix": 0.875}, 2001: CHANGED, 2002: {"tone_db": 24}, 7777: {"tone_db": -33, "pitch": 6}}
    engine, expected = pyrt.Engine(RATE, 2), []
    with host("stereo") as plugin:
        plugin.start(RATE, len(SOUND))
        for (at, settings), part in zip(points.items(), np.split(SOUND, list(points)[1:]), strict=True):
            plugin.set(at, **settings)
            engine.set(**settings)
            expected.append(engine.process(part))
        assert_array_equal(plugin.process(SOUND), np.vstack(expected))


@vst3_and_clap
def test_values_may_come_with_no_samples(host):
    with host("stereo") as plugin:
        plugin.start(RATE).set(**CHANGED).process(SOUND[:0])
        assert_array_equal(plugin.process(SOUND), engine_output(SOUND, RATE, **CHANGED))


@each_format
def test_the_stage_switch_changes_the_engine_and_the_latency(host):
    with host("stereo") as plugin:
        plugin.start(RATE).set(**CHANGED).process(SOUND)
        for on, fixed in [(1, {"frame": 128}), (0, {})]:
            plugin.set(stage_latency=on).process(SOUND[:0])
            if host is Clap:
                plugin.start(RATE)
            engine = pyrt.Engine(RATE, 2, **fixed, **CHANGED)
            assert_array_equal(plugin.process(SOUND), engine.process(SOUND))
            assert plugin.call("latency") == engine.latency


def test_the_vst3_announces_each_new_latency_once():
    with Vst3("stereo") as plugin:
        normal = plugin.start(RATE).call("latency")
        state = plugin.save()
        plugin.edit("stage_latency", 1)
        plugin.edit("stage_latency", 1)
        assert plugin.call("latency_changes") == 1
        assert plugin.call("latency") == pyrt.Engine(RATE, frame=128).latency
        assert plugin.load(state).call("latency_changes") == 2
        assert plugin.call("latency") == normal


@pytest.mark.parametrize("layout", PORTS)
def test_the_vst3_is_listed_as_an_effect(layout):
    with Vst3(layout) as plugin:
        assert plugin.call("categories", returns=ctypes.c_char_p).startswith(b"Fx|")
        assert plugin.call("sdk", returns=ctypes.c_char_p) == b"VST 3.7.4"


def test_the_vst3_controller_gives_the_newest_value_and_the_sound_waits_for_a_block():
    with Vst3("stereo") as plugin:

        def mix():
            return plugin.call("value", CONTROLS.index("mix") + 1, returns=ctypes.c_double)

        state = plugin.start(RATE).save()
        plugin.edit("mix", 0.25)
        assert mix() == 0.25
        assert_array_equal(plugin.set(tone_db=24).process(SOUND), engine_output(SOUND, RATE, tone_db=24))
        plugin.set(mix=0.5).process(SOUND[:0])
        assert mix() == 0.5
        plugin.edit("mix", 0.75)
        plugin.load(state)
        assert mix() == 1


def test_the_vst3_is_silent_after_its_tail():
    with Vst3("stereo") as plugin:
        tail = plugin.start(RATE).set(decay=4, pitch=-12, attack_db=18, **ADDED).call("tail")
        after = plugin.process(np.pad(SOUND, ((0, tail + 4800), (0, 0))))[len(SOUND) :]
    assert np.abs(after[:tail]).max() > 0.01
    assert np.abs(after[tail:]).max() < 1e-6


@vst3_and_clap
@pytest.mark.parametrize("bytes_a_call", [1, 23, 511])
def test_a_state_survives_a_slow_stream(host, bytes_a_call):
    with host("stereo") as first, host("stereo") as second:
        first.start(RATE).set(**CHANGED, stage_latency=1).process(SOUND[:0])
        assert first.save(bytes_a_call) == first.save()
        out = second.load(first.save(), bytes_a_call).start(RATE).process(SOUND)
    assert_array_equal(out, engine_output(SOUND, RATE, frame=128, **CHANGED))


@vst3_and_clap
def test_a_state_keeps_focus_and_the_rest(host):
    with host("stereo") as first, host("stereo") as second:
        first.start(RATE).set(**FOCUSED).process(DRUMS[:0])
        out = second.load(first.save()).start(RATE).process(DRUMS)
    assert_array_equal(out, engine_output(DRUMS, RATE, **FOCUSED))


@each_format
@pytest.mark.parametrize("layout", ["mono", "stereo", "sidechain", "stems"])
def test_sub_and_harmonics_give_the_samples_of_the_engine(host, layout):
    sound = SOUND[:, :1] if layout == "mono" else SOUND
    with host(layout) as plugin:
        out = plugin.start(RATE).set(**ADDED).process(sound, outputs=sound.shape[1])
    assert_array_equal(out, engine_output(sound, RATE, **ADDED))
    assert np.abs(out - delayed(sound, RATE)).max() > 0.01


@vst3_and_clap
def test_a_state_keeps_sub_and_harmonics_after_the_rest(host):
    with host("stereo") as first, host("stereo") as second:
        first.start(RATE).set(**ADDED).process(SOUND[:0])
        state = second.load(first.save()).save()
    assert b"\0".join([b"rest_db", b"0", b"sub", b"0.75", b"harmonics", b"1.25"]) in state


@vst3_and_clap
def test_a_state_from_before_focus_opens_whole(host):
    released = STATE_WITH_STAGES.read_bytes()
    with host("sidechain") as plugin:
        out = plugin.load(released).start(RATE).process(np.hstack([SOUND, KEY]))
        assert plugin.save().startswith(released.partition(b"__dpf_parameters_end__")[0] + b"focus\x000\x00")
    assert_array_equal(
        out, pyrt.Engine(RATE, 2, frame=128, **CHANGED, **STAGES).process(SOUND, sidechain=KEY)
    )


@vst3_and_clap
def test_an_empty_state_is_refused(host):
    with host("stereo") as plugin:
        assert not plugin.loads(b"")


def test_the_audio_thread_neither_allocates_nor_locks():
    environment = os.environ | {
        "LD_PRELOAD": str(built() / "liballocation_counter.so"),
        "PYTHONPATH": str(ROOT / "tests" / "helpers"),
    }
    script = ROOT / "tests" / "plugin" / "play_counted.py"
    subprocess.run([sys.executable, script, built()], env=environment, check=True)
