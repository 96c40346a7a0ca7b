"""The C core's FFT against NumPy's, and the choice of instruction set."""

import numpy as np
import pytest

from pyrt._native import checked, create, lib, pointer, text

from instruction_sets import SETS

SIZES = [2**bits for bits in range(5, 19)]
# float32 rounds at 6e-8, and an FFT's error grows with the root of log2(size).
TOLERANCE = 3e-7


def make(simd, max_size):
    return create(lib.pyrt_fft_probe_create, lib.pyrt_fft_probe_destroy, simd.encode(), max_size)


@pytest.fixture(scope="module", params=SETS)
def fft(request):
    return make(request.param, SIZES[-1])


def forward(fft, x):
    re, im = np.full((2, len(x) // 2 + 1), np.nan, np.float32)
    lib.pyrt_fft_probe_forward(fft, len(x), pointer(x), pointer(re), pointer(im), 1)
    return re + 1j * im


def inverse(fft, re, im):
    out = np.full(2 * len(re) - 2, np.nan, np.float32)
    lib.pyrt_fft_probe_inverse(fft, len(out), pointer(re), pointer(im), pointer(out), 1)
    return out


def error(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


@pytest.mark.parametrize("size", SIZES)
def test_forward_is_rfft_and_keeps_its_input(fft, size, rng):
    x = rng.standard_normal(size, np.float32)
    before = x.astype(float)
    assert error(forward(fft, x), np.fft.rfft(before)) < TOLERANCE
    assert np.array_equal(x, before)


@pytest.mark.parametrize("size", SIZES)
def test_inverse_is_unscaled_irfft_and_keeps_its_input(fft, size, rng):
    re, im = rng.standard_normal((2, size // 2 + 1), np.float32)
    before = re.astype(float) + 1j * im
    assert error(inverse(fft, re, im), size * np.fft.irfft(before)) < TOLERANCE
    assert np.array_equal(re + 1j * im, before)


@pytest.mark.parametrize("simd", SETS)
@pytest.mark.parametrize("size", [32, 128, 4096])
def test_a_transform_does_not_depend_on_the_largest_size_planned(simd, size, rng):
    x = rng.standard_normal(size, np.float32)
    assert np.array_equal(forward(make(simd, size), x), forward(make(simd, 16384), x))


@pytest.mark.parametrize("value", [None, ""])
def test_the_best_instruction_set_is_the_default(monkeypatch, value):
    monkeypatch.delenv("PYRT_SIMD", raising=False)
    if value is not None:
        monkeypatch.setenv("PYRT_SIMD", value)
    assert text(checked(lib.pyrt_simd)) == SETS[0]


@pytest.mark.parametrize("simd", SETS)
def test_the_environment_forces_an_instruction_set(monkeypatch, simd):
    monkeypatch.setenv("PYRT_SIMD", simd)
    assert text(checked(lib.pyrt_simd)) == simd


@pytest.mark.parametrize("simd", sorted({"avx2", "sse2", "neon", "mmx"} - set(SETS)))
def test_an_instruction_set_that_cannot_run_is_refused_with_the_choices(monkeypatch, simd):
    monkeypatch.setenv("PYRT_SIMD", simd)
    with pytest.raises(ValueError, match=f"PYRT_SIMD must be one of {', '.join(SETS)} .* not '{simd}'"):
        checked(lib.pyrt_simd)
