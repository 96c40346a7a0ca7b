"""Whether `tune` gives one drum one shift, however hard it is struck and whatever bleeds in."""

from contextlib import suppress
from pathlib import Path

import numpy as np

import pyrt
from bench import tables
from bench.performances import measures, takes
from bench.samples import Signal

NOTES = "C", "F#"
LEARNING_KICKS = 4  # a live engine cannot know the drum before it has heard it
CONTROL_SEMITONES = 3


def live(take: takes.Take, note: str) -> Signal:
    engine = pyrt.Engine(take.rate, channels=1, tune=note)
    return engine.process(np.pad(take.audio, (0, engine.latency)).astype(np.float32))[engine.latency :]


def cell(take: takes.Take, y: Signal, skipped: int = 0) -> str:
    shifts = [measures.body_shift_semitones(take, y, onset) for onset in take.onsets["kick"][skipped:]]
    return f"{np.ptp(shifts):.1f} / {np.median(shifts):+.1f}" if shifts else ""


def tune_table(folder: Path) -> str:
    tracks = {"Kicks alone": takes.drum_track(folder, 0)}
    with suppress(takes.Missing):
        tracks |= takes.kit_tracks(folder)
    rows = []
    for name, take in tracks.items():
        for note in NOTES:
            whole = pyrt.render(take.audio, take.rate, tune=note)
            rows.append(
                [name, f"`tune={note}`", cell(take, whole), cell(take, live(take, note), LEARNING_KICKS)]
            )
        fixed = pyrt.render(take.audio, take.rate, pitch=CONTROL_SEMITONES)
        rows.append([name, f"`pitch={CONTROL_SEMITONES}`", cell(take, fixed), ""])
    return tables.table(["Track", "Setting", "File", "Live"], rows, labels=2)


TABLES = [takes.Table("tune", "Spread / median of the kicks' shifts, in semitones", tune_table)]
