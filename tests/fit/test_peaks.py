"""The peaks method against closed forms and direct transforms, and the pursuit against its bound."""

import subprocess
import sys

import numpy as np
import pytest

import pyrt
from pyrt._native import lib, pointer

from support import ROOT, error_db, sonic_pi

RATE = 48000


def times(n):
    return (np.arange(n) - (n - 1) / 2) / n


def table(linear, slope, sweep):
    peak = np.zeros(6)
    lib.pyrt_probe_peak_table(linear, slope, sweep, pointer(peak, "double[]"))
    return peak


def direct(linear, slope, sweep):
    t, step = times(512), 1e-3
    x = np.cos(np.pi * t) ** 2 * (1 + slope * t if linear else np.exp(slope * t))
    spectrum = np.fft.fft(x * np.exp(1j * np.pi * sweep * t**2), 1 << 20)
    top = np.fft.fftfreq(1 << 20, 1 / 512)[abs(spectrum).argmax()]
    phase_cycles = sweep * t**2 / 2 - np.outer(top + step * np.arange(-1, 2), t)
    low, at, high = np.log(np.exp(2j * np.pi * phase_cycles) @ x / 512)
    second = (high - 2 * at + low) / step**2
    return [(high - low).imag / (2 * step), second.imag, second.real, top, at.real, at.imag]


@pytest.mark.parametrize("alpha", [-6.7, -0.7, 0.2, 3.3])
def test_phase_slopes_match_the_closed_forms(alpha):
    exponential = np.pi * (2 / alpha + 4 * alpha / (alpha**2 + 4 * np.pi**2) - 1 / np.tanh(alpha / 2))
    linear = -np.tanh(alpha / 2) * (np.pi**2 - 6) / (3 * np.pi)
    assert table(0, alpha, 0)[0] == pytest.approx(exponential, abs=1e-4)
    assert table(1, 2 * np.tanh(alpha / 2), 0)[0] == pytest.approx(linear, abs=1e-4)


@pytest.mark.parametrize(
    "shape", [(0, 1.3, 0.7), (0, -5.2, 3.3), (0, 9.1, -5.2), (1, -1.9, -2.2), (1, 0.6, 4.1)]
)
def test_table_matches_a_direct_transform(shape):
    assert table(*shape) == pytest.approx(direct(*shape), abs=2e-3)


@pytest.mark.parametrize("n", [256, 1024, 1025, 3001])
@pytest.mark.parametrize(("linear", "alpha", "sweep"), [(0, 3.1, 2.6), (0, -4.4, 3.2), (1, 2.0, -3.1)])
def test_every_field_is_recovered_where_the_bare_peak_is_biased(n, linear, alpha, sweep):
    t, slope = times(n), 2 * np.tanh(alpha / 2) if linear else alpha
    envelope = 1 + slope * t if linear else np.exp(slope * t)
    x = 0.2 * envelope * np.cos(0.9 + 2 * np.pi * (60.3 * t + sweep * t**2 / 2))
    (found,) = pyrt.analyze(x, RATE, frame=None, atoms=1, method="peaks").atoms
    *_, offset, log_gain, phase = direct(linear, slope, sweep)
    assert found["curve"] == linear
    assert found["amp_change"] * np.log(10) / 20 == pytest.approx(alpha, abs=0.02)
    assert found["freq_change"] * n / RATE == pytest.approx(sweep, abs=0.02)
    assert abs(found["freq"] * n / RATE - 60.3) < abs(offset) / 50
    assert abs(found["phase"] - 0.9) < abs(phase) / 50
    assert abs(np.log(found["amp"] / 0.2)) < abs(log_gain + np.log(2)) / 10


@pytest.mark.parametrize("frame", [32, 33, 500])
def test_no_atom_adds_energy(frame):
    x = np.random.default_rng(frame).standard_normal((frame, 2)).cumsum(0) / 100
    models = [pyrt.analyze(x, RATE, frame=frame, atoms=atoms, method="peaks") for atoms in range(1, 12)]
    errors = [0, *(error_db(model.synthesize(), x) for model in models)]
    assert max(np.diff(errors)) < 1e-4
    assert errors[-1] < -6


@pytest.mark.parametrize("name", ["bd_haus", "bd_808", "bd_tek"])
def test_engine_keeps_most_of_a_kick_in_the_tone(name):
    x, rate = sonic_pi(name)
    assert error_db(pyrt.split(x, rate, method="peaks").tone, x) < -10


def test_engine_leaves_noise_out_of_the_tone():
    x = 0.05 * np.random.default_rng(0).standard_normal(RATE)
    assert error_db(x - pyrt.split(x, RATE, method="peaks").tone, x) < -20


def test_pursuit_stays_near_the_cramer_rao_bound():
    # Importing pyrt first keeps the installed package ahead of the source tree.
    code = (
        f"import sys, pyrt; sys.path.append({str(ROOT)!r}); from bench.estimators import excess_db;"
        "print(*excess_db('pursuit', 20), *excess_db('pursuit', 30))"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT / "tests", text=True)
    assert max(abs(float(word)) for word in printed.split()) < 2
