"""Whether the notes of a line come out right, and when: live beside aubio, from a file beside basic-pitch."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bench import tables
from bench.performances import lines, takes, transcribers

EARLY_S, LATE_S = 0.03, 0.15  # how far from its start a note still counts as found
NOTE_NAMES = "C C# D D# E F F# G G# A A# B".split()

Tools = Callable[[], dict[str, transcribers.Transcriber]]


class Outcome(NamedTuple):
    """What a tool made of one played note."""

    style: str
    played: lines.Played
    lag_s: float | None  # None if it was missed
    extras: int


class Figure(NamedTuple):
    of: Callable[[Sequence[Outcome]], float | None]
    best: Callable[..., float]
    decimals: int = 0


def outcomes(line: lines.Line, heard: transcribers.Heard, early_s: float) -> list[Outcome]:
    """Each heard note belongs to the played note in whose time it falls. All but one match are extras."""
    borders = [played.start_s - early_s for played in line.played[1:]]
    owners = np.searchsorted(borders, [time for time, _ in heard], side="right")
    found = []
    for index, played in enumerate(line.played):
        own = [each for each, owner in zip(heard, owners, strict=True) if owner == index]
        lags = [time - played.start_s for time, note in own if note == played.note]
        lag = min((lag for lag in lags if -early_s <= lag <= LATE_S), default=None)
        found.append(Outcome(line.style, played, lag, len(own) - (lag is not None)))
    return found


@cache
def results(tools: Tools, folder: Path) -> dict[str, list[Outcome]]:
    played = lines.lines(folder)
    early_s = 0 if tools is transcribers.live else EARLY_S  # nothing is heard before it is played
    return {
        name: [each for line in played for each in outcomes(line, tool(line.audio, line.rate), early_s)]
        for name, tool in tools().items()
    }


def lags_ms(group: Sequence[Outcome]) -> list[float]:
    return [1000 * abs(outcome.lag_s) for outcome in group if outcome.lag_s is not None]


def extras(group: Sequence[Outcome]) -> int:
    return sum(outcome.extras for outcome in group)


def f_measure(group: Sequence[Outcome]) -> float:
    found = len(lags_ms(group))
    return 200 * found / (len(group) + found + extras(group))


def lag_ms(percentile: float, group: Sequence[Outcome]) -> float | None:
    return float(np.percentile(lags, percentile)) if (lags := lags_ms(group)) else None


def row(label: str, figure: Figure, groups: Sequence[Sequence[Outcome]]) -> list[str]:
    """The best is bold, and so are all that tie with it as printed. A tool on its own is not."""
    values = [None if (x := figure.of(group)) is None else round(x, figure.decimals) for group in groups]
    best = figure.best((x for x in values if x is not None), default=None) if len(values) > 1 else None
    cells = ["none" if x is None else f"{x:.{figure.decimals}f}" for x in values]
    marked = [f"**{c}**" if x is not None and x == best else c for x, c in zip(values, cells, strict=True)]
    return [label, str(len(groups[0])), *marked]


def by_note(tools: Tools, figure: Figure, totals: dict[str, Figure], folder: Path) -> str:
    """`figure` for each recording from the lowest up, each style and all, and then `totals` of all."""
    found = results(tools, folder)
    columns = list(found.values())
    rows = []
    for note, recording in sorted({(o.played.note, o.played.recording) for o in columns[0]}):
        label = f"{NOTE_NAMES[note % 12]}{note // 12 - 1}, `{recording}`"
        rows.append(row(label, figure, [[o for o in c if o.played.recording == recording] for c in columns]))
    for style in lines.STYLES:
        rows.append(row(style, figure, [[o for o in c if o.style == style] for c in columns]))
    rows += [row(label, total, columns) for label, total in ({"All": figure} | totals).items()]
    return tables.table(["Notes", "Played", *found], rows)


def accuracy(tools: Tools, folder: Path) -> str:
    counts = {
        "All, notes missed": Figure(lambda group: len(group) - len(lags_ms(group)), min),
        "All, extra notes": Figure(extras, min),
    }
    return by_note(tools, Figure(f_measure, max), counts, folder)


def timing(tools: Tools, folder: Path) -> str:
    slowest = {"All, 95th percentile": Figure(partial(lag_ms, 95), min, 1)}
    return by_note(tools, Figure(partial(lag_ms, 50), min, 1), slowest, folder)


TABLES = [
    takes.Table("live-notes", "F-measure of live notes, in percent", partial(accuracy, transcribers.live)),
    takes.Table("live-delay", "Median delay of live notes, in ms", partial(timing, transcribers.live)),
    takes.Table(
        "file-notes", "F-measure of a file's notes, in percent", partial(accuracy, transcribers.files)
    ),
    takes.Table("file-starts", "Median error of a file's starts, in ms", partial(timing, transcribers.files)),
]
