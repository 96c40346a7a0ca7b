"""The kick alone out of its microphone or a whole kit, beside ffmpeg's keyed gate."""

from itertools import product
from pathlib import Path

import numpy as np

import pyrt
from bench import tables
from bench.performances import ffmpeg, measures, takes
from bench.samples import Signal

KICK_S = -0.005, 0.2
BLEED_S = 0, 0.1
DAMAGED_SDR_DB = 10
GATES = [ffmpeg.Setting(*values) for values in product((40, 80), (10,), (60, 120, 240), range(-54, -17, 6))]


def figures(take: takes.Take, kicks: Signal, y: Signal) -> list[str | float]:
    error, bleed = y - kicks, take.audio - kicks
    under_others = np.r_[tuple(take.span(onset, *BLEED_S) for onset in takes.other_onsets(take))]
    spans = [take.span(onset, *KICK_S) for onset in take.onsets["kick"]]
    damaged = sum(-measures.energy_db(error[span], kicks[span]) < DAMAGED_SDR_DB for span in spans)
    return [
        -measures.energy_db(error, bleed),
        measures.energy_db(error[under_others], bleed[under_others]),
        f"{damaged} of {len(spans)}",
    ]


def best_gate(take: takes.Take, kicks: Signal) -> tuple[ffmpeg.Setting, Signal]:
    """The setting with the highest SDR, and its output."""
    gated = ffmpeg.keyed(ffmpeg.GATE, GATES, take.audio, take.audio, take.rate)
    return min(zip(GATES, gated, strict=True), key=lambda tried: np.sum((tried[1] - kicks) ** 2))


def isolating_table(folder: Path) -> str:
    tracks = takes.kit_tracks(folder)
    has_ffmpeg = ffmpeg.installed()
    rows = []
    for name, take in tracks.items():
        kicks = takes.drum_track(folder, takes.MICROPHONES[name]).audio
        kicks = np.pad(kicks, (0, len(take.audio) - len(kicks)))
        ours = pyrt.render(take.audio, take.rate, focus="kick", rest_db=-90)
        rows.append([name, "pyrt", '`focus="kick"`, `rest_db=-90`', *figures(take, kicks, ours)])
        if has_ffmpeg:
            setting, gated = best_gate(take, kicks)
            rows.append([name, "ffmpeg", str(setting), *figures(take, kicks, gated)])
    header = ["Track", "Tool", "Setting", "Gain in SDR, dB", "Bleed left, dB", "Kicks damaged"]
    return tables.table(header, rows, labels=3)


TABLES = [takes.Table("isolating", "The kick taken out of a track of recorded strokes", isolating_table)]
