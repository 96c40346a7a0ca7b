"""Which note events the core sends, and when."""

import numpy as np
import pytest
from played import MELODY, STARTS_S, line, vibrato
from sounds import RATE, burst, coloured_noise, hits, saw, seconds, snare, swept_kick

import pyrt
from pyrt import _native
from pyrt._native import lib, pointer

from support import known_fault, sonic_pi

EVENT = np.dtype([("time", "i8"), ("note", "i4"), ("velocity", "i4"), ("cents", "f4")], align=True)
A1 = 33


def read(engine):
    room = np.zeros(2048, EVENT)
    return room[: lib.pyrt_engine_events(engine._handle, pointer(room, "pyrt_event[]"), len(room))]


def listening(rate=RATE, **settings):
    engine = pyrt.Engine(rate, 1, **settings)
    read(engine)
    return engine


def events(x, rate=RATE, block=4096, **settings):
    """The events, and the sample by which each had been sent."""
    engine, x = listening(rate, **settings), np.float32(np.pad(x, (0, rate // 3)))
    found = [(engine.process(x[i : i + block]), read(engine))[1] for i in range(0, len(x), block)]
    return np.concatenate(found), np.repeat(block * np.arange(1, len(found) + 1), [len(e) for e in found])


def starts(x, rate=RATE, **settings):
    found = events(x, rate, **settings)[0]
    assert sorted(found["note"][found["velocity"] > 0]) == sorted(found["note"][found["velocity"] == 0])
    return found[found["velocity"] > 0]


def pluck(hertz, duration=0.25):
    return saw(hertz, duration, 2000) * np.exp(-seconds(duration) / 0.25)


@pytest.mark.parametrize("semitones", [-8, 0, 7])
@pytest.mark.parametrize("name", ["moving filter", "stiff string", "driven 808", "legato", "slides"])
def test_a_line_gives_its_notes_and_none_on_the_way(name, semitones):
    assert list(starts(line(name, semitones))["note"]) == [A1 + semitones + step for step in MELODY]


@pytest.mark.parametrize(("hertz", "note", "most_ms"), [(30.87, 23, 55), (41.2, 28, 45), (110, 45, 35)])
def test_a_note_is_sent_early_and_dated_from_its_pluck(hertz, note, most_ms):
    found, sent = events(np.pad(pluck(hertz), (4800, 0)), block=48)
    assert list(found["note"]) == [note, note]
    assert found["time"] / RATE == pytest.approx([0.1, 0.35], abs=0.025)
    assert abs(found["time"][0] - 4800) < 48
    assert sent[0] - 4800 < most_ms * 48


def test_a_repeated_note_ends_first_and_a_legato_starts_first():
    repeated = events(hits([pluck(55)] * 3, STARTS_S[:3], RATE))[0]
    assert list(repeated["velocity"] > 0) == [True, False] * 3
    assert list(events(line("legato"))[0]["velocity"][:3] > 0) == [True, True, False]


def test_vibrato_is_one_note():
    assert list(starts(vibrato(55, 40))["note"]) == [A1]


def test_velocity_follows_the_level():
    velocities = starts(hits([pluck(55) / 10, pluck(55)], [0.1, 0.5], RATE))["velocity"]
    assert np.diff(velocities) == pytest.approx(127 / 3, abs=2)


def test_mutes_and_string_noise_give_nothing():
    noises = [3 * burst(40, 400, 0.01, seed) for seed in range(4)] + [burst(800, 5000, 0.04)]
    assert not len(starts(hits(noises, STARTS_S[:5], 2 * RATE)))


@pytest.mark.parametrize(
    "db_per_octave", [0, known_fault(-6, reason="the start of a rumble repeats by chance")]
)
def test_steady_noise_gives_nothing(db_per_octave):
    assert not any(len(starts(coloured_noise(db_per_octave, 1, seed))) for seed in range(4))


@pytest.mark.parametrize("name", ["bass_dnb_f", "bass_thick_c", "bass_voxy_c", "glitch_bass_g"])
def test_a_recorded_bass_gives_the_note_in_its_name(name):
    x, rate = sonic_pi(name)
    found = events(x[:rate].mean(axis=1), rate)[0]
    ends = {event["note"]: event["time"] for event in found if not event["velocity"]}
    longest = max(found[found["velocity"] > 0], key=lambda event: ends[event["note"]] - event["time"])
    assert longest["note"] % 12 == "c d ef g".index(name[-1])


def test_with_focus_the_events_are_the_kicks():
    thud = swept_kick(90, 0.01)
    found = starts(hits([thud, snare(), 0.3 * thud, snare(1)], [0.1, 0.6, 1.1, 1.6], 2 * RATE), focus="kick")
    assert list(found["note"]) == [36, 36]
    assert found["time"] / RATE == pytest.approx([0.1, 1.1], abs=0.002)


def test_the_block_size_and_the_stages_change_no_event():
    x = line("stiff string")
    assert np.array_equal(events(x, block=61)[0], events(x, pitch=5, frame=128)[0])


def test_listening_changes_no_sample():
    x = np.float32(line("stiff string"))
    assert np.array_equal(listening(pitch=3).process(x), pyrt.Engine(RATE, 1, pitch=3).process(x))


@pytest.mark.parametrize("change", [{"bypass": 1}, {"focus": "kick"}, None], ids=str)
def test_a_note_ends_at_a_bypass_a_change_of_focus_and_a_reset(change):
    engine = listening()
    engine.process(np.float32(saw(55, 0.3)[:9600]))
    if change:
        engine.set(**change)
        engine.process(np.zeros(1, np.float32))
    else:
        engine.reset()
    assert [(event["note"], event["velocity"] > 0) for event in read(engine)] == [(A1, True), (A1, False)]


def test_a_full_ring_leaves_no_note_hanging_and_events_resume():
    engine, note = listening(8000), np.float32(np.pad(pluck(110, 0.08), (0, 960))[::6])
    engine.process(np.tile(note, 600))
    found = read(engine)
    assert 900 < len(found) <= 1024
    assert list(found["velocity"] > 0) == [True, False] * (len(found) // 2)
    engine.process(np.tile(note, 3))
    assert len(read(engine)) >= 4


def test_a_transcriber_with_a_wrong_patience_says_so():
    with pytest.raises(ValueError, match="patience must be from 0 to"):
        _native.create(lib.pyrt_transcriber_create, lib.pyrt_transcriber_destroy, RATE, 1, 5)
