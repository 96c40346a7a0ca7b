"""What tracks are for: resynthesis, stretching, transposing and grouping, each on seeded notes."""

from collections.abc import Callable

import numpy as np
from scipy import signal

import pyrt
from bench import tables
from bench.samples import RATE_HZ, Signal
from bench.tracks_notes import played, snr_db, steady

INSIDE = slice(RATE_HZ // 5, -RATE_HZ // 5)
SEEDS = range(8)


def _bass_hz(rng: np.random.Generator) -> float:
    return float(41.2 * 2 ** rng.uniform(0, 3))


def exact_db(rng: np.random.Generator) -> list[float]:
    note = steady(_bass_hz(rng), 8, rng.uniform(4, 7), rng.uniform(0.005, 0.02))
    return [snr_db(note.tracks().synthesize()[INSIDE], note.samples()[INSIDE])]


def stretch_errors(rng: np.random.Generator) -> list[float]:
    """In percent, of the rate and the depth. The fundamental is demodulated, with no use of tracks."""
    hertz, depth = _bass_hz(rng), rng.uniform(0.005, 0.02)
    y = pyrt.stretch(steady(hertz, 8, 5, depth).samples(), RATE_HZ, 2, keep_modulation=True)
    low_pass = signal.butter(6, hertz / 2, fs=RATE_HZ, output="sos")
    z = signal.sosfiltfilt(low_pass, y * np.exp(-2j * np.pi * hertz * np.arange(len(y)) / RATE_HZ))[INSIDE]
    shares = np.diff(np.unwrap(np.angle(z)))[::100] * RATE_HZ / (2 * np.pi * hertz)
    window, size = np.hanning(len(shares)), 64 * len(shares)
    spectrum = abs(np.fft.rfft(shares * window, size)) * 2 / window.sum()
    return [
        100 * abs(spectrum.argmax() * RATE_HZ / 100 / size / 5 - 1),
        100 * abs(spectrum.max() / depth - 1),
    ]


def formant_drift(rng: np.random.Generator) -> list[float]:
    """In semitones, of the centre of power around a resonance: the larger of up and down."""
    hertz, formant_hz = 41.2 * 2 ** rng.uniform(0, 1.5), rng.uniform(600, 1200)

    def centre_hz(x: Signal) -> float:
        hz, power = signal.welch(x, RATE_HZ, nperseg=16384)
        return float(np.average(hz, weights=power * (hz > formant_hz / 1.75) * (hz < formant_hz * 1.75)))

    note = played(rng, hertz, int(3500 / hertz), 5, 0.005, seconds=2)
    x = note._replace(
        timbre=lambda f: 0.05 / np.hypot(1 - (f / formant_hz) ** 2, f / formant_hz / 4)
    ).samples()
    tracks = pyrt.track(x, RATE_HZ)
    moved = [centre_hz(tracks.transpose(semitones).synthesize()) for semitones in (-5, 5)]
    return [abs(12 * np.log2(np.divide(moved, centre_hz(x)))).max()]


def grouped_right(rng: np.random.Generator) -> list[float]:
    """In percent of the partials' frames. Harmonics within 20 Hz of the other note's make one peak."""
    hertz = rng.uniform(80, 200) * np.array([1, 2 ** (rng.choice([3, 4, 6, 8, 10, 11]) / 12)])
    rates = rng.permutation([rng.uniform(4, 5), rng.uniform(6, 7)])
    x = sum(played(rng, f, 8, rate, 0.01).samples() for f, rate in zip(hertz, rates, strict=True))
    counts = np.zeros((2, 2))
    for label, group in enumerate(pyrt.track(x, RATE_HZ).group(2)):
        for partial in group.partials:
            distances = abs(np.median(partial.freq) - np.outer(hertz, range(1, 9))).min(axis=1)
            counts[label, distances.argmin()] += len(partial.freq) * (distances.max() > 20)
    return [100 * max(counts.trace(), counts[::-1].trace()) / counts.sum()]


# Each figure has a name, and the function that picks its worst value.
MEASURES: dict[Callable[[np.random.Generator], list[float]], list[tuple[str, Callable[..., float]]]] = {
    exact_db: [("Resynthesis from exact tracks, dB", min)],
    stretch_errors: [
        ("5 Hz vibrato stretched by 2: rate off, %", max),
        ("The same: depth off, %", max),
    ],
    formant_drift: [("Formant's drift under a shift of 5, semitones", max)],
    grouped_right: [("Two notes grouped right, %", min)],
}


def table() -> str:
    rows = []
    for measure, figures in MEASURES.items():
        found = np.array([measure(np.random.default_rng(seed)) for seed in SEEDS])
        for (name, worst), values in zip(figures, found.T, strict=True):
            rows.append([name, f"{np.median(values):.2f}", f"{worst(values):.2f}"])
    return tables.table(["Figure", "Median", "Worst"], rows)
