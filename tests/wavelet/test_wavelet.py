"""SegUWT against PyWavelets' filters and SciPy's convolution."""

import copy
import itertools
import threading

import numpy as np
import pytest
import pywt
from scipy import signal

from pyrt import SegUWT
from pyrt._native import NULL, lib, text

from instruction_sets import SETS

NAMES = [name for name in pywt.wavelist(kind="discrete") if name != "dmey"]
SETTINGS = [("haar", 1), ("haar", 10), ("db4", 5), ("sym8", 7), ("coif17", 4), ("bior3.5", 6), ("rbio2.2", 3)]


@pytest.fixture(params=SETS)
def simd(request, monkeypatch):
    monkeypatch.setenv("PYRT_SIMD", request.param)


def error_db(found, expected):
    return 20 * np.log10(np.linalg.norm(found - expected) / np.linalg.norm(expected) + 1e-30)


def convolve(x, taps, level):
    return signal.fftconvolve(x, np.kron(taps, np.eye(1, 2**level)[0]))[: len(x)]


def expected_bands(x, name, levels):
    filters, low, rows = pywt.Wavelet(name), x.astype(float), []
    for level in range(levels):
        rows.append(convolve(low, filters.dec_hi, level))
        low = convolve(low, filters.dec_lo, level)
    return np.array([*rows, low])


def assert_transforms_and_inverts(name, levels, rng):
    uwt = SegUWT(name, levels)
    latency = (2**levels - 1) * (pywt.Wavelet(name).dec_len - 1)
    assert uwt.latency == latency
    x = rng.standard_normal(2 * latency + 1001, np.float32)
    bands = uwt.forward(x)
    assert bands.dtype == np.float32
    assert error_db(bands, expected_bands(x, name, levels)) < -120, name
    assert error_db(uwt.inverse(bands), np.r_[np.zeros(latency), x[:-latency]]) < -120, name


def test_the_known_wavelets_are_those_of_pywavelets_that_invert():
    names = itertools.takewhile(lambda name: name != NULL, map(lib.pyrt_wavelet_name, itertools.count()))
    assert sorted(map(text, names)) == sorted(NAMES)
    assert lib.pyrt_wavelet_name(-1) == NULL


@pytest.mark.usefixtures("simd")
def test_every_wavelet_convolves_as_scipy_does_and_gives_the_input_back(rng):
    for name in NAMES:
        assert_transforms_and_inverts(name, 2, rng)


@pytest.mark.usefixtures("simd")
@pytest.mark.parametrize(("name", "levels"), [*SETTINGS, ("db10", 10)])
def test_deep_levels_convolve_as_scipy_does_and_give_the_input_back(name, levels, rng):
    assert_transforms_and_inverts(name, levels, rng)


def test_the_bands_are_pywavelets_stationary_transform_delayed(rng):
    x = rng.standard_normal(512, np.float32)
    bands = SegUWT("db4", 3).forward(np.tile(x, 2))[:, 512:]
    theirs = pywt.swt(x.astype(float), "db4", 3, trim_approx=True)[::-1]
    for band, row, level in zip(bands, theirs, [1, 2, 3, 3], strict=True):
        assert error_db(band, np.roll(row, 4 * (2**level - 1))) < -120  # theirs centres the 8 taps


@pytest.mark.usefixtures("simd")
def test_the_inverse_of_edited_bands_is_the_synthesis_filter_bank(rng):
    filters, bands = pywt.Wavelet("bior2.4"), rng.standard_normal((4, 2000), np.float32)
    low = bands[3].astype(float)
    for level in (2, 1, 0):
        late = np.r_[np.zeros((8 - 2 ** (level + 1)) * (filters.dec_len - 1)), bands[level]][:2000]
        low = (convolve(low, filters.rec_lo, level) + convolve(late, filters.rec_hi, level)) / 2
    assert error_db(SegUWT("bior2.4", 3).inverse(bands), low) < -120


