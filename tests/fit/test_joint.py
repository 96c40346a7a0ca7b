"""The joint method and the tables of window spectra, against direct transforms and dense least squares."""

import numpy as np
import pytest

import pyrt
from pyrt._native import lib, pointer

from instruction_sets import SETS
from support import error_db, kick_and_bass, sonic_pi

RATE = 48000
each_set = pytest.mark.parametrize("simd", [name.encode() for name in SETS])


def times(n):
    return (np.arange(n) - (n - 1) / 2) / n


def window(n):
    return np.cos(2 * np.pi * np.outer(times(n), range(4))) @ [0.35875, 0.48829, 0.14128, 0.01168]


def basis(cycles, n):
    angles = 2 * np.pi * np.outer(times(n), cycles)
    return np.hstack([np.cos(angles), np.sin(angles)])


def windowed_fit(simd, x, cycles, steps):
    x, cycles = x.astype(np.float32), np.array(cycles, np.float64)
    a, b = np.zeros((2, len(cycles)))
    arrays = [pointer(array, "double[]") for array in (cycles, a, b)]
    left = lib.pyrt_probe_joint_fit(simd, pointer(x), len(x), *arrays, len(cycles), steps)
    return cycles[:left], np.concatenate([a[:left], b[:left]])


def analyze(x, atoms, frame=None, **settings):
    return pyrt.analyze(x, RATE, frame=frame, atoms=atoms, method="joint", **settings)


@each_set
def test_the_tables_are_the_transforms_of_the_window_and_its_square(simd):
    cycles = np.random.default_rng(0).uniform(-8, 8, 300).astype(np.float32)
    rows = np.zeros((len(cycles), 8), np.float32)
    assert lib.pyrt_probe_joint_table(simd, pointer(cycles), len(cycles), pointer(rows), 1)
    w, exponent = window(1001), -2j * np.pi * times(1001)
    for place, integrand in enumerate([w, w * exponent, w**2, w**2 * exponent, (w * exponent) ** 2]):
        assert error_db(rows[:, place], (np.exp(np.outer(cycles, exponent)) @ integrand).real / 1001) < -90


@each_set
@pytest.mark.parametrize("slope", [0, 0.8, -1.7, 2.8, -4.3, 6.5, -10, 16])
def test_the_pursuits_table_matches_an_envelope_with_all_its_power(simd, slope):
    n, spacing, cycles = 1024, 0.5, 100.25
    bins = np.arange(400) * spacing
    spectrum = np.exp(2j * np.pi * np.outer(cycles - bins, times(n))) @ np.exp(slope * times(n))
    re, im = spectrum.real.astype(np.float32), spectrum.imag.astype(np.float32)
    found = np.zeros(1, np.float32)
    power = lib.pyrt_probe_window_match(simd, pointer(re), pointer(im), spacing, cycles, pointer(found))
    assert found[0] == pytest.approx(slope)
    assert power == pytest.approx(np.sum(abs(spectrum[abs(bins - cycles) <= 4]) ** 2) * spacing, rel=0.01)


@each_set
@pytest.mark.parametrize("n", [64, 65, 777, 1024])
def test_the_banded_solve_is_dense_least_squares_under_the_window(simd, n):
    x = np.random.default_rng(n).standard_normal(n)
    cycles = [1.2, 3.7, 6.1, 9, 17.5, 20, n / 2 - 4.4, n / 2 - 1.3]
    expected = np.linalg.lstsq(basis(cycles, n) * window(n)[:, None], x * window(n))[0]
    assert error_db(windowed_fit(simd, x, cycles, 0)[1], expected) < -65


@each_set
@pytest.mark.parametrize("n", [255, 256])
def test_newton_steps_find_the_frequencies(simd, n):
    rng = np.random.default_rng(n)
    cycles = np.array([2.2, 10.3, 13.3, 16.9, 60, n / 2 - 2.4])
    x = basis(cycles, n) @ rng.uniform(0.5, 1, 12)
    assert windowed_fit(simd, x, cycles + rng.uniform(-0.4, 0.4, 6), 15)[0] == pytest.approx(cycles, abs=1e-3)


