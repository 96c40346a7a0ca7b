"""Resampling of parameters, and partials to samples."""

import numpy as np
import pytest
from exact_tracks import HOP, RATE, Note
from scipy import signal

import pyrt
from pyrt._tracks import burg
from pyrt._tracks.resample import resample, upsample

from support import error_db


def test_the_resampler_gives_raspauds_test_vectors():
    values, positions = np.array([1.0, 2, 3, 4]), np.arange(10) * 2 / 5
    bare = [1, 1.6137736, 1.9491546, 2.0258769, 2.2604038, 3, 3.9590107, 4.2918623, 3.3926178, 1.6040078]
    assert resample(values, positions, centred=False) == pytest.approx(bare, abs=1e-7)
    assert resample(values, positions) == pytest.approx(1 + positions, abs=1e-12)


def test_an_offset_adds_no_ripple_and_upsampling_agrees():
    def track(frames):
        return 1e4 + 30 * frames + np.sin(0.6 * frames)

    positions = np.arange(99 * 4 + 1) / 4
    found = resample(track(np.arange(100.0)), positions)
    assert found == pytest.approx(track(positions), abs=0.02)
    assert found[40:-40] == pytest.approx(track(positions)[40:-40], abs=1e-3)
    assert upsample(track(np.arange(100.0)), 4) == pytest.approx(found, abs=1e-8)


def test_decimation_keeps_the_slow_and_removes_what_would_alias():
    frames, positions = np.arange(400.0), np.arange(50, 350, 3.0)
    found = resample(np.sin(0.2 * frames) + np.sin(2 * frames), positions, step=3)
    assert found == pytest.approx(np.sin(0.2 * positions), abs=0.01)


def test_burg_predicts_a_vibrato_far_better_than_holding_it(rng):
    track = 2000 + 50 * np.sin(2 * np.pi * 4 * np.arange(400) * HOP / RATE) + rng.normal(0, 0.3, 400)
    out, errors = np.empty(4), []
    for now in range(32, 396):
        burg.extrapolate(track[:now], out, burg.scratch(4))
        errors.append([abs(out - track[now : now + 4]), abs(track[now - 1] - track[now : now + 4])])
    predicted, held = np.mean(errors, axis=0)
    assert np.all(predicted < held / 5)
    burg.extrapolate(np.full(9, 440.0), out, burg.scratch(4))
    assert out == pytest.approx(440)


@pytest.mark.parametrize("hop", [HOP, 441.7])
@pytest.mark.parametrize("note", [Note(2000, 1, (5, 0.025), (4, 0.5)), Note(41.2, 30, (6, 0.02), (3, 0.3))])
def test_exact_tracks_of_a_vibrato_resynthesize_it(note, hop):
    assert error_db(note.tracks(hop).synthesize(), note.samples()) < -70


def test_the_sound_passes_through_measured_phases_that_disagree_with_the_frequency(rng):
    phase = 2 * np.pi * 300 * np.arange(20) * HOP / RATE + rng.uniform(-1, 1, 20)
    partial = pyrt.Partial(2, np.full(20, 300), np.ones(20), phase, channel=1)
    out = pyrt.Tracks([partial], RATE, HOP, (30 * HOP, 2)).synthesize()
    assert out[2 * HOP : 22 * HOP : HOP, 1] == pytest.approx(np.cos(phase), abs=1e-5)
    assert abs(np.diff(out[:, 1])).max() < 2 * np.pi * 350 / RATE
    assert not (out[:, 0].any() or out[:HOP].any() or out[22 * HOP :].any())


def test_what_passes_half_the_rate_is_left_out():
    out = Note(9000, 2).tracks().transpose(5, keep_formants=False).synthesize()
    assert abs(signal.hilbert(out))[5000:-5000] == pytest.approx(0.2, rel=0.01)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"freq": [np.nan] * 2}, "freq must be"),
        ({"amp": [1, -1]}, "amp from 0"),
        ({"phase": [0, np.inf]}, "phase must be finite"),
        ({"amp": [1]}, "one length"),
        ({"channel": 1}, "channel must be"),
        ({"start": 0.5}, "start must be"),
    ],
)
def test_an_impossible_edit_is_refused_with_its_partial(edit, words):
    tracks = Note(100, seconds=0.1).tracks()
    tracks.partials.append(pyrt.Partial(0, [1, 1], [1, 1], [0, 0])._replace(**edit))
    with pytest.raises(ValueError, match=f"partial 1: .*{words}"):
        tracks.synthesize()
