"""Stretching, modulation depth, transposition and grouping, on exact tracks."""

from dataclasses import replace

import numpy as np
import pytest
from exact_tracks import HOP, RATE, Note, formant, swing
from scipy.cluster import hierarchy
from scipy.spatial import distance

import pyrt
from pyrt._tracks.transforms.envelope import true_envelope
from pyrt._tracks.transforms.grouping import ward

from support import error_db

FRAME_RATE = RATE / HOP


def jittered(tracks, rng, size):
    def noisy(values):
        return values * np.exp(size * rng.standard_normal(len(values)))

    return replace(
        tracks, partials=[p._replace(freq=noisy(p.freq), amp=noisy(p.amp)) for p in tracks.partials]
    )


@pytest.mark.parametrize("factor", [0.5, 1.3, 2, 4])
@pytest.mark.parametrize(("vibrato", "tremolo"), [(5, 3.3), (2.4, 9)])
def test_a_stretch_keeps_or_scales_the_rates(factor, vibrato, tremolo, rng):
    tracks = jittered(Note(55, 1, (vibrato, 0.02), (tremolo, 0.4), 4).tracks(), rng, 0.001)
    for keep, slower in (True, 1), (False, factor):
        stretched = tracks.stretch(factor, keep_modulation=keep)
        assert stretched.shape == (round(4 * RATE * factor),)
        (partial,) = stretched.partials
        assert swing(partial.freq, FRAME_RATE) == pytest.approx((vibrato / slower, 0.02), rel=0.03)
        assert swing(partial.amp, FRAME_RATE) == pytest.approx((tremolo / slower, 0.4), rel=0.03)


def test_a_wobble_keeps_its_shape_and_late_partials_stay_in_step(rng):
    def wobble(frames):
        return np.exp(sum(np.sin(2 * np.pi * 4.3 * k * frames / FRAME_RATE) / k**1.5 for k in (1, 2, 3)))

    partials = [
        pyrt.Partial(start, np.full(len(frames), 50.0 * k), wobble(frames) / k, np.zeros(len(frames)))
        for k, start in enumerate([0, 13, 71], 1)
        for frames in [np.arange(start, 300)]
    ]
    tracks = jittered(pyrt.Tracks(partials, RATE, HOP, (300 * HOP,)), rng, 0.003)
    for k, partial in enumerate(tracks.stretch(2.5, keep_modulation=True).partials, 1):
        assert error_db(partial.amp, wobble(np.arange(partial.start, partial.end)) / k) < -20


def test_an_attack_a_decay_and_a_change_of_note_are_no_modulation():
    frames = np.arange(250.0)
    freq = 55 * 2 ** (np.clip((frames - 120) / 3, 0, 1) / 4)
    amp = np.minimum(frames / 3, 1) * np.exp(-frames / 80) * np.minimum((250 - frames) / 5, 1)
    tracks = pyrt.Tracks([pyrt.Partial(0, freq, amp, 0 * freq)], RATE, HOP, (250 * HOP,))
    (kept,), (plain,) = (tracks.stretch(2, keep).partials for keep in (True, False))
    assert kept.freq == pytest.approx(plain.freq, rel=0.002)
    assert error_db(kept.amp, plain.amp) < -40


@pytest.mark.parametrize(("vibrato", "tremolo"), [(2, 1), (1, 0.5), (0, 0)])
def test_depths_scale_apart(vibrato, tremolo):
    (partial,) = Note(110, 1, (5, 0.02), (7, 0.2), 3).tracks().scale_modulation(vibrato, tremolo).partials
    assert np.std(np.log(partial.freq)) == pytest.approx(vibrato * 0.02 / np.sqrt(2), abs=3e-4)
    assert np.std(np.log(partial.amp)) == pytest.approx(tremolo * 0.2 / np.sqrt(2), abs=3e-3)


def test_the_true_envelope_rests_on_the_harmonics_and_passes_over_weak_peaks_between():
    freq = np.arange(100.0, 3001, 50)
    amp = formant(freq) * np.where(freq % 100, 0.003, 1)
    hertz, level_db = true_envelope(freq, amp)
    assert np.interp(freq, hertz, level_db) == pytest.approx(20 * np.log10(formant(freq)), abs=2)


@pytest.mark.parametrize("semitones", [-5, 5])
@pytest.mark.parametrize("hertz", [41.2, 98])
def test_a_formant_stays_or_moves_with_a_transposition(hertz, semitones):
    tracks, ratio = (
        Note(hertz, int(4000 / hertz), seconds=0.2, timbre=formant).tracks(),
        2 ** (semitones / 12),
    )
    for keep in True, False:
        freq, amp = np.array([(p.freq[5], p.amp[5]) for p in tracks.transpose(semitones, keep).partials]).T
        assert freq[0] == pytest.approx(hertz * ratio)
        assert error_db(amp, formant(freq if keep else freq / ratio)) < -20


def test_wards_clusters_are_scipys(rng):
    points = rng.standard_normal((30, 3))
    labels = hierarchy.fcluster(hierarchy.linkage(points, "ward"), 4, "maxclust")
    found = ward(distance.squareform(distance.pdist(points)), 4, np.ones(30))
    assert sorted(map(sorted, found)) == sorted(list(np.flatnonzero(labels == n)) for n in range(1, 5))


@pytest.mark.parametrize(
    "vibratos", [[(5, 0.01), (6.2, 0.01)], [(4, 0.02), (5, 0)], [(4, 0.01), (5.5, 0.02), (7, 0.01)]]
)
def test_notes_with_different_vibrato_are_pulled_apart(vibratos, rng):
    notes = [Note(110 * 1.37**i, 15, vibrato).tracks() for i, vibrato in enumerate(vibratos)]
    pooled = [p._replace(phase=0 * p.phase + i) for i, note in enumerate(notes) for p in note.partials]
    groups = jittered(replace(notes[0], partials=pooled), rng, 0.001).group(len(vibratos))
    assert sorted([p.phase[0] for p in group.partials] for group in groups) == [
        [i] * 15 for i in range(len(vibratos))
    ]


def test_empty_tracks_and_single_frames_transform():
    for partials in [], [pyrt.Partial(3, [100.0], [0.0], [0.0])]:
        tracks = pyrt.Tracks(partials, RATE, HOP, (9000,))
        changed = tracks.stretch(0.25, True).transpose(3).scale_modulation(2, 2)
        assert [len(group) for group in changed.group(2)] == [len(partials), 0]
        assert not changed.synthesize().any()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda tracks: tracks.stretch(5), "factor.*0.25 to 4"),
        (lambda tracks: tracks.transpose(np.nan), "semitones.*-48 to 48"),
        (lambda tracks: tracks.scale_modulation(-1), "vibrato.*0 to 8"),
        (lambda tracks: tracks.group(0), "count.*1 to 64"),
    ],
)
def test_a_value_out_of_range_gets_the_range(call, words):
    with pytest.raises(ValueError, match=words):
        call(Note(100, seconds=0.1).tracks())
