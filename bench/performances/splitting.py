"""Whether the transient holds a real pluck and the tone lets go of a snare's wires, beside librosa's HPSS."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

import pyrt
from bench import peers, tables
from bench.performances import measures, takes
from bench.samples import Signal

SPLITS: dict[str, Callable[[Signal, int], Sequence[Signal]]] = {
    "pyrt": lambda x, rate: pyrt.split(x, rate),
    "HPSS": lambda x, _: peers.hpss_default(x),
}
PLUCK_S = -0.02, 0.04
MISSED_DB = 1
WIRES_HZ = 4000
WIRES_S = 0.02, 0.08
MOSTLY_DB = -3

# For each onset, a figure for each split.
Figures = list[list[float]]


def lifts_db(take: takes.Take, onsets: list[int]) -> Figures:
    def peaks_db(x: Signal) -> Signal:
        treble = measures.envelope_db(measures.above(x, take.rate, measures.TREBLE_HZ), take.rate, 0.002)
        return np.array([treble[take.span(onset, *PLUCK_S)].max() for onset in onsets])

    lifted = [peaks_db(take.audio + split(take.audio, take.rate)[1]) for split in SPLITS.values()]
    return np.transpose(lifted - peaks_db(take.audio)).tolist()


def wires_db(take: takes.Take) -> Figures:
    treble = measures.above(take.audio, take.rate, WIRES_HZ)
    tones = [measures.above(s(take.audio, take.rate)[0], take.rate, WIRES_HZ) for s in SPLITS.values()]
    spans = [take.span(onset, *WIRES_S) for onset in take.onsets.get("SD", [])]
    return [
        [measures.energy_db(tone[s], treble[s]) for tone in tones] for s in spans if s.stop <= len(treble)
    ]


def summary(header: list[str], groups: dict[str, Figures], is_wrong: Callable[[Signal], Signal]) -> str:
    """The median, and the percentage that are wrong, for each group that has onsets and for all."""
    groups = {f"`{name}`": found for name, found in groups.items() if found}
    if not groups:
        raise takes.Missing(f"no {header[1].lower()} were found")
    groups["All"] = [figures for found in groups.values() for figures in found]
    rows = [
        [
            name,
            str(len(found)),
            *(f"{np.median(x):.1f} / {np.mean(is_wrong(x)):.0%}" for x in np.transpose(found)),
        ]
        for name, found in groups.items()
    ]
    return tables.table([*header, *SPLITS], rows)


def line_table(folder: Path) -> str:
    lifts = {take.name: lifts_db(take, measures.plucks(take)) for take in takes.basses(folder)}
    return summary(["Line", "Plucks"], lifts, lambda db: db < MISSED_DB)


def note_table(folder: Path) -> str:
    lifts: dict[str, Figures] = {}
    for note in takes.notes(folder):
        lifts.setdefault(note.name.rsplit("_", 1)[0], []).extend(lifts_db(note, note.onsets["start"]))
    return summary(["Instrument", "Plucks"], lifts, lambda db: db < MISSED_DB)


def snare_table(folder: Path) -> str:
    left = {take.name: wires_db(take) for take in takes.kits(folder)}
    return summary(["Kit", "Snares"], left, lambda db: db > MOSTLY_DB)


_LIFT = f"Median lift in dB of a pluck's treble / plucks lifted by under {MISSED_DB} dB"
TABLES = [
    takes.Table("plucks", f"{_LIFT}, in played lines", line_table),
    takes.Table("notes", f"{_LIFT}, in single notes", note_table),
    takes.Table(
        "snares", "Median treble of a snare left in the tone, in dB / snares with over half left", snare_table
    ),
]
