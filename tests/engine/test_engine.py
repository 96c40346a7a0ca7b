"""What the engine does to audio."""

import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sounds import at, click

import pyrt

from support import error_db, kick_and_bass, sonic_pi

RATE = 48000
REMIX = {"tone_db": -3, "transient_db": 9, "noise_db": -12}


def late(x, latency):
    return np.concatenate([np.zeros((latency, *x.shape[1:]), x.dtype), x])[: len(x)]


def gain(db):
    return 10 ** (db / 20)


@pytest.mark.parametrize(
    ("rate", "channels", "settings"),
    [
        (48000, 2, {}),
        (44100, 1, {"frame": 128, "wavelet": "haar", "levels": 1}),
        (8000, 3, {"atoms": 1}),
        (192000, 1, {"frame": 8192, "wavelet": "sym4", "levels": 10}),
        (96000, 8, {"wavelet": "bior3.5", "levels": 4, "sensitivity": 1}),
    ],
)
def test_neutral_output_is_the_input_exactly_one_latency_late(rate, channels, settings):
    engine = pyrt.Engine(rate, channels, **settings)
    x = kick_and_bass(engine.latency / rate + 0.2, channels, rate)
    assert error_db(engine.process(x), late(x, engine.latency)) < -120


@given(st.lists(st.integers(0, 7200), max_size=60))
def test_output_does_not_depend_on_how_the_stream_is_cut(cuts):
    x = kick_and_bass(0.15, 2)
    engine = pyrt.Engine(RATE, **REMIX)
    pieces = np.concatenate([engine.process(block) for block in np.split(x, sorted(cuts))])
    np.testing.assert_array_equal(pieces, pyrt.Engine(RATE, **REMIX).process(x))


def test_a_glide_does_not_depend_on_how_the_stream_is_cut():
    x = kick_and_bass(0.2)

    def play(blocks):
        engine = pyrt.Engine(RATE, 1)
        engine.process(x[:3001])
        engine.set(**REMIX, mix=0.7, atoms=4, sensitivity=0.9)
        return np.concatenate([engine.process(block) for block in blocks])

    np.testing.assert_array_equal(play(np.split(x[3001:], len(x) - 3001)), play([x[3001:]]))


@pytest.mark.parametrize("name", ["bd_haus", "bass_hit_c"])
def test_stems_of_a_recording_sum_to_it(name):
    x, rate = sonic_pi(name)
    stems = pyrt.split(x, rate)
    assert error_db(sum(stems), x) < -120
    assert error_db(stems.tone, x) < -10, "a kick or a bass is mostly tone"


def test_gains_scale_their_stems_from_the_first_sample():
    x = kick_and_bass(channels=2)
    stems = pyrt.split(x, RATE)
    assert all(error_db(x - stem, x) > -60 for stem in stems), "every stem must matter to this test"
    expected = gain(-2) * (gain(-3) * stems.tone + gain(9) * stems.transient + gain(-12) * stems.noise)
    assert error_db(pyrt.render(x, RATE, **REMIX, output_db=-2), expected) < -100


def test_the_lowest_gain_is_silence():
    assert not pyrt.render(kick_and_bass(), RATE, tone_db=-90, transient_db=-90, noise_db=-90).any()


@pytest.mark.parametrize("mix", [0, 0.3])
def test_mix_blends_with_the_aligned_input(mix):
    x = kick_and_bass()
    expected = mix * pyrt.render(x, RATE, **REMIX) + (1 - mix) * x
    assert error_db(pyrt.render(x, RATE, **REMIX, mix=mix), expected) < -120


def test_bypass_passes_the_input_untouched_and_keeps_the_latency():
    x = kick_and_bass(channels=2)
    engine = pyrt.Engine(RATE, **REMIX, output_db=-20, bypass=True)
    np.testing.assert_array_equal(engine.process(x), late(x, pyrt.Engine(RATE).latency))


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({}, {"tone_db": -90}),
        ({"tone_db": -90}, {"tone_db": 0}),
        ({}, {"output_db": -60}),
        ({"tone_db": -90}, {"mix": 0}),
        ({"tone_db": -90}, {"bypass": True}),
    ],
)
def test_a_change_glides_to_its_target_without_a_click(before, after):
    x = np.cos(2 * np.pi * 100 * np.arange(RATE) / RATE)
    engine = pyrt.Engine(RATE, 1, **before)
    cut = 9600 + engine.latency  # on a crest, where a jump would be the full amplitude
    head = engine.process(x[:cut])
    engine.set(**after)
    y = np.concatenate([head, engine.process(x[cut:])])
    assert abs(np.diff(y[4800:])).max() < 2 * abs(np.diff(x)).max()
    target = pyrt.Engine(RATE, 1, **before | after).process(x)
    assert error_db(y[-4800:], target[-4800:], x[-4800:]) < -100


