"""After a long silence the engine sleeps. Neither that nor its waking may be heard."""

import numpy as np
import pytest
from sounds import RATE, at, click, coloured_noise, kick, saw

import pyrt
from pyrt._native import lib

from support import error_db, kick_and_bass

SILENCE = RATE // 2  # several times what it takes to fall asleep
FORGETTING = 192 * 1024  # whole frames, for the 4 s after which the listener forgets the earlier hits
MIX = {"transient_db": 4, "noise_db": -6}
SOUNDS = {
    "kick": at(kick(), 0, 7200) + at(click(), 0, 7200),
    "saw": saw(55, 0.15, top_hz=4000),
    "swell": saw(82, 0.15, top_hz=4000) * np.linspace(0, 1, 7200) ** 3,
}


def silence(length):
    return np.zeros((length, 2), np.float32)


def placed(sound, start, gains=(1, 0.5)):
    """In stereo, with room for the latency after it."""
    return np.outer(np.pad(sound, (start, 3000)), gains).astype(np.float32)


def finish_frame(engine):
    """Feed silence until the meters fall, as they do at each frame's end. Returns the samples that took."""
    before = lib.pyrt_engine_meters(engine._handle).tone
    for count in range(1, engine.frame + 1):
        engine.process(silence(1))
        if lib.pyrt_engine_meters(engine._handle).tone != before:
            return count
    raise AssertionError("no frame ended")


def asleep(**settings):
    """An engine that has played and fallen asleep, and its age, which is a whole number of frames."""

    def after(lead):
        engine = pyrt.Engine(RATE, 2, **settings)
        past = np.concatenate([silence(lead), kick_and_bass(0.25, 2), silence(SILENCE)])
        engine.process(past)
        return engine, len(past) + finish_frame(engine)

    # The last onset sets where the frames lie, so the past is moved until they lie as a fresh engine's do.
    engine, age = after(RATE // 10)
    engine, age = after(RATE // 10 + -age % engine.frame)
    assert age % engine.frame == 0
    engine.process(silence(FORGETTING))
    return engine, age + FORGETTING


@pytest.mark.parametrize("name", SOUNDS)
@pytest.mark.parametrize("settings", [{}, {"pitch": 3}, {"pitch": -7, "frame": 128}], ids=str)
def test_nothing_is_remembered_of_what_came_before_a_long_silence(settings, name):
    engine, age = asleep(**MIX, **settings)
    unused = pyrt.Engine(RATE, 2, **MIX, **settings)
    unused.process(silence(age))
    x = placed(SOUNDS[name], 300)
    np.testing.assert_array_equal(engine.process(x), unused.process(x))


@pytest.mark.parametrize("start", [0, 500, 1023])
@pytest.mark.parametrize("name", SOUNDS)
def test_a_sound_that_wakes_the_engine_is_split_and_shifted_as_by_a_fresh_one(name, start):
    x = placed(SOUNDS[name], 1024 + start)
    stems, fresh_stems = asleep()[0].split(x), pyrt.Engine(RATE, 2).split(x)
    shifted, fresh = asleep(pitch=3)[0].process(x), pyrt.Engine(RATE, 2, pitch=3).process(x)
    assert error_db(np.array(stems), np.array(fresh_stems)) < -80
    assert error_db(shifted, fresh) < -80


@pytest.mark.parametrize("settings", [{}, {"pitch": 3}, {"pitch": -5, "frame": 128, "decay": 2}], ids=str)
def test_sleeping_and_waking_do_not_depend_on_the_blocks(settings, rng):
    """The gaps run from too short for sleep to ample."""
    gaps = range(0, 16000, 1077)
    sounds = [*SOUNDS.values(), coloured_noise(-6, 0.1) * np.hanning(4800), kick_and_bass(0.15)]
    x = np.concatenate([placed(sounds[i % len(sounds)], gap, (i % 2, 1)) for i, gap in enumerate(gaps)])
    whole = pyrt.Engine(RATE, 2, **MIX, **settings).process(x)
    for cuts in range(64, len(x), 64), range(1000, len(x), 1000), np.sort(rng.integers(len(x), size=500)):
        engine = pyrt.Engine(RATE, 2, **MIX, **settings)
        np.testing.assert_array_equal(np.concatenate([*map(engine.process, np.split(x, cuts))]), whole)


@pytest.mark.parametrize("gains", [(1, 0), (0, 1), (0, -1e-6)], ids=str)
def test_a_single_sample_wakes_the_engine_wherever_it_falls_in_a_frame(gains):
    for start in 0, 1, 7, 63, 64, 111, 112, 126, 127:
        engine, _ = asleep(frame=128)
        x = placed([1], start, gains)
        np.testing.assert_allclose(
            sum(engine.split(x)), np.roll(x, engine.latency, axis=0), rtol=0, atol=1e-6 * abs(x).max()
        )


def test_a_sound_is_played_to_its_end_before_the_engine_sleeps():
    """It fades, since a sudden stop would set where the frames lie."""
    for length in range(6000, 7024, 31):
        engine, x = pyrt.Engine(RATE, 2), placed(SOUNDS["saw"][:length] * np.linspace(1, 0, length), 0)
        np.testing.assert_allclose(
            sum(engine.split(x)), np.roll(x, engine.latency, axis=0), rtol=0, atol=1e-6
        )


@pytest.mark.parametrize("gains", [(1, 1), (1, 0), (0, 1)], ids=str)
def test_a_note_that_fades_in_and_out_between_sleeps_has_no_click(gains):
    note = 0.5 * np.hanning(9600) * np.sin(2 * np.pi * 110 * np.arange(9600) / RATE)
    x = np.tile(placed(note, SILENCE, gains), (2, 1))
    engine = pyrt.Engine(RATE, 2)
    np.testing.assert_allclose(sum(engine.split(x)), np.roll(x, engine.latency, axis=0), rtol=0, atol=1e-6)
    y = pyrt.render(x, RATE, pitch=3, **MIX)
    np.testing.assert_allclose(y.std(axis=0), x.std(axis=0), rtol=0.1)
    assert abs(np.diff(y, 2, axis=0)).max() < 2.5 * abs(np.diff(x, 2, axis=0)).max()
