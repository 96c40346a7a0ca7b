"""What bench.retune measures. A `Change` is one tool at one setting, and knows what the result should be."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import signal

from bench.samples import RATE_HZ, Signal

_MS = RATE_HZ / 1000
_KICKS = 3
_CLICK = 256  # samples
_NOTE_S = 3.0
# The bands in which the spectra of recordings are compared.
BANDS_HZ = (20, 1000), (1000, 5000)


class Change(NamedTuple):
    apply: Callable[[Signal], Signal]
    ratio: float = 1  # of the frequencies
    factor: float = 1  # of the duration


class Figure(NamedTuple):
    name: str
    value: float
    best: Callable[..., float] = min


def synthetic_figures(change: Change) -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    for _ in range(_KICKS):
        yield from _kick_figures(change, rng)
    for name, notes_hz, wave in [
        ("Saw bass at 41 Hz", [41.2], _saw),
        ("Saw bass at 98 Hz", [98.0], _saw),
        ("Saw bass at 31 Hz", [30.87], _saw),
        ("FM bass at 49 Hz", [49.0], _fm),
        ("Saw chord, A2 C3 E3", [110.0, 130.81, 164.81], _saw),
        ("Saw pad, five notes from C4", [261.63, 311.13, 392.0, 466.16, 587.33], _saw),
    ]:
        x = sum(map(wave, notes_hz)) / len(notes_hz)
        purity = _purity_db(change.apply(x), np.multiply(notes_hz, change.ratio))
        yield Figure(f"{name}: purity, dB", purity, max)
    hiss = 0.1 * rng.standard_normal(round(_NOTE_S * RATE_HZ))
    if change.factor != 1:
        y = _middle(change.apply(hiss))
        yield Figure("White noise: level error, dB", level_error_db(y, hiss))
        yield Figure("White noise: flatness error, dB", abs(_flatness_db(y) - _flatness_db(hiss)))
        yield Figure("White noise: strongest echo, %", 100 * _strongest_echo(y))


def spectrum_errors_db(x: Signal, y: Signal, ratio: float) -> list[float]:
    """In each band, how far y's mean magnitudes are from x's moved by `ratio`, both at unit energy."""
    (hz, before), (_, after) = (
        signal.welch(np.pad(a, 8192), RATE_HZ, nperseg=8192, noverlap=6144, nfft=32768, detrend=False)
        for a in (x, y)
    )
    spectra = np.sqrt([np.interp(hz, hz * ratio, before), after])
    errors = []
    for low, high in BANDS_HZ:
        ideal, found = (a / np.linalg.norm(a) for a in spectra[:, (hz >= low) & (hz < high)])
        errors.append(_db(found - ideal, ideal))
    return errors


def level_error_db(y: Signal, x: Signal) -> float:
    return abs(_db(y, x) - 10 * np.log10(len(y) / len(x)))


def _kick_figures(change: Change, rng: np.random.Generator) -> Iterator[Figure]:
    rest_hz, drop_hz, glide_s = rng.uniform(44, 60), rng.uniform(80, 160), rng.uniform(0.02, 0.035)
    decay_s, start = rng.uniform(0.09, 0.15), 20 * int(rng.integers(500, 600))
    click = 0.1 * np.diff(rng.standard_normal(_CLICK + 1)) * np.exp(-np.arange(_CLICK) / _MS)

    def kick(t: Signal) -> tuple[Signal, Signal]:
        """Envelope and cycles, `t` seconds after the onset."""
        t = np.maximum(t, 0)
        envelope = -0.7 * np.expm1(-t / 0.001) * np.exp(-t / decay_s)
        return envelope, rest_hz * t - drop_hz * glide_s * np.expm1(-t / glide_s)

    envelope, cycles = kick((np.arange(3 * RATE_HZ // 2) - start) / RATE_HZ)
    x = envelope * np.sin(2 * np.pi * cycles)
    x[start : start + _CLICK] += click
    y, onset = change.apply(x), round(start * change.factor)

    def ideal_at(index: Signal) -> tuple[Signal, Signal]:
        envelope, cycles = kick((index - onset) / RATE_HZ / change.factor)
        return envelope, cycles * change.factor * change.ratio

    low, envelope = _filtered(y, 1000, "lowpass"), ideal_at(np.arange(len(y)))[0]
    body = (envelope > 0.07) & (np.arange(len(y)) > onset + 20 * _MS)
    envelope_db = 20 * np.log10(abs(signal.hilbert(low))[body] / envelope[body])
    # From one rising zero crossing to the next, the ideal kick should make one cycle too.
    rising = np.flatnonzero(body[:-1] & (low[:-1] < 0) & (low[1:] >= 0))
    cents = 1200 * np.log2(np.diff(ideal_at(rising + low[rising] / (low[rising] - low[rising + 1]))[1]))
    yield Figure("Kick: envelope error, dB rms", np.sqrt(np.mean(envelope_db**2)))
    yield Figure("Kick: pitch error, cents", np.median(abs(cents)))
    span, gap = round(50 * _MS), round(_MS)
    yield Figure("Kick: pre-echo, dB", _db(y[onset - span : onset - gap], y[onset : onset + span]))

    # The click is compared at the lag where it fits best, so that timing and shape are told apart.
    found = _filtered(y, 3000, "highpass")[onset - span : onset + span]
    ideal = _filtered(x, 3000, "highpass")[start - span : start + span]
    lag = int(np.argmax(signal.correlate(found, ideal, "same"))) - span
    yield Figure("Kick: click kept, SDR dB", -_db(found - np.roll(ideal, lag), ideal), max)
    if change.factor != 1:
        yield Figure("Kick: onset error, ms", abs(_half_energy(found) - _half_energy(ideal)) / _MS)


def _half_energy(x: Signal) -> int:
    """The sample by which half the energy has passed."""
    energy = np.cumsum(np.square(x, dtype=float))
    return int(np.searchsorted(energy, energy[-1] / 2))


def _phase(hz: float) -> Signal:
    return 2 * np.pi * hz * np.arange(round(_NOTE_S * RATE_HZ)) / RATE_HZ


def _saw(hz: float) -> Signal:
    """With its harmonics up to 5 kHz."""
    phase = _phase(hz)
    return 0.3 * sum(np.sin(k * phase) / k for k in range(1, int(5000 / hz) + 1))


def _fm(hz: float) -> Signal:
    """About 45 harmonics."""
    return 0.4 * np.sin(_phase(hz) + 40 * np.sin(_phase(hz)))


def _middle(x: Signal) -> Signal:
    return x[len(x) // 8 : -len(x) // 8]


def _purity_db(y: Signal, notes_hz: Signal) -> float:
    """Energy within 3 Hz of a harmonic of any of the notes, over all the rest."""
    y = _middle(y)
    magnitudes = abs(np.fft.rfft(y * np.kaiser(len(y), 13)))
    hz = np.fft.rfftfreq(len(y), 1 / RATE_HZ)[:, np.newaxis]
    near = (abs(hz - np.maximum(np.round(hz / notes_hz), 1) * notes_hz) < 3).any(axis=1)
    return _db(magnitudes[near], magnitudes[~near])


def _flatness_db(x: Signal) -> float:
    """Geometric over arithmetic mean of the power in frames of 2,048, from 100 Hz to 16 kHz."""
    hz, _, power = signal.spectrogram(x.astype(float), RATE_HZ, "hann", 2048)
    power = power[(hz > 100) & (hz < 16000)]
    return float(10 * np.mean(np.log10(power).mean(axis=0) - np.log10(power.mean(axis=0))))


def _strongest_echo(x: Signal) -> float:
    """The largest autocorrelation at lags of 1 to 100 ms. Repeated noise sounds metallic."""
    products = signal.correlate(x, x)[len(x) - 1 :]
    return float(abs(products[round(_MS) : round(100 * _MS)]).max() / products[0])


def _filtered(x: Signal, hz: float, kind: str) -> Signal:
    return signal.sosfiltfilt(signal.butter(6, hz, kind, fs=RATE_HZ, output="sos"), x)


def _db(part: Signal, whole: Signal) -> float:
    """No lower than -120 dB, where float32 rounding begins."""
    ratio = np.sum(np.square(part, dtype=float)) / np.sum(np.square(whole, dtype=float))
    return float(10 * np.log10(max(ratio, 1e-12)))
