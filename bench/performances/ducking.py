"""Whether a played bass ducks under a key's kicks alone, beside ffmpeg's keyed compressor."""

from itertools import product
from pathlib import Path

import numpy as np
from scipy import signal

import pyrt
from bench import tables
from bench.performances import ffmpeg, measures, takes
from bench.samples import Signal

DUCK_DB = 9
COMPRESSORS = [ffmpeg.Setting(*values) for values in product((40, 80), (2, 20), (30, 120))]
THRESHOLDS_DB = -60, 0  # all that ffmpeg allows
HALVINGS = 7
SAME_DEPTH_DB = 0.5


def bass_under(folder: Path, key: takes.Take) -> takes.Take:
    """An equal share of each line in turn, as loud as the key in the low band. It has the key's onsets."""

    def low_rms(x: Signal) -> float:
        return float(np.std(measures.below(x, key.rate, measures.DUCKED_HZ)))

    lines = takes.basses(folder)
    shares = [line.first(len(key.audio) / key.rate / len(lines)) for line in lines]
    parts = [signal.resample_poly(share.audio, key.rate, share.rate) for share in shares]
    audio = np.concatenate([part / low_rms(part) for part in parts if part.any()] or [np.zeros(0)])
    if not audio.size:
        raise takes.Missing("every bass line starts with silence")
    return takes.Take("basses", np.resize(audio, len(key.audio)) * low_rms(key.audio), key.rate, key.onsets)


def best_compressor(
    bass: takes.Take, key: Signal, kicks: measures.Depths, others: measures.Depths, depth_db: float
) -> tuple[ffmpeg.Setting, Signal] | None:
    """Of the settings that can give `depth_db` under the kicks, the one that ducks least elsewhere."""
    thresholds = np.full(len(COMPRESSORS), np.mean(THRESHOLDS_DB))
    step_db = np.ptp(THRESHOLDS_DB) / 4
    for _ in range(HALVINGS):
        settings = [s._replace(threshold_db=at) for s, at in zip(COMPRESSORS, thresholds, strict=True)]
        outputs = list(ffmpeg.keyed(ffmpeg.COMPRESSOR, settings, bass.audio, key, bass.rate))
        excess_db = np.array([kicks.db(y).mean() - depth_db for y in outputs])
        thresholds += step_db * np.sign(excess_db)
        step_db /= 2
    matched = [(settings[i], outputs[i]) for i in np.flatnonzero(abs(excess_db) <= SAME_DEPTH_DB)]

    def rank(y: Signal) -> tuple[float, float]:
        """Many tie under the other drums. The one that best ducks its worst kick then wins."""
        return round(others.db(y).mean(), 1), -kicks.db(y).min()

    return min(matched, key=lambda tried: rank(tried[1]), default=None)


def rows_for(name: str, bass: takes.Take, key: takes.Take, has_ffmpeg: bool) -> list[list[str | float]]:
    kicks, others = measures.Depths(bass, key.onsets["kick"]), measures.Depths(bass, takes.other_onsets(key))

    def figures(y: Signal) -> list[float]:
        return [kicks.db(y).mean(), kicks.db(y).min(), others.db(y).mean(), others.db(y).max()]

    ours = figures(pyrt.render(bass.audio, bass.rate, sidechain=key.audio, duck_db=DUCK_DB))
    rows: list[list[str | float]] = [[name, "pyrt", f"`duck_db={DUCK_DB}`", *ours]]
    if has_ffmpeg:
        if best := best_compressor(bass, key.audio, kicks, others, ours[0]):
            rows.append([name, "ffmpeg", str(best[0]), *figures(best[1])])
        else:
            rows.append([name, "ffmpeg", "None gives that depth", "", "", "", ""])
    return rows


def ducking_table(folder: Path) -> str:
    scenes = [(name, bass_under(folder, key), key) for name, key in takes.kit_tracks(folder).items()]
    has_ffmpeg = ffmpeg.installed()
    header = ["Key", "Tool", "Setting", "Kicks, mean", "Kicks, least", "Others, mean", "Others, most"]
    return tables.table(header, [row for scene in scenes for row in rows_for(*scene, has_ffmpeg)], labels=3)


TABLES = [takes.Table("ducking", "Depth in dB of a played bass's duck under the key's drums", ducking_table)]
