"""`sub` and `harmonics`."""

import numpy as np
import pytest
from played import MELODY, STARTS_S, line
from sounds import RATE, at, coloured_noise, hits, kick, level_db, saw, seconds, snare, swept_kick

import pyrt

from support import error_db, sonic_pi

HELD = slice(RATE // 4, 5 * RATE // 4)


def added(x, rate=RATE, stage="sub", **settings):
    """What the stage adds to the sound that the other settings give."""
    return pyrt.render(x, rate, **{stage: 1}, **settings) - pyrt.render(x, rate, **settings)


def sine(hertz, duration=1.5):
    return 0.3 * np.sin(2 * np.pi * hertz * seconds(duration))


def spectrum(y, rate=RATE):
    """In bins of a quarter of a hertz."""
    return abs(np.fft.rfft(y * np.blackman(len(y)) ** 2, 4 * rate))


def strongest_hz(y, rate=RATE):
    return spectrum(y, rate).argmax() / 4


def away_db(y, frequencies):
    """What lies over 5 Hz from all of these, against the whole."""
    sizes = spectrum(y)
    near = (abs(np.subtract.outer(np.arange(len(sizes)) / 4, frequencies)) < 5).any(axis=1)
    return level_db(sizes[~near], sizes)


def part(y, start_s, end_s, rate=RATE):
    return y[round(start_s * rate) : round(end_s * rate)]


@pytest.mark.parametrize("frame", [128, 1024])
@pytest.mark.parametrize("hertz", [58, 110])
def test_the_sub_is_a_sine_an_octave_down_and_as_loud_as_the_low_end(hertz, frame):
    x = saw(hertz, 1.5, 4000)
    y = added(x, frame=frame)[HELD]
    assert away_db(y, [hertz / 2]) < -45
    assert abs(level_db(y, saw(hertz, 1.5, 250)[HELD])) < 1


def test_the_sub_fades_out_for_the_lowest_notes():
    levels = [level_db(added(sine(hertz))[HELD], sine(hertz)[HELD]) for hertz in (44, 49.5, 55)]
    assert levels[0] < -60
    assert levels[1:] == pytest.approx([-6, 0], abs=0.5)


@pytest.mark.parametrize("frame", [128, 1024])
@pytest.mark.parametrize("name", ["stiff string", "slides", "legato", "driven 808"])
def test_the_sub_follows_a_line(name, frame):
    y = added(line(name, 7), frame=frame)
    found = [strongest_hz(part(y, start + 0.11, start + 0.22)) for start in STARTS_S]
    assert 12 * np.log2(np.divide(found, 27.5)) - 7 == pytest.approx(MELODY, abs=0.4)


def test_the_sub_follows_a_kicks_sweep_and_envelope():
    x = np.pad(kick(1.3), 4800)
    y = added(x)
    crossings = [np.flatnonzero(np.diff(np.signbit(part(a, 0.12, 0.3)))) for a in (x, y)]
    periods = np.interp(
        crossings[1][:-1] + np.diff(crossings[1]) / 2,
        crossings[0][1:-1],
        crossings[0][2:] - crossings[0][:-2],
    )
    assert np.diff(crossings[1]) == pytest.approx(periods, rel=0.1)
    assert abs(level_db(part(y, 0.2, 0.4), part(x, 0.2, 0.4))) < 1.5


def test_the_sub_starts_with_the_pluck_alike_on_equal_hits_and_stops_with_the_note():
    note, starts_s = saw(82, 0.2, 4000), [0.1, 0.4371, 0.8113]
    y = added(hits([note] * 3, starts_s, 60000))
    first, *others = (part(y, start, start + 0.3)[:14000] for start in starts_s)
    assert max(error_db(other, first) for other in others) < -20
    assert level_db(part(first, 0.01, 0.04), part(first, 0.1, 0.13)) > -4
    assert abs(part(first, 0.23, 0.29)).max() < 0.01 * abs(first).max()


def test_the_sub_is_the_same_in_all_channels():
    y = added(np.outer(sine(80, 0.5), [1, 0.2]))
    assert error_db(y[:, 1], y[:, 0]) < -100 < level_db(y, sine(80, 0.5))


@pytest.mark.parametrize("name", ["bass_dnb_f", "bass_thick_c"])
def test_a_recorded_bass_gets_its_sub_and_more_harmonics(name):
    x, rate = sonic_pi(name)
    x = x[:rate].mean(axis=1)
    held = slice(rate // 8, rate // 2)
    hertz = pyrt.note(x[held], rate).hertz
    assert strongest_hz(added(x, rate, pitch=12)[held], rate) == pytest.approx(hertz, rel=0.03)
    before, after = (
        spectrum(a[held], rate)[round(6 * hertz) :] for a in (x, pyrt.render(x, rate, harmonics=1))
    )
    assert level_db(after, before) > 1


@pytest.mark.parametrize("frame", [128, 1024])
def test_a_sine_gets_five_harmonics_that_are_as_loud_together_at_any_level(frame):
    x = sine(45)
    y = added(x, stage="harmonics", frame=frame)
    assert away_db(y[HELD], 45 * np.arange(2, 7)) < -50
    assert abs(level_db(y[HELD], x[HELD])) < 0.5
    assert error_db(1000 * added(x / 1000, stage="harmonics", frame=frame), y) < -60


@pytest.mark.parametrize("pitch", [0, -3])
@pytest.mark.parametrize("turn", [0, 0.25, 0.5])
def test_added_harmonics_are_in_phase_with_those_that_are_there(turn, pitch):
    x = sine(60) + 0.2 * np.sin(2 * np.pi * (120 * seconds(1.5) + turn))
    second = round(4 * 120 * 2 ** (pitch / 12))
    without, both = (pyrt.render(x, RATE, pitch=pitch, harmonics=amount)[HELD] for amount in (0, 1))
    there, new, total = (spectrum(a)[second] for a in (without, both - without, both))
    assert new > there / 2
    assert total > 0.98 * (there + new)


def test_two_notes_at_once_do_not_intermodulate():
    y = added(sine(47, 2) + 0.7 * sine(63, 2), stage="harmonics")[-RATE - 4800 : -4800]
    assert level_db(y, sine(47, 1)) > -6
    assert away_db(y, np.outer([47, 63], range(1, 8)).ravel()) < -20


@pytest.mark.parametrize("stage", ["sub", "harmonics"])
class TestBoth:
    def test_noise_and_silence_get_next_to_nothing(self, stage):
        assert not added(np.zeros(RATE // 2), stage=stage).any()
        for db_per_octave, most_db in (0, -40), (-3, -20):
            x = coloured_noise(db_per_octave, 2)
            assert level_db(added(x, stage=stage), x) < most_db

    @pytest.mark.parametrize(("settings", "hertz"), [({"pitch": 5}, 80.1), ({"tune": "C"}, 65.4)], ids=str)
    def test_it_follows_pitch_and_tune(self, stage, settings, hertz):
        y = added(sine(60), stage=stage, **settings)[HELD]
        assert strongest_hz(y) == pytest.approx(hertz / 2 if stage == "sub" else 2 * hertz, abs=0.5)

    def test_it_stays_with_a_note_that_is_too_high_to_move(self, stage):
        y = added(sine(110), stage=stage, pitch=3, pitch_below_hz=60)[HELD]
        assert strongest_hz(y) == pytest.approx(55 if stage == "sub" else 220, abs=0.5)

    def test_two_equal_notes_that_beat_like_onsets_do_not_make_it_stutter(self, stage):
        x = sine(62) + sine(98)
        assert level_db(part(added(x, stage=stage), 0.6, 1.4), x) < -30

    def test_it_follows_decay_and_is_ducked_and_limited(self, stage):
        x = sine(70, 1) * np.exp(-seconds(1) / 0.2)
        plain = added(x, stage=stage)
        assert level_db(part(added(x, stage=stage, decay=0.5), 0.38, 0.42), part(plain, 0.38, 0.42)) < -14
        key = sine(35 if stage == "sub" else 140, 1)
        assert level_db(added(x, stage=stage, sidechain=key, duck_db=12), plain) < -3
        assert abs(pyrt.render(x, RATE, ceiling_dbfs=-12, **{stage: 2})).max() <= 10 ** (-12 / 20)

    def test_with_focus_only_the_kick_gets_it(self, stage):
        x = hits([swept_kick(120, 0.03), snare()], [0.1, 0.7], RATE)
        y = added(x, stage=stage, focus="kick")
        assert level_db(part(y, 0.1, 0.3), part(x, 0.1, 0.3)) > -6
        assert level_db(part(y, 0.7, 0.9), part(x, 0.7, 0.9)) < -40

    def test_a_stretch_has_it_too(self, stage):
        with_it, without = (pyrt.stretch(sine(70, 1), RATE, 1.5, **{stage: amount}) for amount in (1, 0))
        y = (with_it - without)[HELD]
        assert away_db(y, [35] if stage == "sub" else 70 * np.arange(2, 7)) < -40
        assert abs(level_db(y, without[HELD])) < 1

    def test_it_glides_and_at_zero_gives_the_input_again(self, stage):
        engine, x = pyrt.Engine(RATE, 1), np.float32(sine(80))
        parts = []
        for amount, block in zip([0, 2, 0.5, 0], np.split(x, 4), strict=True):
            engine.set(**{stage: amount})
            parts.append(engine.process(block))
        y = np.concatenate(parts) - at(x, engine.latency, len(x))
        assert abs(np.diff(y, 4)).max() < 1e-4 * abs(y).max()
        assert not y[-4800:].any()

    def test_the_block_size_makes_no_difference(self, stage):
        x = np.float32(line("stiff string", 7))
        first, second = (pyrt.Engine(RATE, 1, **{stage: 1}) for _ in range(2))
        assert np.array_equal(
            np.concatenate([*map(first.process, np.array_split(x, 777))]), second.process(x)
        )
