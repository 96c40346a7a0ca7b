"""How few atoms describe a recording, whether each stem holds what its name says, and how steadily."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from scipy import signal

import pyrt
from bench import peers, samples, tables
from bench.samples import RATE_HZ, Signal
from bench.scenes import noise_under, scenes
from tests.helpers import flicker, played

METHODS = "pursuit", "joint", "peaks"
BUDGETS = 1, 2, 4, 8, 16, 32, 64
FRAME = 1024
PEER_HOPS = 512, 256
PEER_WINDOWS = [*map(np.hamming, (1023, 2047)), *map(np.blackman, (1023, 2047, 4095))]
CLIP_S = 1.0
HITS = *samples.KICKS, "drum_tom_lo_hard", "sn_dolf"
HIT_BUDGETS = 4, 16, 64, 256, 1024, 4096
SEEDS = 3
SPLITS = {
    "pyrt": lambda x: pyrt.split(x, RATE_HZ),
    "HPSS, tuned": peers.hpss_tuned,
    "HPSS, default": peers.hpss_default,
}
SEMITONES = -5, 0, 7
TREBLE_HZ = 1500
HISS_DB = -40  # pink, under a played line
FADER_DB = -12
HELD = *samples.BASSES, "bass_hard_c", "bass_voxy_c"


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
    scores: dict[str, list[list[list[float]]]] = {}  # for each scene: seed, system, stem
    for seed in range(SEEDS):
        for name, *parts in scenes(folder, seed):
            found = [list(map(ratio_db, parts, split(sum(parts)))) for split in SPLITS.values()]
            scores.setdefault(name, []).append(found)
    means = {name: np.mean(runs, axis=0) for name, runs in scores.items()}
    means["Mean"] = np.mean(list(means.values()), axis=0)
    return tables.table(["Scene", *SPLITS], [[name, *map(slashed, row)] for name, row in means.items()])


def slashed(figures: Iterable[float]) -> str:
    return " / ".join(f"{figure:.1f}" for figure in figures)


def played_table(_: Path) -> str:
    treble = partial(signal.sosfilt, signal.butter(8, TREBLE_HZ, "highpass", fs=RATE_HZ, output="sos"))

    def figures(x: Signal, split: Callable[[Signal], Sequence[Signal]]) -> list[float]:
        tone, _, noise = split(x)
        share = np.sum(treble(noise) ** 2) / np.sum(treble(x) ** 2)
        return [ratio_db(x, tone), ratio_db(treble(x), treble(tone)), 100 * share]

    means = {}
    for name in played.LINES:
        lines = [played.line(name, semitones, RATE_HZ) for semitones in SEMITONES]
        means[name.capitalize()] = np.mean([[figures(x, s) for s in SPLITS.values()] for x in lines], axis=0)
    means["Mean"] = np.mean(list(means.values()), axis=0)
    return tables.table(["Line", *SPLITS], [[name, *map(slashed, row)] for name, row in means.items()])


def flicker_table(folder: Path) -> str:
    def figures(
        clips: list[Signal], onsets_s: list[float], split: Callable[[Signal], Sequence[Signal]]
    ) -> str:
        remixes = (x + (10 ** (FADER_DB / 20) - 1) * split(x)[2] for x in clips)
        jumps = [flicker.jumps_db(x, y, RATE_HZ, onsets_s) for x, y in zip(clips, remixes, strict=True)]
        return slashed(np.percentile(np.concatenate(jumps), [95, 100]))

    rng = np.random.default_rng(0)
    sounds = {}
    for name in played.LINES:
        lines = [played.line(name, semitones, RATE_HZ) for semitones in SEMITONES]
        hissy = [x + noise_under(x, HISS_DB, rng) for x in lines]
        sounds[name.capitalize()] = hissy, [*played.STARTS_S, played.END_S]
    sounds |= {f"`{name}`": ([samples.load(name, folder, CLIP_S)], [0.0, CLIP_S]) for name in HELD}
    rows = [[name, *(figures(*sound, split) for split in SPLITS.values())] for name, sound in sounds.items()]
    return tables.table(["Sound", *SPLITS], rows)


TABLES = {
    "model": ("SRER in dB against atoms a frame", model_table),
    "hits": ("SRER in dB against atoms in one frame over the whole hit", hit_table),
    "stems": ("SDR in dB of tone / transient / noise", stem_table),
    "played": ("SDR in dB of the tone / of its treble / percentage of the treble called noise", played_table),
    "flicker": ("Jump in dB of a band's gain, 95th percentile / worst", flicker_table),
}


if __name__ == "__main__":
    tables.main(__doc__, TABLES, "quality.md")
