"""How the cost grows with the settings and the sound."""

from functools import partial
from pathlib import Path

import numpy as np

import pyrt
from bench import samples, tables
from bench.samples import RATE_HZ
from bench.speed.timing import best_seconds, music, spread

OVER_A_SOUND = {
    "`split`": pyrt.split,
    "`render`, `pitch=3`": partial(pyrt.render, pitch=3),
    "`stretch`": partial(pyrt.stretch, factor=1.25),
    "`transcribe`": pyrt.transcribe,
    "`transcribe`, `voices=4`": partial(pyrt.transcribe, voices=4),
}


def growth_table(folder: Path) -> str:
    x = music(folder, 0.25)
    split = partial(pyrt.split, rate=RATE_HZ)
    sweeps = {
        "`atoms`": {n: partial(split, x, atoms=n) for n in (8, 16, 32, 64, 128, 256)},
        "`atoms` in `analyze`": {
            n: partial(pyrt.analyze, x, RATE_HZ, atoms=n) for n in (8, 16, 32, 64, 128, 256)
        },
        "`frame`": {n: partial(split, x, frame=n) for n in (128, 256, 512, 1024, 2048, 4096, 8192)},
        "`channels`": {n: partial(split, spread(x, n)) for n in (1, 2, 4, 8)},
    }
    whole = music(folder)
    for name, job in OVER_A_SOUND.items():
        job(whole, RATE_HZ)  # the first call may compile
        sweeps[f"Seconds in {name}"] = {
            n: partial(job, np.resize(whole, n * RATE_HZ), RATE_HZ) for n in (9, 72)
        }
    rows = []
    for name, jobs in sweeps.items():
        times = best_seconds(*jobs.values(), runs=3)
        rows.append([name, " / ".join(map(str, jobs)), " / ".join(f"{t / times[0]:.2f}" for t in times)])
    return tables.table(["Varied", "Values", "Cost"], rows, labels=3)


def dense_table(folder: Path) -> str:
    layers = [samples.load(name, folder, 1.5) for name in (*samples.LOOPS, "bass_trance_c", "guit_em9")]
    x = (sum(np.resize(layer, 3 * RATE_HZ) for layer in layers) / len(layers)).astype(np.float32)
    jobs = {
        "Engine": partial(pyrt.split, x, RATE_HZ, atoms=256),
        "`analyze`": partial(pyrt.analyze, x, RATE_HZ, atoms=256),
    }
    speeds = len(x) / RATE_HZ / np.array(best_seconds(*jobs.values(), runs=3))
    return tables.table(["Job", "Times real time"], zip(jobs, speeds, strict=True))
