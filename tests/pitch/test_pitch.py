"""The live pitch shift."""

import numpy as np
import pytest
from scipy import signal
from similarity import spectrogram_error_db
from sounds import (
    RATE,
    at,
    band_noise,
    click,
    coloured_noise,
    fm_bass,
    kick,
    kick_envelope,
    level_db,
    saw,
    seconds,
)
from spectra import off_harmonics_db, ratio, spectrum, treble

import pyrt

from support import error_db, known_fault, sonic_pi


@pytest.mark.parametrize("semitones", [-12, -5, 0.3, 4, 12])
def test_a_kick_keeps_its_envelope_and_its_click(semitones):
    x = at(kick(), 5000, 30000) + at(click(), 5000, 30000)
    y = pyrt.render(x, RATE, pitch=semitones)
    body = slice(6500, 15000)
    found, expected = signal.hilbert(y)[body], signal.hilbert(at(kick(ratio(semitones)), 5000, 30000))[body]
    envelope = kick_envelope(seconds(0.45))[1500:10000]
    cents = 1200 * np.log2(np.ptp(np.unwrap(np.angle(found))) / np.ptp(np.unwrap(np.angle(expected))))
    assert abs(cents) < 10
    assert error_db(abs(found), envelope) < -28
    assert error_db(treble(y, 3000), treble(x, 3000)) < -25
    assert level_db(y[:4950], x) < -70


@pytest.mark.parametrize("semitones", [-7, 5])
@pytest.mark.parametrize(("sound", "hertz"), [(saw, 41.2), (saw, 98), (fm_bass, 49)])
def test_every_harmonic_of_a_bright_bass_moves(sound, hertz, semitones):
    x = sound(hertz, 1.7)
    y = pyrt.render(x, RATE, pitch=semitones)
    assert off_harmonics_db(y, hertz * ratio(semitones)) < -42
    assert abs(level_db(y, x)) < 0.2


def test_a_bass_without_its_fundamental_moves_whole():
    x = sum(0.2 * np.sin(2 * np.pi * 55 * k * seconds(1.7) + k * k) / k for k in range(2, 9))
    assert off_harmonics_db(pyrt.render(x, RATE, pitch=-3), 55 * ratio(-3)) < -45


def test_clicks_do_not_disturb_the_bass_under_them():
    bass = saw(55, 1.7, top_hz=600)
    clicks = sum(at(click(start), start, len(bass)) for start in range(9000, 80000, 6000))
    y = pyrt.render(bass + clicks, RATE, pitch=3)
    assert off_harmonics_db(y - clicks, 55 * ratio(3)) < -35


def test_a_kick_and_the_bass_under_it_both_move():
    def scene(factor):
        return 0.6 * saw(82 * factor, 1.7, top_hz=700 * factor) + at(kick(factor), 36000, round(1.7 * RATE))

    def magnitudes(x):
        return abs(signal.stft(x, nperseg=4096, noverlap=3584)[2][:, 20:-20])

    y = pyrt.render(scene(1), RATE, pitch=4)
    assert error_db(magnitudes(y), magnitudes(scene(ratio(4)))) < -15


def test_only_partials_below_the_limit_move():
    x = sum(0.2 * np.sin(2 * np.pi * hertz * seconds(1.7)) for hertz in (60, 500))
    magnitudes = spectrum(pyrt.render(x, RATE, pitch=12, pitch_below_hz=200))
    assert magnitudes[[120, 500]] == pytest.approx(spectrum(x)[[60, 500]], rel=0.01)
    assert magnitudes[[60, 1000]].max() < 0.01 * magnitudes[500]


def test_the_limit_divides_the_harmonics_of_one_note():
    x = saw(55, 1.7, top_hz=4000)
    before, after = spectrum(x), spectrum(pyrt.render(x, RATE, pitch=12 * np.log2(1.2), pitch_below_hz=190))
    low, high = np.array([55, 110, 165]), np.array([220, 275, 550, 2200])
    assert 20 * np.log10(after[[66, 132, 198, *high]] / before[[*low, *high]]) == pytest.approx(0, abs=1)
    assert level_db(after[low], before[low]) < -40


@pytest.mark.parametrize("semitones", [-5, 3])
@pytest.mark.parametrize("notes_hz", [(82.41, 123.47), (110, 138.59, 164.81)], ids=["fifth", "triad"])
def test_every_note_of_a_chord_moves(notes_hz, semitones):
    def chord(factor):
        return sum(saw(hertz * factor, top_hz=1500 * factor) for hertz in notes_hz) / 3

    assert spectrogram_error_db(pyrt.render(chord(1), RATE, pitch=semitones), chord(ratio(semitones))) < -13


@pytest.mark.parametrize("frame", [128, 1024])
@pytest.mark.parametrize("semitones", [-5, 4])
def test_the_noise_fader_takes_hiss_off_a_shifted_bass(semitones, frame):
    x = saw(55, top_hz=1000) + 0.003 * band_noise(20, 20000, 1)
    full, lower, muted = (
        treble(pyrt.render(x, RATE, pitch=semitones, noise_db=db, frame=frame), 4000)[12000:-6000]
        for db in (0, -12, -90)
    )
    assert level_db(lower, full) == pytest.approx(-12, abs=1)
    assert level_db(muted, full) < -20


def test_partials_shifted_past_the_nyquist_frequency_do_not_alias():
    x = sum(0.2 * np.sin(2 * np.pi * hertz * seconds(1.7)) for hertz in (1000, 15000))
    assert off_harmonics_db(pyrt.render(x, RATE, pitch=12), 2000) < -40
    assert spectrum(pyrt.render(x, RATE, pitch=12))[[15000, 18000]].max() < 0.001 * spectrum(x).max()


