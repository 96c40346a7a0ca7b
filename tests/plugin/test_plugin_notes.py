"""The MIDI of pyrt notes, as each format's host receives it."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from plugin_support import Clap, Lv2, Note, Vst3
from sounds import RATE, hits, kick, saw, snare

KEYS, STARTS_S, LENGTH_S = [28, 33, 33, 40, 23], [0.1, 0.5, 0.9, 1.3, 1.7], 0.3
KICKS_S = [0.1, 0.7, 1.3]
LATENCY = round(0.12 * RATE)


def bass(key, duration):
    return saw(440 * 2 ** ((key - 69) / 12), duration, top_hz=2000)


def stereo(x):
    return np.float32(x[:, None] * [1, 0.5])


LINE = stereo(hits([bass(key, LENGTH_S) for key in KEYS], STARTS_S, round(2.5 * RATE)))
DRUMS = stereo(hits([kick()] * 3 + [snare()] * 2, [*KICKS_S, 0.45, 1.05], 2 * RATE))
HELD = stereo(bass(33, 1)[: RATE // 2])
SILENCE = np.zeros_like(HELD)

each_format = pytest.mark.parametrize("host", [Lv2, Vst3, Clap])
vst3_and_clap = pytest.mark.parametrize("host", [Vst3, Clap])


def started(plugin, block=512, **settings):
    """A CLAP takes up a latency when it is started again."""
    plugin.start(RATE, block).set(**settings).process(SILENCE[:0])
    return plugin.start(RATE, block)


def play(host, audio, block=512, **settings):
    """The notes, the audio and the latency."""
    with host("notes") as plugin:
        out = started(plugin, block, **settings).process(audio)
        return plugin.notes, out, plugin.call("latency")


def starts(notes):
    return [note for note in notes if note.velocity]


def sounding(notes):
    """The keys that are left down. Only a key that is up may start, and only one that is down may end."""
    down = set()
    for note in notes:
        assert (note.key in down) != bool(note.velocity)
        down ^= {note.key}
    return down


def hold(plugin):
    plugin.start(RATE).process(HELD)
    assert sounding(plugin.notes) == {33}
    return plugin.notes


@each_format
@pytest.mark.parametrize(
    ("audio", "focus", "keys", "times_s"),
    [(LINE, 0, KEYS, STARTS_S), (DRUMS, 1, [36] * 3, KICKS_S)],
    ids=["bass", "kicks"],
)
def test_notes_and_audio_come_after_the_reported_latency(host, audio, focus, keys, times_s):
    notes, out, latency = play(host, audio, focus=focus)
    assert latency == LATENCY
    assert_array_equal(out, np.pad(audio, ((latency, 0), (0, 0)))[: len(audio)])
    assert [note.key for note in starts(notes)] == keys
    np.testing.assert_allclose([(note.time - latency) / RATE for note in starts(notes)], times_s, atol=0.003)
    assert not sounding(notes)


@each_format
def test_low_latency_sends_at_once_and_delays_nothing(host):
    notes, out, latency = play(host, LINE, low_latency=1)
    assert latency == 0
    assert_array_equal(out, LINE)
    assert [note.key for note in starts(notes)] == KEYS
    delays_s = np.array([note.time for note in starts(notes)]) / RATE - STARTS_S
    assert delays_s.min() > 0 and np.median(delays_s) < 0.07
    assert not sounding(notes)


@pytest.mark.parametrize("low_latency", [0, 1])
def test_the_notes_are_the_same_in_every_format_and_block(low_latency):
    first, *others = (
        play(host, LINE, block, low_latency=low_latency)[0]
        for host, block in [(Lv2, 61), (Vst3, 1000), (Clap, len(LINE))]
    )
    assert first and others == [first, first]


def test_a_softer_note_has_less_velocity():
    loud, soft = (starts(play(Clap, HELD * gain)[0])[0].velocity for gain in (1, 0.1))
    assert loud - soft == pytest.approx(127 * 20 / 60, abs=2)


@vst3_and_clap
def test_automation_within_a_block_moves_no_note(host):
    with host("notes") as plugin:
        plugin.start(RATE, len(LINE)).set(777, focus=0).set(RATE, focus=0).process(LINE)
        assert plugin.notes == play(host, LINE)[0]


@vst3_and_clap
def test_bypass_ends_the_note_at_its_sample_and_starts_no_other(host):
    at = round(0.7 * RATE)
    with host("notes") as plugin:
        out = plugin.start(RATE, len(LINE)).set(at, bypass=1).process(LINE)
        assert plugin.notes[-1] == Note(at, 33, 0) and not sounding(plugin.notes)
        assert_array_equal(out[LATENCY:], LINE[:-LATENCY])
        plugin.set(bypass=0).process(LINE)
        assert [note.key for note in starts(plugin.notes)] == KEYS


@each_format
@pytest.mark.parametrize("control", ["bypass", "focus", "low_latency"])
def test_a_change_of_control_ends_the_note(host, control):
    with host("notes") as plugin:
        hold(plugin)
        plugin.set(**{control: 1}).process(SILENCE[:0])
        if host is Clap and control == "low_latency":
            assert plugin.call("restarts") == 1
            plugin.start(RATE)
        plugin.process(HELD)
        time, *end = plugin.notes[0]
        assert end == [33, 0]
        assert time == (pytest.approx(LATENCY, abs=0.002 * RATE) if control == "focus" else 0)


@each_format
def test_the_note_ends_first_thing_after_deactivation(host):
    with host("notes") as plugin:
        before = hold(plugin)
        plugin.start(RATE).process(HELD)
        assert plugin.notes == [Note(0, 33, 0), *before]


def test_a_reset_ends_the_note_and_drops_what_was_waiting():
    with Clap("notes") as plugin:
        hold(plugin)
        plugin.process(stereo(bass(40, 1)[: LATENCY - 1]))
        plugin.call("reset")
        assert not plugin.process(SILENCE).any()
        assert plugin.notes == [Note(0, 33, 0)]


@each_format
def test_an_end_that_the_host_has_no_room_for_comes_later(host):
    with host("notes") as plugin:
        hold(plugin)
        plugin.log.room = 0
        plugin.process(LINE)
        plugin.log.room = 1
        plugin.process(SILENCE)
        assert plugin.notes == [Note(0, 33, 0)]


@each_format
def test_at_a_rate_too_low_the_sound_passes_with_no_notes(host):
    with host("notes") as plugin:
        assert_array_equal(plugin.start(4000).process(HELD), HELD)
        assert not plugin.notes and plugin.call("latency") == 0


@vst3_and_clap
def test_a_state_keeps_the_controls(host):
    settings = {"focus": 1, "low_latency": 1}
    with host("notes") as first, host("notes") as second:
        second.load(started(first, **settings).save()).start(RATE).process(DRUMS)
        assert second.notes == play(host, DRUMS, **settings)[0]
        assert second.call("latency") == 0


def test_the_vst3_announces_the_low_latency():
    with Vst3("notes") as plugin:
        assert plugin.start(RATE).call("latency") == LATENCY
        plugin.edit("low_latency", 1)
        assert (plugin.call("latency_changes"), plugin.call("latency")) == (1, 0)