def test_more_atoms_put_more_partials_in_the_tone():
    t = np.arange(RATE // 2) / RATE
    x = sum(0.1 * np.sin(2 * np.pi * hz * t) for hz in (300, 900, 1700, 2900))
    assert error_db(pyrt.split(x, RATE, atoms=1).tone, x) > -6  # three of four partials are left: -1.2 dB
    assert error_db(pyrt.split(x, RATE, atoms=16).tone, x) < -15


def test_more_sensitivity_puts_more_in_the_transient():
    x = kick_and_bass()
    low, middle, high = (np.sum(pyrt.split(x, RATE, sensitivity=s).transient ** 2) for s in (0, 0.5, 1))
    assert low < middle < high


def test_reset_forgets_the_attack_of_the_last_hit():
    """An impulse on the very first sample is judged by the attack's rule before any hit has been surveyed."""
    used, fresh = pyrt.Engine(RATE, 1), pyrt.Engine(RATE, 1)
    used.process(at(click(), 100, 2000))
    used.reset()
    impulse = at([1.0], 0, 4000)
    np.testing.assert_array_equal(used.split(impulse), fresh.split(impulse))


def test_reset_forgets_the_audio_and_keeps_the_parameters():
    x = kick_and_bass(0.2, 2)
    engine = pyrt.Engine(RATE)
    engine.process(x[::-1][:5000])
    engine.set(**REMIX)
    engine.reset()
    np.testing.assert_array_equal(engine.process(x), pyrt.Engine(RATE, **REMIX).process(x))


@pytest.mark.parametrize("settings", [REMIX, {"mix": 0.5}, {"bypass": True}])
def test_nan_and_infinity_count_as_silence(settings):
    broken, silenced = kick_and_bass(0.3, 2), kick_and_bass(0.3, 2)
    for where, value in [(0, np.nan), (3000, np.inf), (3001, -np.inf), (slice(5000, 8000), np.nan)]:
        broken[where, 0], silenced[where, 0] = value, 0
    y = pyrt.render(broken, RATE, **settings)
    assert np.isfinite(y).all()
    np.testing.assert_array_equal(y, pyrt.render(silenced, RATE, **settings))


@pytest.mark.parametrize("peak", [1e30, np.finfo(np.float32).max])
def test_output_stays_finite_and_recovers_after_a_huge_burst(peak):
    x = kick_and_bass(1)
    x[1000:3000] = np.sign(x[1000:3000]) * peak
    y = pyrt.render(x, RATE, transient_db=24)
    assert np.isfinite(y).all()
    assert abs(y[RATE // 2 :]).max() < gain(24)


def test_silence_stays_silent():
    assert not np.any(pyrt.split(np.zeros((5000, 2)), RATE))
    assert not pyrt.render(np.zeros((5000, 2)), RATE, tone_db=24, transient_db=24, noise_db=24).any()


@pytest.mark.parametrize(
    "x",
    [
        pytest.param(np.ones(12000), id="dc"),
        pytest.param(np.where(np.arange(12000) % 800 < 400, 1.0, -1.0), id="square"),
        pytest.param((-1.0) ** np.arange(12000), id="nyquist"),
        pytest.param(np.where(np.arange(12000) % 1023 == 0, 1.0, 0.0), id="impulses"),
    ],
)
def test_full_scale_extremes_give_bounded_stems_that_sum_to_them(x):
    stems = pyrt.split(x, RATE)
    assert np.abs(stems).max() < 4
    assert error_db(sum(stems), x) < -120


def test_denormals_still_exist_for_the_caller_afterwards():
    pyrt.Engine(RATE).process(kick_and_bass(0.1, 2))
    assert (np.float32(2e-38) / np.float32(4)).view(np.uint32) != 0


@pytest.mark.skipif(sys.platform != "linux", reason="reads the resident size from /proc")
def test_memory_does_not_grow_while_running_nor_with_each_new_engine():
    def resident_pages():
        return int(Path("/proc/self/statm").read_text().split()[1])

    def play(rounds):
        for _ in range(rounds):
            pyrt.Engine(RATE).process(blocks[0])
            engine.set(noise_db=-6)
            for block in blocks:
                engine.process(block)

    engine, blocks = pyrt.Engine(RATE, **REMIX), np.split(kick_and_bass(0.2, 2), 75)
    tracemalloc.start()
    try:
        play(10)
        pages, traced = resident_pages(), tracemalloc.get_traced_memory()[0]
        play(60)  # 4,500 blocks, and 4.6 MB of output
        assert tracemalloc.get_traced_memory()[0] - traced < 30_000
        assert resident_pages() - pages < 256
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("channels", [None, 2])
def test_an_engine_splits_block_by_block_as_split_does(channels):
    x = kick_and_bass(0.3, channels)
    engine = pyrt.Engine(RATE, channels or 1, pitch=3, **REMIX)
    blocks = [engine.split(block) for block in np.split(x, [0, 1, 700, 5000])]
    for name, whole in pyrt.split(x, RATE)._asdict().items():
        stem = np.concatenate([getattr(stems, name) for stems in blocks])
        assert np.array_equal(stem[engine.latency :], whole[: -engine.latency])


def test_the_stages_start_when_an_engine_turns_from_splitting_to_processing():
    x = (0.5 * np.sin(2 * np.pi * 110 * np.arange(RATE) / RATE)).astype(np.float32)
    engine = pyrt.Engine(RATE, 1, pitch=12, decay=2, attack_db=3)
    engine.split(x[:10_001])
    y = engine.process(x[10_001:])
    assert abs(np.fft.rfft(y[-RATE // 2 :], RATE)).argmax() == 220
    assert abs(np.diff(y)).max() < 4 * abs(np.diff(x)).max()
