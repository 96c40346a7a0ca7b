"""Ducking beside LSP's sidechain multiband compressor, and alignment beside the best fixed delay."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile

import pyrt
from bench import tables
from bench.sidechain_scenes import BEAT, RATE, Array, Scene, band, beats, scenes

Ducker = Callable[[Array, Array, float], Array]

LSP = "http://lsp-plug.in/plugins/lv2/sc_mb_compressor_mono"
LOW_HZ, GROWL_HZ = 120, 300
DEPTH_DB = 9
DUCKED_HITS = 2  # few, because lv2apply runs LSP no faster than it plays
LOOKAHEAD_MS = 10
UNDER_S = 0, 0.08
LONGEST_DELAY_S = 0.025


def lsp(x: Array, key: Array, amount: float) -> Array:
    """Two bands, of which the lower is keyed. `amount` lowers its threshold from 0 to -60 dB."""
    controls = {
        "cbe_4": 0,
        "cbe_6": 0,
        "sf_2": LOW_HZ,
        "envb": 0,
        "sce_0": 1,
        "cr_0": 4,
        "at_0": 1,
        "rt_0": 10,
    }
    settings = {**controls, "sla_0": LOOKAHEAD_MS, "al_0": 1000**-amount}
    latency = RATE * LOOKAHEAD_MS // 1000
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "in.wav"), Path(folder, "out.wav")
        soundfile.write(source, np.pad(np.c_[x, key], ((0, latency), (0, 0))), RATE, "FLOAT")
        flags = [word for name, value in settings.items() for word in ("-c", name, str(value))]
        subprocess.run(["lv2apply", "-i", source, "-o", result, *flags, LSP], check=True)
        return np.asarray(soundfile.read(result)[0][latency:])


def ours(x: Array, key: Array, amount: float) -> Array:
    return pyrt.render(x, RATE, sidechain=key, duck_db=24 * amount)


def gain_db(
    y: Array, x: Array, span_s: tuple[float, float], hertz: tuple[float, float] = (0, LOW_HZ)
) -> float:
    after, before = (np.sum(beats(band(z, *hertz), *span_s) ** 2) for z in (y, x))
    return float(10 * np.log10(after / before))


def matched(ducker: Ducker, x: Array, key: Array) -> tuple[float, Array]:
    """The amount that takes DEPTH_DB from under the kick, by the secant method, and the result."""
    last, last_db, amount = 0.1, 0.0, 0.45
    for _ in range(8):
        y = ducker(x, key, amount)
        db = -gain_db(y, x, UNDER_S)
        if abs(db - DEPTH_DB) < 0.1 or (amount == 1 and db < DEPTH_DB):
            return amount, y
        step = (DEPTH_DB - db) * (amount - last) / (db - last_db)
        last, last_db, amount = amount, db, float(np.clip(amount + step, 0, 1))
    raise SystemExit(f"No setting ducks by {DEPTH_DB} dB")


def duck_figures(ducker: Ducker, scene: Scene) -> list[float]:
    x, key = (z[: (DUCKED_HITS + 1) * BEAT] for z in (scene.bass, scene.kick))
    amount, y = matched(ducker, x, key)
    return [
        *(gain_db(y, x, span) for span in (UNDER_S, (0, 0.01), (-0.03, -0.005), (0.2, 0.45))),
        gain_db(y, x, UNDER_S, (LOW_HZ, GROWL_HZ)),
        gain_db(y, x, UNDER_S, (GROWL_HZ, RATE)),
        gain_db(ducker(x / 8, key / 8, amount), x / 8, UNDER_S),
    ]


def ducking(folder: Path) -> str:
    if not shutil.which("lv2apply"):
        raise SystemExit("This needs lv2apply and LSP: apt install lilv-utils lsp-plugins-lv2")
    tools: dict[str, Ducker] = {"pyrt": ours, "LSP": lsp}
    rows = [
        [scene.name, name, *(f"{figure:z.1f}" for figure in duck_figures(ducker, scene))]
        for scene in scenes(folder)
        if scene.for_ducking
        for name, ducker in tools.items()
    ]
    figures = "Under", "Landing", "Before", "Between", "Low mids", "Growl", "Quiet"
    return tables.table(["Scene", "Tool", *figures], rows, labels=2)


def sum_db(bass: Array, kick: Array) -> Array:
    """For each hit, the energy of the sum over the sum of the energies. Both are low-passed already."""
    both, one, other = (np.sum(beats(z, 0, 0.2) ** 2, axis=1) for z in (bass + kick, bass, kick))
    return np.asarray(10 * np.log10(both / (one + other)))


def alignment(folder: Path) -> str:
    rows = []
    longest = round(LONGEST_DELAY_S * RATE)
    for scene in scenes(folder):
        bass, kick = (band(z, 0, LOW_HZ) for z in (scene.bass, scene.kick))
        fixed = (
            sum_db(sign * np.roll(bass, n), kick) for n in range(-longest, longest, 16) for sign in (1, -1)
        )
        found = [
            sum_db(bass, kick),
            max(fixed, key=lambda hits: float(hits.mean())),
            sum_db(band(pyrt.render(scene.bass, RATE, sidechain=scene.kick, align=1), 0, LOW_HZ), kick),
            sum_db(bass, band(pyrt.render(scene.kick, RATE, sidechain=scene.bass, align=1), 0, LOW_HZ)),
        ]
        rows.append([scene.name, *(f"{hits.mean():z.1f} / {hits.min():z.1f}" for hits in found)])
    return tables.table(["Scene", "Untouched", "Best fixed", "pyrt on the bass", "pyrt on the kick"], rows)


if __name__ == "__main__":
    makers = {
        "ducking": ("Change of the bass, in dB", ducking),
        "alignment": ("Gain of the sum in dB, for the mean hit and the worst", alignment),
    }
    tables.main(__doc__, makers, "shaping.md")