@pytest.mark.usefixtures("simd")
@pytest.mark.parametrize(("name", "levels"), SETTINGS)
def test_the_cut_into_blocks_changes_no_bit(name, levels, rng):
    def cuts():
        return np.cumsum(rng.permutation([*range(41), *[1] * 50, 255, 256, 257, 1000]))

    x = rng.standard_normal(5000, np.float32)
    whole, cut = SegUWT(name, levels), SegUWT(name, levels)
    bands = whole.forward(x)
    assert np.array_equal(np.hstack([cut.forward(block) for block in np.split(x, cuts())]), bands)
    pieces = [cut.inverse(block) for block in np.split(bands, cuts(), axis=1)]
    assert np.array_equal(np.hstack(pieces), whole.inverse(bands))


def test_reset_makes_it_as_new(rng):
    x, uwt = rng.standard_normal(1027, np.float32), SegUWT("db4", 5)
    bands = uwt.forward(x)
    out = uwt.inverse(bands)
    uwt.reset()
    assert np.array_equal(uwt.forward(x), bands)
    assert np.array_equal(uwt.inverse(bands), out)


@pytest.mark.usefixtures("simd")
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_value_that_is_not_finite_counts_as_zero(bad, rng):
    values, hit = rng.standard_normal((4, 303), np.float32), np.arange(303) % 7 == 1
    spoiled, zeroed = np.where(hit, bad, values), np.where(hit, 0, values)
    assert np.array_equal(SegUWT("db2", 3).forward(spoiled[0]), SegUWT("db2", 3).forward(zeroed[0]))
    assert np.array_equal(SegUWT("db2", 3).inverse(spoiled), SegUWT("db2", 3).inverse(zeroed))


def test_empty_blocks_give_empty_results():
    uwt = SegUWT("haar", 2)
    assert uwt.forward([]).shape == (3, 0)
    assert uwt.inverse(np.zeros((3, 0))).shape == (0,)


def test_any_layout_of_the_same_numbers_gives_the_same_result(rng):
    values = rng.integers(-9, 9, (3, 50)).astype(np.float32)
    for bands in (values.astype(float), np.asfortranarray(values), values.astype(int), values.tolist()):
        assert np.array_equal(SegUWT("db2", 2).inverse(bands), SegUWT("db2", 2).inverse(values))
    for block in (values[0, :, None], np.asfortranarray(values)[0], values[0].tolist()):
        assert np.array_equal(SegUWT("db2", 2).forward(block), SegUWT("db2", 2).forward(values[0]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: SegUWT("db39", 3), "wavelet must be haar, db1 to db38, .* not 'db39'"),
        (lambda: SegUWT("db4\0", 3), "wavelet must be a name"),
        (lambda: SegUWT(None, 3), "wavelet must be a name"),
        (lambda: SegUWT("db4", 0), "levels must be .*1 to 10, not 0"),
        (lambda: SegUWT("db4", 11), "levels must be .*1 to 10, not 11"),
        (lambda: SegUWT("db4", 2.5), "levels must be .*1 to 10, not 2.5"),
        (lambda: SegUWT("db4", 2).forward(np.zeros((16, 2))), r"one channel, not shape \(16, 2\)"),
        (lambda: SegUWT("db4", 2).inverse(np.zeros((16, 3))), r"shape \(3, n\), not \(16, 3\)"),
        (lambda: SegUWT("db4", 2).inverse(np.zeros(3)), r"shape \(3, n\), not \(3,\)"),
        (lambda: SegUWT("db4", 2).inverse(np.zeros((3, 4), complex)), "real numbers, not complex128"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_copy_that_would_share_the_history_is_refused():
    with pytest.raises(TypeError, match="cannot be copied"):
        copy.copy(SegUWT("haar", 1))


def test_a_second_thread_is_refused_while_the_first_works():
    uwt, block, refusals = SegUWT("coif17", 3), np.zeros(100_000, np.float32), []

    def work():
        for _ in range(2000):
            if refusals:
                return
            try:
                uwt.forward(block)
            except RuntimeError as error:
                refusals.append(str(error))

    other = threading.Thread(target=work)
    other.start()
    work()
    other.join()
    assert set(refusals) == {"this SegUWT is in use in another thread"}
    assert not uwt.forward(block).any()
