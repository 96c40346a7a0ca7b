"""Time-stretching."""

import tracemalloc

import numpy as np
import pytest
import soundfile
from scipy import signal
from sounds import RATE, at, click, coloured_noise, kick, kick_envelope, level_db, saw, seconds
from spectra import off_harmonics_db, ratio, treble

import pyrt
from pyrt._stretch import stretched
from pyrt.cli import main

from support import error_db, kick_and_bass, run_pyrt, sonic_pi

FACTORS = [0.25, 0.8, 1.5, 4]


@pytest.mark.parametrize("factor", [0.25, 0.5, 1, 1.001, 3.3, 4])
@pytest.mark.parametrize("shape", [(0,), (1,), (5, 2), (1025,), (3001, 3)])
def test_the_length_is_exact(shape, factor):
    y = pyrt.stretch(np.random.default_rng(0).uniform(-1, 1, shape), 44100, factor)
    assert y.shape == (round(shape[0] * factor), *shape[1:])
    assert y.dtype == np.float32
    assert np.all(abs(y) < 4)


@pytest.mark.parametrize("factor", [0.2, 4.1, 0, -1, float("nan"), float("inf")])
def test_a_factor_out_of_range_gets_the_range(factor):
    with pytest.raises(ValueError, match=r"factor.*0\.25 to 4"):
        pyrt.stretch(kick(), RATE, factor)


def test_a_pitch_out_of_range_gets_the_range():
    with pytest.raises(ValueError, match=r"pitch.*-12 to 12"):
        pyrt.stretch(kick(), RATE, 2, pitch=13)


def test_a_factor_of_one_is_render():
    x = kick_and_bass(channels=2)
    assert np.array_equal(pyrt.stretch(x, RATE, 1, pitch=2), pyrt.render(x, RATE, pitch=2))


@pytest.mark.parametrize("pitch", [0, -4])
@pytest.mark.parametrize("factor", FACTORS)
def test_hits_land_at_their_scaled_times_with_their_clicks_whole(factor, pitch):
    starts, hit = [0, 25001, 52345], kick() + at(click(), 0, len(kick()))
    y = pyrt.stretch(sum(at(hit, start, 80000) for start in starts), RATE, factor, pitch=pitch)
    bright, expected = treble(y, 3000), treble(hit, 3000)[:400]
    for start in (round(start * factor) for start in starts):
        near = range(max(start - 12, 0), start + 13)
        assert min(error_db(bright[i : i + 400], expected) for i in near) < -20
        assert level_db(y[max(start - 400, 0) : max(start - 80, 0)], hit) < -60


