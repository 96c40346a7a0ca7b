"""Tracking, from audio to partials and back."""

import numpy as np
import pytest
import soundfile
from exact_tracks import RATE, Note, formant, swing
from scipy import signal
from sounds import at, click, coloured_noise, level_db

import pyrt
from pyrt._tracks.analysis.peaks import find_peaks
from pyrt.cli import main

from support import error_db, sonic_pi

METHODS = ["mq", "lp", "hfc"]
INSIDE = slice(RATE // 5, -RATE // 5)


def harmonic(x, hertz, width):
    """Its frequency and amplitude, by demodulation."""
    t = np.arange(len(x)) / RATE
    low_pass = signal.butter(6, width, fs=RATE, output="sos")
    z = 2 * signal.sosfiltfilt(low_pass, x * np.exp(-2j * np.pi * hertz * t))[INSIDE]
    return hertz + np.diff(np.unwrap(np.angle(z))) * RATE / (2 * np.pi), abs(z)


def test_a_peak_gives_a_decaying_chirps_values_at_the_centre():
    t = (np.arange(4000) - 2000) / RATE
    x = (0.3 * np.exp(-20 * t) * np.cos(1 + 2 * np.pi * (1234.5 * t + 900 * t**2))).astype(np.float32)
    peaks = find_peaks(np.column_stack([0 * x, x]), 1, RATE, 2001, np.array([2000]), 1e-3)
    assert list(peaks.sinusoidal) == [True]
    assert [*peaks.freq, *peaks.amp, *peaks.phase] == pytest.approx([1234.5, 0.3, 1], abs=0.002)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("note", [Note(2000, 1, (4, 0.025), (3, 0.3)), Note(40, 15, (5, 0.01), (3, 0.3))])
def test_each_harmonic_is_one_partial(note, method, rng):
    x = note.samples()
    tracks = pyrt.track(x + 1e-3 * rng.standard_normal(len(x)), RATE, method)
    whole = [p for p in tracks.partials if method != "mq" or len(p.freq) > 20]  # it may leave a fragment
    assert sorted(np.median(p.freq) / note.hertz for p in whole) == pytest.approx(
        range(1, note.harmonics + 1), rel=0.01
    )
    assert error_db(tracks.synthesize()[INSIDE], x[INSIDE]) < -33


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("hertz", [40, 55, 220])
def test_a_note_of_150_ms_is_tracked(hertz, method):
    x = np.pad(Note(hertz, 6, seconds=0.15).samples(), 9001)
    tracks = pyrt.track(x, RATE, method)
    assert sorted(np.median(p.freq) / hertz for p in tracks.partials) == pytest.approx(range(1, 7), rel=0.02)
    assert error_db(tracks.synthesize(), x) < -12


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("slope", [0, -3])
def test_noise_is_kept_out(slope, method):
    x = coloured_noise(slope)
    assert level_db(pyrt.track(x, 48000, method).synthesize(), x) < -25


@pytest.mark.parametrize("rate", [8000, 192000])
def test_channels_are_tracked_apart_at_any_rate(rate):
    x = 0.5 * np.sin(2 * np.pi * np.outer(np.arange(rate) / rate, [60, 900]))
    x[100] = np.nan
    tracks = pyrt.track(x, rate)
    assert [(p.channel, round(np.median(p.freq))) for p in tracks.partials] == [(0, 60), (1, 900)]
    assert tracks.synthesize().shape == x.shape


def test_a_recorded_bass_resynthesizes():
    x, rate = sonic_pi("bass_thick_c")
    assert error_db(pyrt.track(x, rate).synthesize(), x) < -18


@pytest.mark.parametrize(
    "x", [np.zeros(0), np.zeros((0, 2)), np.zeros(5000), np.ones(3), np.full(99, np.inf)]
)
def test_no_sound_has_no_partials(x):
    tracks = pyrt.track(x, RATE)
    assert (len(tracks), tracks.synthesize().shape) == (0, x.shape)
    assert np.isfinite(pyrt.stretch(x, RATE, 2, keep_modulation=True)).sum() == 2 * x.size


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "pursuit"}, "method.*mq, lp, hfc"),
        ({"window": 10}, "window.*64 to 131072"),
        ({"window": 512, "hop": 600}, "hop.*8 to 512"),
        ({"floor_db": 3}, "floor_db.*-200 to 0"),
        ({"windows": 512}, "did you mean 'window'"),
    ],
)
def test_a_wrong_option_is_named(options, words):
    with pytest.raises(ValueError, match=words):
        pyrt.track(np.zeros(100), RATE, **options)


