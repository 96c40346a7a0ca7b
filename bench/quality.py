"""How few atoms describe a recording, and whether each stem holds what its name says."""

from functools import partial
from pathlib import Path

import numpy as np

import pyrt
from bench import peers, samples, tables
from bench.samples import RATE_HZ, Signal
from bench.scenes import scenes

METHODS = "pursuit", "joint", "peaks"
BUDGETS = 1, 2, 4, 8, 16, 32, 64
FRAME = 1024
PEER_HOPS = 512, 256
PEER_WINDOWS = [*map(np.hamming, (1023, 2047)), *map(np.blackman, (1023, 2047, 4095))]
CLIP_S = 1.0
HITS = *samples.KICKS, "drum_tom_lo_hard", "sn_dolf"
HIT_BUDGETS = 4, 16, 64, 256, 1024, 4096
SEEDS = 3


def ratio_db(truth: Signal, estimate: Signal) -> float:
    """SRER for a model, and SDR for a stem."""
    return float(10 * np.log10(np.sum(truth**2) / np.sum((truth - estimate) ** 2)))


def model_db(x: Signal, atoms: int, method: str = "pursuit", frame: int | None = FRAME) -> float:
    return ratio_db(x, pyrt.analyze(x, RATE_HZ, frame=frame, atoms=atoms, method=method).synthesize())


def essentia_db(x: Signal, atoms: int) -> float:
    """At the hop and window that suit this clip best, with two sinusoids of 3 numbers for an atom of 6."""
    return max(
        ratio_db(x, peers.essentia_sines(x, RATE_HZ, partials, window, hop))
        for hop in PEER_HOPS
        if (partials := 2 * atoms * hop // FRAME)
        for window in PEER_WINDOWS
    )


def model_table(folder: Path) -> str:
    systems = {f"`{method}`": partial(model_db, method=method) for method in METHODS}
    rows = []
    for group, names in {"Kicks": samples.KICKS, "Basses": samples.BASSES, "Loops": samples.LOOPS}.items():
        clips = [samples.load(name, folder, CLIP_S) for name in names]
        for system, score in (systems | {"Essentia": essentia_db}).items():
            rows.append([group, system, *(np.mean([score(x, atoms) for x in clips]) for atoms in BUDGETS)])
    return tables.table(["Sounds", "Method", *map(str, BUDGETS)], rows, labels=2)


def hit_table(folder: Path) -> str:
    hits = {name: samples.load(name, folder) for name in HITS}
    rows = [[f"`{name}`", *(model_db(x, k, frame=None) for k in HIT_BUDGETS)] for name, x in hits.items()]
    return tables.table(["Hit", *map(str, HIT_BUDGETS)], rows)


def stem_table(folder: Path) -> str:
    systems = {
        "pyrt": lambda x: pyrt.split(x, RATE_HZ),
        "HPSS, tuned": peers.hpss_tuned,
        "HPSS, default": peers.hpss_default,
    }
    scores: dict[str, list[list[list[float]]]] = {}  # for each scene: seed, system, stem
    for seed in range(SEEDS):
        for name, *parts in scenes(folder, seed):
            found = [list(map(ratio_db, parts, split(sum(parts)))) for split in systems.values()]
            scores.setdefault(name, []).append(found)
    means = {name: np.mean(runs, axis=0) for name, runs in scores.items()}
    means["Mean"] = np.mean(list(means.values()), axis=0)
    rows = [
        [name, *(" / ".join(f"{db:.1f}" for db in stems) for stems in row)] for name, row in means.items()
    ]
    return tables.table(["Scene", *systems], rows)


TABLES = {
    "model": ("SRER in dB against atoms a frame", model_table),
    "hits": ("SRER in dB against atoms in one frame over the whole hit", hit_table),
    "stems": ("SDR in dB of tone / transient / noise", stem_table),
}


if __name__ == "__main__":
    tables.main(__doc__, TABLES, "quality.md")
