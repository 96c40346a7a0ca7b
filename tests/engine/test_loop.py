"""`loop=True` and `--loop`: the result's end joins its start."""

import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import soundfile
from file_support import lines, read
from numpy.testing import assert_allclose, assert_array_equal
from sounds import RATE, at, click, coloured_noise, kick, level_db, seconds

import pyrt
from pyrt._loop import looped
from pyrt._offline import blocks_of, rendered
from pyrt.cli import main

from support import error_db, kick_and_bass, sonic_pi

# Factors and semitones. 55 Hz for 2 s comes to the loop point half a cycle out at 1.25.
CHANGES = [(1, 3), (1, -5), (1, 12), (1.25, 0), (0.77, 0), (1.5, 2), (0.25, 0), (3.97, 0)]


def held(hertz, duration=2, harmonics=1):
    """A sine or a saw, which loops if it holds whole cycles, and does not start at zero."""
    phase = 2 * np.pi * hertz * seconds(duration) + 1
    return 0.3 * sum(np.sin(k * phase) / k for k in range(1, harmonics + 1))


def levels_db(loop, window_s=0.1):
    """The level all around a loop, against its median."""
    window = np.hanning(round(window_s * RATE))
    power = np.fft.irfft(np.fft.rfft(loop.astype(float) ** 2) * np.fft.rfft(window, len(loop)), len(loop))
    return 10 * np.log10(power / np.median(power))


def sharpest(loop):
    """The largest second difference, the loop point included."""
    return abs(np.diff(np.concatenate([loop, loop[:2]]), 2, axis=0)).max()


def middle_pass(x, factor, rate=RATE, **settings):
    """The second of three passes through a loop, with no crossfade."""
    length = round(len(x) * factor)
    return pyrt.stretch(np.concatenate([x, x, x]), rate, factor, **settings)[length : 2 * length]


@pytest.mark.parametrize(("factor", "pitch"), CHANGES)
def test_a_held_sine_has_no_click_and_no_dip_and_stays_in_tune(factor, pitch):
    y = pyrt.stretch(held(55), RATE, factor, pitch=pitch, loop=True)
    assert len(y) == round(2 * RATE * factor)
    hertz = 55 * 2 ** (pitch / 12)
    assert sharpest(y) < 1.2 * 0.3 * (2 * np.pi * hertz / RATE) ** 2
    assert abs(levels_db(y)).max() < 0.2
    twice = np.tile(y, 2)
    rises = np.flatnonzero((twice[:-1] < 0) & (twice[1:] >= 0))
    assert abs(RATE / np.diff(rises) - hertz).max() < 1.2


@pytest.mark.parametrize(("factor", "pitch"), CHANGES)
def test_a_held_saw_keeps_its_level_and_its_shape(factor, pitch):
    x = held(55, harmonics=60)
    y, plain = pyrt.stretch(x, RATE, factor, pitch=pitch, loop=True), middle_pass(x, factor, pitch=pitch)
    assert abs(levels_db(y)).max() < 0.3
    assert sharpest(y) < 1.15 * abs(np.diff(plain, 2)).max()
    assert abs(y).max() < 1.1 * abs(plain).max()


@pytest.mark.parametrize(("factor", "pitch"), [(1, 3), (1.25, 0)])
def test_each_note_of_a_chord_keeps_its_level(factor, pitch):
    notes = np.array([55, 139, 311])
    y = pyrt.stretch(sum(map(held, notes)), RATE, factor, pitch=pitch, loop=True)
    for hertz in notes * 2 ** (pitch / 12):
        band = abs(np.fft.rfftfreq(len(y), 1 / RATE) - hertz) < 30
        assert abs(levels_db(np.fft.irfft(np.fft.rfft(y) * band))).max() < 0.3
    assert sharpest(y) < 1.2 * 0.3 * np.sum((2 * np.pi * notes * 2 ** (pitch / 12) / RATE) ** 2)


def test_stretched_hiss_has_no_dip():
    assert levels_db(pyrt.stretch(coloured_noise(0, 2), RATE, 1.25, loop=True)).min() > -0.8


@pytest.mark.parametrize("duration", [0.02, 0.1, 0.4])
@pytest.mark.parametrize(("factor", "pitch"), [(1, 3), (1.25, 0)])
def test_a_short_loop_comes_out_as_a_steady_tone_of_whole_cycles(duration, factor, pitch):
    y = pyrt.stretch(held(50, duration), RATE, factor, pitch=pitch, loop=True)
    power = abs(np.fft.rfft(y)) ** 2
    assert abs(power.argmax() - 50 * duration * factor * 2 ** (pitch / 12)) <= 0.51
    assert power.max() > 0.999 * power.sum()
    assert np.std(y) == pytest.approx(0.3 / np.sqrt(2), rel=0.02)