@pytest.mark.parametrize("starts", [[20, 20, 20], [20.1, 20.1 + 1e-9], [19.9, 20.2, 20.5]])
def test_coinciding_frequencies_still_give_the_sinusoid_under_the_window(starts):
    x = basis([20.2], 512) @ [0.6, 0.3]
    cycles, weights = windowed_fit(SETS[0].encode(), x, starts, 10)
    assert error_db(window(512) * (basis(cycles, 512) @ weights), window(512) * x) < -40
    assert abs(weights).max() < 1


@pytest.mark.parametrize("n", [32, 33, 1024, 1025])
@pytest.mark.parametrize("frequencies", [[0], [0.5], [0, 0.5], [0.2, 0.2], [0.2, 0.20001]])
def test_dc_nyquist_and_unisons_are_fitted(n, frequencies):
    x = sum(0.3 * np.cos(2 * np.pi * f * np.arange(n) + k) for k, f in enumerate(frequencies))
    model = analyze(x, 8)
    assert error_db(model.synthesize(), x) < -50
    assert model.atoms["amp"].max() < 1


def test_the_amplitudes_are_dense_least_squares_with_no_window():
    x = kick_and_bass()[3000:4001]
    model = analyze(x, 12)
    assert set(model.atoms["length"]) == {len(x)}
    columns = basis(model.atoms["freq"] * len(x) / RATE, len(x))
    assert error_db(model.synthesize(), columns @ np.linalg.lstsq(columns, x)[0]) < -50


def test_pairs_three_bins_apart_are_resolved_in_both_channels():
    rng = np.random.default_rng(0)
    lower = 12 * np.arange(1, 9) + rng.uniform(0, 4, 8)
    cycles = np.sort([*lower, *(lower + 3)])
    x = basis(cycles, 2048) @ (rng.uniform(0.01, 0.03, (32, 2)) * rng.choice([-1, 1], (32, 2)))
    model = analyze(x, 16)
    assert error_db(model.synthesize(), x) < -70
    for channel in range(2):
        freq = np.sort(model.atoms["freq"][model.atoms["channel"] == channel])
        assert freq * 2048 / RATE == pytest.approx(cycles, abs=1e-3)


def test_the_floor_ends_the_fit():
    x = basis([50.3, 200.7], 1024) @ [0.5, 0.005, 0, 0]
    assert [len(analyze(x, 32, floor_db=floor).atoms) for floor in (-30, -60)] == [1, 2]


def test_a_larger_budget_fits_a_whole_hit_better():
    x = sonic_pi("bd_haus")[0][:, 0]
    errors = [error_db(analyze(x, atoms, floor_db=-90).synthesize(), x) for atoms in (4, 64, 1024)]
    assert 0 > errors[0] > errors[1] + 6 > errors[2] + 12


@pytest.mark.parametrize("name", ["bd_haus", "bd_808", "bd_tek"])
def test_the_engine_takes_a_kick_as_tone(name):
    x, rate = sonic_pi(name)
    assert error_db(pyrt.split(x, rate, method="joint").tone, x) < -15


def test_the_engine_leaves_noise_out_of_the_tone():
    x = 0.1 * np.random.default_rng(0).standard_normal(RATE)
    assert error_db(x - pyrt.split(x, RATE, method="joint").tone, x) < -25


def test_partials_of_a_cycle_or_two_a_frame_are_found():
    cycles = [0.9, 1.8, 2.7]
    model = analyze(basis(cycles, 1024) @ [0.5, -0.2, 0.1, 0.1, 0.3, -0.15], 3, floor_db=-90)
    assert np.sort(model.atoms["freq"]) * 1024 / RATE == pytest.approx(cycles, abs=0.01)