@pytest.mark.parametrize("factor", FACTORS)
def test_an_attack_is_copied(factor):
    x, rate = sonic_pi("bd_haus")
    y, onset = pyrt.stretch(x, rate, factor), np.argmax(abs(x[:, 0]) > 0.1)
    near = range(max(round(onset * factor) - 50, 0), round(onset * factor) + 50)
    assert min(error_db(y[i : i + rate // 100], x[onset : onset + rate // 100]) for i in near) < -25


@pytest.mark.parametrize("factor", [0.5, 2, 4])
def test_a_kick_decays_at_the_scaled_speed(factor):
    y = pyrt.stretch(at(kick(), 4000, 30000), RATE, factor)
    t = np.arange(len(y)) / factor / RATE - 4000 / RATE
    body = (t > 0.07) & (t < 0.3)
    assert error_db(abs(signal.hilbert(y))[body], kick_envelope(t[body])) < -30


@pytest.mark.parametrize(("factor", "pitch"), [(0.25, 0), (0.7, 5), (2, 0), (4, -7)])
def test_a_bass_keeps_its_harmonics_and_its_level(factor, pitch):
    x = saw(55, 1.7 / factor, top_hz=6000)
    y = pyrt.stretch(x, RATE, factor, pitch=pitch)
    assert off_harmonics_db(y, 55 * ratio(pitch)) < -40
    assert 20 * np.log10(y.std() / x.std()) == pytest.approx(0, abs=0.3)


def test_a_bass_goes_on_unbroken_under_clicks():
    x = 0.3 * np.sin(2 * np.pi * 61 * seconds(1)) + sum(at(click(), i, RATE) for i in range(7000, RATE, 9000))
    envelope = abs(
        signal.hilbert(
            signal.sosfiltfilt(signal.butter(4, 200, fs=RATE, output="sos"), pyrt.stretch(x, RATE, 1.7))
        )
    )
    assert envelope[RATE // 4 : -RATE // 4] == pytest.approx(0.3, rel=0.06)


def flatness(x):
    """Of short spectra from 2 to 16 kHz: exp(-0.577) for Gaussian noise, and less if it rings."""
    hertz, _, power = signal.spectrogram(x, RATE, "hann", 4096)
    power = power[(hertz > 2000) & (hertz < 16000)]
    power /= signal.savgol_filter(power.mean(axis=1), 101, 1)[:, np.newaxis]
    return np.exp(np.mean(np.log(power)))


@pytest.mark.parametrize("slope", [0, -3])
@pytest.mark.parametrize("factor", FACTORS)
def test_noise_keeps_its_spectrum_and_does_not_ring(factor, slope):
    x = coloured_noise(slope, 2 / min(factor, 1))
    y = pyrt.stretch(x, RATE, factor)
    octaves = [np.add.reduceat(signal.welch(z, RATE, nperseg=2048)[1], 2 ** np.arange(2, 10)) for z in (x, y)]
    assert 10 * np.log10(octaves[1] / octaves[0]) == pytest.approx(0, abs=1.5)
    assert flatness(y) == pytest.approx(np.exp(-np.euler_gamma), rel=0.06)


def test_stereo_keeps_its_image():
    x = kick_and_bass()
    y = pyrt.stretch(np.column_stack([x, -0.5 * x]), RATE, 1.6, pitch=2)
    assert error_db(y[:, 1], -0.5 * y[:, 0]) < -40


def test_the_gains_and_the_mix_apply():
    x = kick_and_bass()
    plain, shifted = (pyrt.stretch(x, RATE, 1.5, pitch=pitch) for pitch in (0, 3))
    assert error_db(pyrt.stretch(x, RATE, 1.5, pitch=3, mix=0.5), (plain + shifted) / 2) < -60
    assert error_db(pyrt.stretch(x, RATE, 1.5, output_db=-6), plain * 10 ** (-6 / 20)) < -30
    assert np.array_equal(pyrt.stretch(x, RATE, 1.5, pitch=3, tone_db=6, bypass=True), plain)
    quiet = pyrt.stretch(x, RATE, 1.5, noise_db=-90, transient_db=-90)
    assert level_db(treble(quiet, 3000), treble(plain, 3000)) < -15


def test_how_the_sound_is_cut_makes_no_difference():
    x = kick_and_bass(channels=2)
    pieces = stretched(pyrt.Engine(RATE), np.split(x, [0, 1, 700, 701, 9000]), 2.5)
    assert np.array_equal(np.concatenate(list(pieces)), pyrt.stretch(x, RATE, 2.5))


def test_the_command_streams_a_file(tmp_path):
    x = np.tile(kick_and_bass(1, rate=8000), 120)
    soundfile.write(tmp_path / "in.wav", x, 8000, "PCM_24")
    tracemalloc.start()
    status = main(["stretch", str(tmp_path / "in.wav"), str(tmp_path / "out.wav"), "--factor", "1.25"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert status == 0
    assert peak < x.nbytes
    expected = pyrt.stretch(soundfile.read(tmp_path / "in.wav")[0], 8000, 1.25)
    assert error_db(soundfile.read(tmp_path / "out.wav")[0], expected) < -100


def test_the_command_shows_its_progress_on_a_terminal(tmp_path, monkeypatch):
    soundfile.write(tmp_path / "in.wav", kick(), RATE)
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    done = run_pyrt("stretch", tmp_path / "in.wav", tmp_path / "out.wav", "--factor", 2)
    assert done.returncode == 0
    assert "100%" in done.stderr


def test_the_command_refuses_a_wrong_factor(tmp_path, capsys):
    assert main(["stretch", "in.wav", str(tmp_path / "out.wav"), "--factor", "9"]) == 2
    assert "0.25 to 4" in capsys.readouterr().err