@pytest.mark.parametrize(("factor", "pitch"), [(1, -12), (0.25, 0)])
def test_a_single_cycle_stays_one_cycle(factor, pitch):
    y = pyrt.stretch(held(40, 1 / 40), RATE, factor, pitch=pitch, loop=True)
    power = abs(np.fft.rfft(y)) ** 2
    assert power[1] > 0.99 * power.sum()


def test_the_engine_hears_the_end_before_the_start():
    """Alone, a note that starts off zero starts with a click."""
    x = held(55, 0.2)
    assert abs(pyrt.split(x, RATE).transient).max() > 0.01
    assert abs(pyrt.split(x, RATE, loop=True).transient).max() < 1e-3
    assert error_db(pyrt.render(x, RATE, transient_db=12, loop=True), x) < -50


@pytest.mark.parametrize("length", [4800, 24000, 96000])
@pytest.mark.parametrize(("factor", "pitch"), [(1, 3), (1.25, 0), (0.75, -2)])
@pytest.mark.parametrize("bass", [0, 1])
def test_an_opening_hit_keeps_its_attack_and_gets_no_pre_echo(length, factor, pitch, bass):
    fade = np.minimum(np.arange(length)[::-1] / 480, 1)
    x = fade * (at(kick(), 0, length) + at(3 * click(), 0, length)) + bass * held(50, length / RATE)
    y = pyrt.stretch(x, RATE, factor, pitch=pitch, loop=True)
    plain = middle_pass(x, factor, pitch=pitch)
    assert error_db(y[:720], plain[:720]) < -25
    treble, plain_treble = (abs(np.diff(each[-1500:-100], 2)).max() for each in (y, plain))
    assert treble < 2 * plain_treble + 1e-4


def test_a_sub_under_a_roll_of_clicks_is_bent_gently_and_the_clicks_stay():
    x = held(55) + np.tile(at(3 * click(), 0, 3000), 32)
    y, plain = pyrt.stretch(x, RATE, 1.25, loop=True), middle_pass(x, 1.25)
    clicks, plain_clicks = (abs(np.diff(each, 2, append=each[:2])).reshape(32, -1) for each in (y, plain))
    assert_allclose(clicks.max(axis=1), plain_clicks.max(axis=1), rtol=0.1)
    assert clicks[:, 2000:-100].max() < 0.01 * clicks.max()
    sub = np.fft.irfft(np.fft.rfft(y) * (abs(np.fft.rfftfreq(len(y), 1 / RATE) - 55) < 6))
    assert abs(levels_db(sub)).max() < 0.7


@pytest.mark.parametrize("name", ["loop_amen", "loop_breakbeat"])
@pytest.mark.parametrize(("factor", "pitch"), [(1, -2), (1.25, 0)])
def test_a_recorded_drum_loop_keeps_the_level_of_its_end(name, factor, pitch):
    x, rate = sonic_pi(name)
    y, plain = (
        pyrt.stretch(x, rate, factor, pitch=pitch, loop=True),
        middle_pass(x, factor, rate, pitch=pitch),
    )
    for found, due in zip(np.split(y[-rate:], 10), np.split(plain[-rate:], 10), strict=True):
        assert abs(level_db(found, due)) < 1


def test_channels_share_the_change_of_phase():
    x = held(55) + held(139)
    y = pyrt.stretch(np.column_stack([x, -0.5 * x, 0 * x]), RATE, 1.25, loop=True)
    assert error_db(y[:, 1], -0.5 * y[:, 0]) < -80
    assert not y[:, 2].any()


def test_a_kept_wobble_loops():
    x = held(55) * (1 + 0.3 * np.sin(2 * np.pi * 4 * seconds(2)))
    y = pyrt.stretch(x, RATE, 1.25, keep_modulation=True, loop=True)
    assert sharpest(y) < 3 * sharpest(x)
    levels = levels_db(y, 0.06)
    assert abs(np.fft.rfft(levels))[1:].argmax() + 1 == 4 * 2.5
    assert levels.min() > levels_db(x, 0.06).min() - 0.5


@pytest.mark.parametrize("duration", [0, 1 / RATE, 0.01, 0.3, 1.5])
@pytest.mark.parametrize("channels", [None, 2])
def test_neutral_settings_are_exact_and_the_stems_sum_to_the_input(duration, channels):
    x = kick_and_bass(duration, channels)
    assert_array_equal(pyrt.render(x, RATE, loop=True), x, strict=True)
    assert_array_equal(pyrt.stretch(x, RATE, 1, loop=True), x, strict=True)
    assert_allclose(sum(pyrt.split(x, RATE, loop=True)), x, rtol=0, atol=2e-7)


