"""What prediction adds to the nearest frequency, and tracking at its limits."""

import numpy as np
import pytest
from exact_tracks import HOP, RATE, Note

import pyrt
from pyrt._tracks.analysis.assembly import members, partials_of
from pyrt._tracks.analysis.linking import link
from pyrt._tracks.analysis.peaks import Peaks

PREDICTIVE = ["lp", "hfc"]
FRAMES = np.arange(200)


def vibrato(depth_hz):
    phase = 2 * np.pi * 5 * FRAMES * HOP / RATE
    return np.array([FRAMES, 2000 + depth_hz * np.sin(phase), 0.1 + 0.03 * np.sin(0.7 * phase)])


def linked(table, method):
    frame, freq, amp = np.ascontiguousarray(table[:, np.lexsort(table[1::-1])])
    peaks = Peaks(np.searchsorted(frame, np.arange(len(FRAMES) + 1)), freq, amp, 0 * freq, freq > 0)
    return link(peaks, method, 40, HOP / RATE), peaks


@pytest.mark.parametrize("method", ["mq", *PREDICTIVE])
def test_crossing_partials_keep_their_identity_only_with_prediction(method):
    t = np.arange(RATE) / RATE
    x = 0.1 * np.sin(2 * np.pi * 1500 * t) + 0.2 * np.sin(2 * np.pi * (500 * t + 1000 * t**2))
    partials = pyrt.track(x, RATE, method, window=2048).partials
    ends = sorted([p.freq[10], p.freq[75]] for p in partials if p.start == 0 and p.end > 75)
    sweep = [500 + 2000 * frame * HOP / RATE for frame in (10, 75)]
    kept = len(ends) == 2 and np.allclose(ends, [sweep, [1500, 1500]], atol=2)
    assert kept == (method != "mq")


@pytest.mark.parametrize("method", PREDICTIVE)
def test_a_gap_is_bridged_along_the_vibrato(method):
    whole = vibrato(80)
    table = np.delete(whole, range(95, 103), axis=1)  # half a cycle, from one side to the other
    (partial,) = partials_of(*linked(table, method), HOP / RATE, 40, 7, 0)
    assert partial.freq[95:103] == pytest.approx(whole[1, 95:103], abs=25)  # the phases are not the vibrato's
    assert len(partial.freq) == len(FRAMES)


@pytest.mark.parametrize("method", ["mq", *PREDICTIVE])
def test_added_peaks_mislead_only_the_nearest_frequency(method, rng):
    true = vibrato(30)
    false = [FRAMES[20::2], *(rng.uniform(row.min(), row.max(), 90) for row in true[1:])]
    links, peaks = linked(np.hstack([true, false]), method)
    tracks = members(links, peaks, 7)
    held = max(np.isin(peaks.freq[own["peak"]], true[1]).sum() for own in tracks)
    assert (len(tracks) == 1, held >= 190) == (method != "mq",) * 2


@pytest.mark.parametrize("method", ["mq", *PREDICTIVE])
def test_a_prediction_vouches_for_peaks_too_wide_for_a_sinusoid(method):
    peaks = linked(vibrato(10), method)[1]._replace(sinusoidal=FRAMES < 40)
    (own,) = members(link(peaks, method, 40, HOP / RATE), peaks, 7)
    assert len(own) == (40 if method == "mq" else len(FRAMES))


def test_hfc_leaves_out_lone_outliers():
    table = vibrato(30)
    table[1, 40::20] += 30
    links, peaks = linked(table, "hfc")
    (own,) = members(links, peaks, 7)
    assert list(np.flatnonzero(own["peak"] < 0)) == list(FRAMES[40::20])


def assert_finite(tracks, x):
    assert all(np.isfinite([p.freq, p.amp, p.phase]).all() for p in tracks.partials)
    y = tracks.synthesize()
    assert y.shape == x.shape
    assert np.isfinite(y).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("gain", [1e-42, 1e-18, 1, 4e9, 3e38])
def test_hostile_signals_give_finite_partials(gain, rng):
    n = np.arange(9000)
    tone = np.sin(0.1 * n)
    spoiled = np.where(n % 700 == 0, np.nan, np.where(n % 1100 == 0, -np.inf, tone))
    for x in (
        n**0,
        (-1.0) ** n,
        n == 4000,
        np.sign(tone),
        spoiled,
        rng.uniform(-1, 1, 9000),
        np.sin(n**2 / 3e3),
    ):
        for method in "mq", *PREDICTIVE:
            assert_finite(pyrt.track(float(gain) * x, RATE, method, floor_db=-200, min_seconds=0), x)


@pytest.mark.parametrize("rate", [8000, 192000])
@pytest.mark.parametrize(("window", "hop"), [(64, 8), (65, 65), (4095, 8), (131072, 8000)])
def test_extreme_windows_and_hops_give_finite_partials(window, hop, rate):
    x = Note(5000, 2, seconds=max(0.1, window / RATE)).samples()
    for method in "mq", *PREDICTIVE:
        tracks = pyrt.track(x, rate, method, window=window, hop=hop, min_seconds=0)
        assert len(tracks)
        assert_finite(tracks, x)