@pytest.mark.parametrize("name", ["bd_klub", "bd_tek", "drum_heavy_kick"])
def test_a_recorded_kick_keeps_its_click(name):
    """Every stem sounds, because the tone carries whatever a shift changes."""
    x, rate = sonic_pi(name)
    x, attack = np.pad(x[:, 0], 4000), slice(3950, 4000 + rate // 100)
    assert error_db(treble(pyrt.render(x, rate, pitch=-2), 3000)[attack], treble(x, 3000)[attack]) < -25


def test_a_pulse_that_passes_for_a_kick_moves_whole_below_its_click():
    """The split gives much of the first pulse to the transient."""
    x, rate = sonic_pi("bass_hit_c")
    x, n = x[: rate // 4, 0], rate // 50
    shifted = pyrt.render(np.pad(x, 4000), rate, pitch=12 * np.log2(4 / 5))[4000:]
    found, ideal = (
        abs(np.fft.rfft(y[:n] * np.hanning(2 * n)[n:], rate))[:1200]
        for y in (shifted, signal.resample_poly(x, 5, 4))
    )
    assert error_db(found, ideal) < -25


def test_a_shift_changes_nothing_while_the_tone_is_muted():
    x, rate = sonic_pi("bd_tek")
    assert np.array_equal(pyrt.render(x, rate, pitch=5, tone_db=-90), pyrt.render(x, rate, tone_db=-90))


def test_hiss_is_not_shifted():
    hiss = coloured_noise(0, 1)
    assert error_db(pyrt.render(hiss, RATE, pitch=5), hiss) < -25


def test_half_wet_is_the_mean_of_dry_and_wet():
    x = at(kick(), 700, 20000) + at(click(), 700, 20000)
    assert error_db(pyrt.render(x, RATE, pitch=-4, mix=0.5), (x + pyrt.render(x, RATE, pitch=-4)) / 2) < -120


def test_a_shift_adds_no_latency_and_ignores_the_block_size():
    x = at(kick() + saw(70, 0.45), 300, 20000)
    engines = [pyrt.Engine(RATE, channels=1, pitch=pitch) for pitch in (0, 3, 3)]
    cuts = np.sort(np.random.default_rng(0).integers(len(x), size=300))
    assert engines[0].latency == engines[1].latency
    assert np.array_equal(
        engines[1].process(x), np.concatenate([engines[2].process(b) for b in np.split(x, cuts)])
    )


@pytest.mark.parametrize("semitones", [-5, 3])
@pytest.mark.parametrize(
    "name", ["bd_808", "bd_haus", "bd_tek", "bd_zome", "drum_heavy_kick", "bass_hit_c", "bass_thick_c"]
)
def test_a_hit_comes_out_the_same_wherever_it_falls_and_at_sample_zero(name, semitones):
    x, rate = sonic_pi(name)
    x = x[:10000, 0]
    first, *others = (
        pyrt.render(at(x, start, 13000), rate, pitch=semitones)[start : start + 10000]
        for start in (0, 137, 411, 700, 901, 1020, 2500)
    )
    assert max(error_db(other, first) for other in others) < -15
    # That time holds one pulse of bass_hit_c, which loses 0.75 dB by being shorter when raised.
    assert abs(level_db(first[:1000], x[:1000])) < (2 if name == "bass_hit_c" else 1.5)


def test_stereo_keeps_its_image_and_its_mono_sum():
    x, rate = sonic_pi("bass_thick_c")
    x = x[:rate, 0]
    panned = pyrt.render(np.column_stack([x, 0.4 * x]), rate, pitch=3)
    assert error_db(panned[:, 1], 0.4 * panned[:, 0]) < -60
    wide = np.column_stack([x, np.roll(x, 60)])
    y = pyrt.render(wide, rate, pitch=3)
    for weights in ([1, 1], [1, -1], [1, 0]):
        assert abs(level_db(y @ weights, wide @ weights)) < 0.2


@pytest.mark.parametrize(
    ("rate", "frame"), [(8000, 128), (22050, 512), (48000, 128), (96000, 8192), (192000, 4096)]
)
def test_a_shift_works_at_any_rate_and_frame(rate, frame):
    y = pyrt.render(0.5 * np.sin(2 * np.pi * 110 * np.arange(rate) / rate), rate, pitch=7, frame=frame)[
        rate // 4 : -rate // 4
    ]
    phase = 2 * np.pi * 110 * ratio(7) * np.arange(len(y)) / rate
    assert abs(2 * np.mean(y * np.exp(-1j * phase))) == pytest.approx(0.5, rel=0.02)


def test_a_pitch_out_of_range_gets_the_range():
    with pytest.raises(ValueError, match=r"pitch.*-12 to 12"):
        pyrt.render(kick(), RATE, pitch=13)


@pytest.mark.parametrize(
    "gap_ms", [known_fault(12, reason="the notes' onsets are dated 32 samples apart"), 25, 40]
)
def test_gated_notes_start_as_cleanly_as_they_did(gap_ms):
    length = 6000 - 48 * gap_ms
    x = np.tile(
        np.pad(saw(55, top_hz=600)[:length] * signal.windows.tukey(length, 0.05), (0, 48 * gap_ms)), 6
    )
    y = pyrt.render(x, RATE, pitch=4).reshape(6, 6000)
    assert max(error_db(note[:3000], y[0, :3000]) for note in y[1:]) < -15