@pytest.mark.parametrize("factor", [0.6, 2])
@pytest.mark.parametrize("hertz", [41.2, 110, 440])
def test_a_stretch_of_audio_keeps_vibrato_and_tremolo(hertz, factor):
    x = Note(hertz, 8, (5, 0.02), (3.3, 0.3), seconds=3).samples()
    y = pyrt.stretch(x, RATE, factor, keep_modulation=True)
    assert len(y) == round(len(x) * factor)
    for k in 1, 4:
        freq, amp = harmonic(y, k * hertz, hertz / 2)
        (vibrato_hz, vibrato), (tremolo_hz, tremolo) = (
            swing(freq[::100], RATE / 100),
            swing(amp[::100], RATE / 100),
        )
        assert (vibrato_hz, tremolo_hz) == pytest.approx((5, 3.3), rel=0.03)
        assert (vibrato, tremolo) == pytest.approx((0.02, 0.3), rel=0.1)


@pytest.mark.parametrize("hertz", [49, 53, 110])
def test_keeping_modulation_keeps_the_attack_and_leaves_no_dip_behind_it(hertz):
    note = Note(hertz, 1, (5, 0.02)).samples()
    x = at(note + at(click(), 0, len(note)), 9000, 2 * RATE)
    y = pyrt.stretch(x, RATE, 2, keep_modulation=True)
    assert level_db(y[:17900], y) < -60
    assert error_db(y[18000:18400], x[9000:9400]) < -20
    assert abs(signal.hilbert(y))[21000 : 3 * RATE] == pytest.approx(0.2, rel=0.15)


def test_the_command_keeps_modulation_and_takes_the_settings(tmp_path):
    soundfile.write(tmp_path / "in.wav", Note(110, 3, (5, 0.02)).samples(), RATE)
    flags = "--factor 2 --keep-modulation --pitch 2 --output-db -6".split()
    assert main(["stretch", str(tmp_path / "in.wav"), str(tmp_path / "out.wav"), *flags]) == 0
    freq, amp = harmonic(soundfile.read(tmp_path / "out.wav")[0], 123.47, 50)
    assert swing(freq[::100], RATE / 100)[0] == pytest.approx(5, rel=0.03)
    assert (freq.mean(), amp.mean()) == pytest.approx((123.47, 0.1), rel=0.01)


@pytest.mark.parametrize("semitones", [-5, 5])
@pytest.mark.parametrize("hertz", [55, 98])
def test_a_tracked_formant_stays_within_a_semitone(hertz, semitones):
    def centre_hz(x):
        hz, power = signal.welch(x, RATE, nperseg=16384)
        near = (hz > 450) & (hz < 1400)
        return np.average(hz[near], weights=power[near])

    x = Note(hertz, int(3000 / hertz), (5, 0.005), timbre=formant).samples()
    y = pyrt.track(x, RATE).transpose(semitones).synthesize()
    assert harmonic(y, hertz * 2 ** (semitones / 12), 15)[1].mean() > 0.005
    assert 12 * np.log2(centre_hz(y) / centre_hz(x)) == pytest.approx(0, abs=0.5)


@pytest.mark.parametrize("hertz", [(110, 151), (196, 277), (82, 233)])
def test_two_overlapping_notes_are_pulled_apart(hertz):
    notes = Note(hertz[0], 8, (4.5, 0.01), seconds=3), Note(hertz[1], 8, (6.3, 0.012), seconds=3)
    sounds = notes[0].samples(), 0.7 * notes[1].samples()
    groups = pyrt.track(sum(sounds), RATE).group(2)
    right = total = 0
    for group, own, other, sound in zip(groups, hertz, hertz[::-1], sounds, strict=True):
        assert error_db(group.synthesize()[INSIDE], sound[INSIDE]) < error_db(sum(sounds), sound) - 7
        for partial in group.partials:
            to_own, to_other = (
                abs(np.median(partial.freq) - f * np.arange(1, 9)).min() for f in (own, other)
            )
            if max(to_own, to_other) > 20:  # closer harmonics are one peak
                total += len(partial.freq)
                right += len(partial.freq) * (to_own < to_other)
    assert right / total > 0.95


def test_a_filters_wobble_keeps_its_rate_in_harmonics_that_it_silences():
    t = np.arange(2 * RATE) / RATE
    cutoff_hz = 400 * 2 ** (2 * np.sin(2 * np.pi * 4 * t))
    x = sum(
        0.3 / k * np.sin(2 * np.pi * 98 * k * t) / np.hypot(1, (98 * k / cutoff_hz) ** 4)
        for k in range(1, 20)
    )
    y = pyrt.stretch(x, RATE, 2, keep_modulation=True)
    for k in 3, 15:
        (found_hz, found), (_, expected) = (
            swing(harmonic(z, 98 * k, 45)[1][::100], RATE / 100) for z in (y, x)
        )
        assert found_hz == pytest.approx(4, rel=0.03)
        assert found == pytest.approx(expected, rel=0.15)
