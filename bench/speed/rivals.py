"""pyrt beside other libraries, and beside the method as its thesis gives it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import pyrt
from bench import peers, tables
from bench.quality import model_db, ratio_db
from bench.samples import RATE_HZ, Signal
from bench.speed.timing import Job, best_seconds, clips, music

_WAVELET, _LEVELS, _BLOCK = "db4", 5, 4096
_THESIS_ATOMS = 32


def wavelet_job(x: Signal) -> Job:
    uwt, blocks = pyrt.SegUWT(_WAVELET, _LEVELS), [x[i : i + _BLOCK] for i in range(0, len(x), _BLOCK)]
    return lambda: [uwt.inverse(uwt.forward(block)) for block in blocks]


def peer_table(folder: Path) -> str:
    import pywt

    x = music(folder)
    x = x[: len(x) // _BLOCK * _BLOCK]

    def pywavelets() -> Signal:
        return pywt.iswt(pywt.swt(x, _WAVELET, _LEVELS, trim_approx=True), _WAVELET)

    def on_music(function: Callable[..., object], *arguments: float, **keywords: float) -> Job:
        return partial(function, x, RATE_HZ, *arguments, **keywords)

    # The peers' shifters are given silence around the music, so ours is given as much.
    padded = np.pad(x, peers.MARGIN)
    # Our job, and each peer's name and job.
    contests = {
        "Wavelet round trip": (wavelet_job(x), [("PyWavelets", pywavelets)]),
        "Whole split": (
            on_music(pyrt.split),
            [("Essentia's analysis alone", on_music(peers.essentia_analysis))],
        ),
    }
    for semitones in 3, -5:
        contests[f"Pitch shift by {semitones}"] = (
            partial(pyrt.render, padded, RATE_HZ, pitch=semitones),
            [
                ("Rubber Band R3", on_music(peers.rubber_band_shift, semitones)),
                ("Signalsmith", on_music(peers.signalsmith, semitones)),
            ],
        )
    contests["Stretch by 1.25"] = (
        partial(pyrt.stretch, padded, RATE_HZ, 1.25),
        [
            ("Rubber Band R3", on_music(peers.rubber_band_stretch, 1.25)),
            ("Signalsmith", on_music(peers.signalsmith, factor=1.25)),
        ],
    )
    rows, length_s = [], len(x) / RATE_HZ
    for name, (job, others) in contests.items():
        ours, *times = best_seconds(job, *(other for _, other in others))
        for (peer, _), theirs in zip(others, times, strict=True):
            rows.append([name, peer, length_s / ours, length_s / theirs, f"{theirs / ours:.2f}"])
    return tables.table(["Job", "Peer", "pyrt", "The peer", "Ratio"], rows, labels=2)


def thesis_table(folder: Path) -> str:
    from bench.speed.mop import FRAME, pursue

    sounds = clips(folder, 0.5)
    length_s = sum(map(len, sounds)) / RATE_HZ

    def row(neighbours: int) -> list[str | float]:
        goal_db = np.mean([ratio_db(x, pursue(x, _THESIS_ATOMS, neighbours)) for x in sounds])
        atoms = 1
        while (found_db := np.mean([model_db(x, atoms) for x in sounds])) < goal_db:
            atoms += 1
        ours, theirs = best_seconds(
            lambda: [pyrt.analyze(x, RATE_HZ, frame=FRAME, atoms=atoms) for x in sounds],
            lambda: [pursue(x, _THESIS_ATOMS, neighbours) for x in sounds],
            runs=3,
        )
        fits = f"{goal_db:.1f} dB, {_THESIS_ATOMS} atoms", f"{found_db:.1f} dB, {atoms} atoms"
        speeds = length_s / theirs, length_s / ours, theirs / ours
        return [str(neighbours), *fits, *speeds]

    header = ["Neighbours", "numba's fit", "pyrt's fit", "numba", "pyrt", "Ratio"]
    return tables.table(header, map(row, (0, 16)))