def test_each_stem_joins():
    for stem in pyrt.split(held(55, 1, harmonics=8), RATE, atoms=3, loop=True):
        assert sharpest(stem) <= 1.1 * abs(np.diff(stem, 2)).max()


@pytest.mark.parametrize("length", [0, 1, 2, 7, 333, 2001])
@pytest.mark.parametrize(
    ("rate", "factor", "frame"), [(8000, 0.25, 8192), (8000, 4, 128), (22050.5, 1.1, None)]
)
def test_any_length_gives_finite_audio_as_long_as_without_the_flag(length, rate, factor, frame, rng):
    x = rng.uniform(-1, 1, (length, 2))
    x[5:6] = np.nan, 1e30
    y = pyrt.stretch(x, rate, factor, pitch=1, frame=frame, loop=True)
    assert y.shape == pyrt.stretch(x, rate, factor).shape
    assert y.dtype == np.float32 and np.isfinite(y).all()


def test_silence_stays_silent():
    assert not pyrt.stretch(np.zeros(1000), RATE, 1.3, pitch=2, loop=True).any()


@pytest.mark.parametrize("function", [pyrt.render, pyrt.split, partial(pyrt.stretch, factor=2)])
def test_loop_must_be_a_bool(function):
    for wrong in "no", 2, 1, None, (0, 100), np.ones(2):
        with pytest.raises(ValueError, match="loop must be True or False, not "):
            function(np.zeros(10), RATE, loop=wrong)
    function(np.zeros(10), RATE, loop=np.True_)


@pytest.mark.parametrize("factor", [0, -1, np.nan, 1e30, "2"])
def test_a_wrong_factor_gets_its_usual_error(factor):
    with pytest.raises(ValueError, match="factor must be"):
        pyrt.stretch(np.zeros(10), RATE, factor, loop=True)


def test_how_the_loop_is_cut_into_blocks_makes_no_difference():
    x = kick_and_bass(1.5, 1)
    pieces = np.split(x, [0, 1, 1, 700, 30000, 71999])
    found = np.concatenate(list(looped(rendered, pyrt.Engine(RATE, 1, pitch=2), pieces, pieces)))
    assert_array_equal(found, pyrt.render(x, RATE, pitch=2, loop=True))


def test_a_source_that_shrinks_between_its_readings_is_refused():
    x = kick_and_bass(1.5, 1)
    with pytest.raises(ValueError, match="length changed"):
        list(looped(rendered, pyrt.Engine(RATE, 1), blocks_of(x), blocks_of(x[:-10])))


@pytest.mark.parametrize("source", ["lib/a.wav", "lib"])
@pytest.mark.parametrize(
    ("line", "function"),
    [
        ("render --pitch 3", partial(pyrt.render, pitch=3)),
        ("stretch --factor 1.25", partial(pyrt.stretch, factor=1.25)),
        ("stretch --factor 0.8 --keep-modulation", partial(pyrt.stretch, factor=0.8, keep_modulation=True)),
        ("split", lambda *args, loop: pyrt.split(*args, loop=loop).tone),
    ],
)
def test_the_commands_give_what_the_functions_do(source, line, function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("lib").mkdir()
    soundfile.write("lib/a.wav", np.column_stack([held(55, 1), held(110, 1)]), RATE, "FLOAT")
    command, *flags = line.split()
    result = "out" if source == "lib" or command == "split" else "a.wav"
    assert main([command, source, result, *flags, "--loop"]) == 0
    [path] = (
        path for path in Path().rglob("tone.wav" if command == "split" else "a.wav") if path.parts[0] != "lib"
    )
    assert_array_equal(read(path), function(read("lib/a.wav"), RATE, loop=True))


def test_a_truncated_file_loops_at_its_real_end_also_when_it_needs_a_second_pass(tmp_path, capfd):
    source, result = tmp_path / "in.wav", tmp_path / "out.wav"
    soundfile.write(source, held(55, 1.5), RATE, "PCM_16")
    source.write_bytes(source.read_bytes()[:-RATE])
    assert main(["render", str(source), str(result), "--pitch", "3", "--tone-db", "12", "--loop"]) == 0
    truncated, loud = lines(capfd)
    assert "truncated" in truncated and "written as float" in loud
    assert_array_equal(read(result), pyrt.render(read(source), RATE, pitch=3, tone_db=12, loop=True))


def test_the_memory_of_a_command_does_not_grow_with_the_file(tmp_path):
    def peak_bytes(duration):
        soundfile.write(tmp_path / "in.wav", np.tile(held(55, 1)[::6], duration), 8000)
        tracemalloc.start()
        status = main(
            ["stretch", str(tmp_path / "in.wav"), str(tmp_path / "out.wav"), "--factor=1.2", "--loop"]
        )
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert status == 0
        return peak

    assert peak_bytes(20) + 1e6 > peak_bytes(120)
