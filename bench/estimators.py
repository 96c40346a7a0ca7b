"""Each method's error against the Cramer-Rao bound: python -m bench.estimators [--write]"""

import argparse

import numpy as np
from numpy.typing import NDArray

import pyrt
from bench import tables

RATE, LENGTH = 48000, 1025
FIELDS = ("freq", "amp", "amp_change", "freq_change", "phase")
Floats = NDArray[np.float64]


def atom(values: Floats) -> Floats:
    """An exponential atom with these FIELDS."""
    freq, amp, change_db, sweep, phase = values
    t = (np.arange(LENGTH) - (LENGTH - 1) / 2) / LENGTH
    cycles = (freq * t + sweep * t**2 / 2) * LENGTH / RATE
    return np.asarray(amp * 10 ** (change_db * t / 20) * np.cos(phase + 2 * np.pi * cycles))


def bound(values: Floats, sigma: float) -> Floats:
    """The least variance of each field in white noise: the diagonal of the inverse Fisher matrix."""
    step = 1e-5
    slopes = np.array([atom(values + d) - atom(values - d) for d in step * np.eye(len(FIELDS))]) / (2 * step)
    return np.asarray(sigma**2 * np.diag(np.linalg.inv(slopes @ slopes.T)))


def excess_db(method: str, snr_db: float, trials: int = 300) -> Floats:
    """Mean squared error over the bound, for all FIELDS but the phase. The joint method gets steady tones."""
    rng = np.random.default_rng(0)
    moving = method != "joint"
    truths, frames, bounds = [], [], []
    for _ in range(trials):
        change_db, sweep = rng.choice([-1, 1]) * rng.uniform(12, 24), rng.uniform(-100, 100)
        values = np.array(
            [rng.uniform(2000, 16000), 0.1, moving * change_db, moving * sweep, rng.uniform(0, 7)]
        )
        clean = atom(values)
        sigma = float(clean.std()) * 10 ** (-snr_db / 20)
        truths.append(values)
        frames.append(clean + sigma * rng.standard_normal(LENGTH))
        bounds.append(bound(values, sigma))
    found = np.concatenate(
        [pyrt.analyze(x, RATE, frame=LENGTH, atoms=1, method=method, floor_db=-120).atoms for x in frames]
    )
    errors = np.column_stack([found[field] for field in FIELDS]) - truths
    ratios = np.mean(errors**2 / bounds, axis=0)[:4]
    if not moving:
        # With no change to estimate, the bounds are the steady tone's (Rife and Boorstyn, 1974).
        variance = 0.1**2 / 2 * 10 ** (-snr_db / 10)
        steady = [
            24 * variance / (0.1**2 * LENGTH) * (RATE / (2 * np.pi * LENGTH)) ** 2,
            2 * variance / LENGTH,
        ]
        ratios = np.append(np.mean(errors[:, :2] ** 2, axis=0) / steady, [np.nan, np.nan])
    return np.asarray(10 * np.log10(ratios))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    tables.add_write_argument(parser)
    page = tables.DOCS / "quality.md" if parser.parse_args().write else None
    rows = [
        [method, str(snr_db), *("" if np.isnan(x) else float(x) for x in excess_db(method, snr_db))]
        for method in ("pursuit", "peaks", "joint")
        for snr_db in (0, 20, 40, 60)
    ]
    header = ["Method", "SNR, dB", "Frequency", "Amplitude", "Amplitude change", "Sweep"]
    tables.report("bound", tables.table(header, rows), page)


if __name__ == "__main__":
    main()
