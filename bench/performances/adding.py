"""`sub` beside mda SubSynth, and `harmonics` beside Calf Bass Enhancer.

Each measure is of what a tool adds, and is a ratio in which the amount added cancels.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import signal

import pyrt
from bench import tables
from bench.performances import lv2, measures, takes
from bench.samples import Signal


class Window(NamedTuple):
    shape: str | tuple[str, float]
    reach_hz: float  # of a partial: at least the main lobe


RATE = 48000
TONE_S, SETTLE_S = 2, 0.5
TONE_WINDOW = Window(("kaiser", 17), 3)
NOTES_HZ = {"A1": 55.0, "E2": 82.41, "A2": 110.0}
PAIRS_HZ = (55.0, 73.42), (61.74, 98.0)
PEAK_DBFS = -12
LEVELS_DBFS = -6, -18, -30

LINE_S, LINE_PEAK_DBFS = 10, -6
WINDOW_S, HOP_S = 0.2, 0.05
LINE_WINDOW = Window("hann", 2 / WINDOW_S)
PITCH_RANGE_HZ = 28, 200
STEADY_CORRELATION = 0.9
REST_DB = -20  # against the line's mean power
LOWEST_HZ = 54  # `sub` fades out below it
ON_PITCH_DB = -10

Tool = Callable[[Signal, int], Signal]


class Effect(NamedTuple):
    param: str
    multiples: Sequence[float]  # of the note's frequency, which it is meant to add
    lowest_hz: float
    judged_from: float  # this multiple up, on a line, where a boosted fundamental spreads
    uri: str
    package: str
    peers: Mapping[str, Mapping[str, float]]  # the controls of each column

    def tools(self) -> dict[str, Tool]:
        def ours(x: Signal, rate: int, **settings: int) -> Signal:
            return pyrt.render(x, rate, **{self.param: 1}, **settings).astype(float)  # type: ignore[arg-type]

        tools: dict[str, Tool] = {"pyrt": ours, "pyrt, `frame=128`": partial(ours, frame=128)}
        if lv2.installed(self.uri, self.package):
            tools |= {name: partial(lv2.applied, self.uri, controls) for name, controls in self.peers.items()}
        return tools


SUB = Effect(
    "sub",
    [0.5],
    LOWEST_HZ,
    0,
    "http://drobilla.net/plugins/mda/SubSynth",
    "mda-lv2",
    {
        "SubSynth, Divide": {"type": 0.3, "tune": 0.3, "thresh": 0.1},
        "SubSynth, Invert": {"type": 0.6, "tune": 0.3, "thresh": 0.1},
    },
)
HARMONICS = Effect(
    "harmonics",
    range(2, 9),
    PITCH_RANGE_HZ[0],
    1.5,
    "http://calf.sourceforge.net/plugins/BassEnhancer",
    "calf-plugins",
    {"Calf, default": {}, "Calf, 250 Hz": {"freq": 250}},
)


class Added(NamedTuple):
    """Powers. What is added at a note's own fundamental is in neither."""

    wanted: float
    other: float


def _sorted(
    added: Signal, rate: int, notes: Sequence[float], effect: Effect, window: Window, from_hz: float = 0
) -> Added:
    hz, power = signal.periodogram(added, rate, window.shape, 4 * len(added), detrend=False)
    power *= hz[1]

    def near(multiples: Sequence[float]) -> NDArray[np.bool_]:
        return np.asarray(
            abs(hz[:, None] - np.outer(notes, multiples).ravel()).min(axis=1) <= window.reach_hz
        )

    wanted = near(effect.multiples)
    return Added(power[wanted].sum(), power[~wanted & ~near([1]) & (hz >= from_hz)].sum())


def _db(power: float, reference: float) -> float:
    floor = 10 ** (measures.FLOOR_DB / 10)
    return float(10 * np.log10(np.clip(power / max(reference, floor**2), floor, 1 / floor)))


def _on_tones(tool: Tool, effect: Effect, notes: Sequence[float], peak_dbfs: float = PEAK_DBFS) -> Added:
    """Against the power of one of the sines."""
    peak, times = 10 ** (peak_dbfs / 20), np.arange(round((TONE_S + 2 * SETTLE_S) * RATE)) / RATE
    x = peak * np.sin(2 * np.pi * np.outer(notes, times)).sum(axis=0)
    settled = slice(round(SETTLE_S * RATE), -round(SETTLE_S * RATE))
    added = (tool(x, RATE) - x)[settled] * np.sqrt(2) / peak
    return _sorted(added, RATE, notes, effect, TONE_WINDOW)


def tone_table(effect: Effect, folder: Path) -> str:
    def figures(tool: Tool) -> Iterator[tuple[tuple[str, str], float]]:
        for name, hertz in NOTES_HZ.items():
            added = _on_tones(tool, effect, [hertz])
            yield ("By-products", name), _db(added.other, added.wanted)
        for pair in PAIRS_HZ:
            name = " and ".join(f"{hertz:.0f}" for hertz in pair) + " Hz"
            alone = sum(_on_tones(tool, effect, [hertz]).wanted for hertz in pair)
            both = _on_tones(tool, effect, pair)
            yield ("Intermodulation", name), _db(both.other, alone)
            yield ("Wanted part kept", name), _db(both.wanted, alone)
        for name, hertz in NOTES_HZ.items():
            gains = [_db(_on_tones(tool, effect, [hertz], level).wanted, 1) for level in LEVELS_DBFS]
            yield ("Dependence on level", name), float(np.ptp(gains))

    columns = {name: dict(figures(tool)) for name, tool in effect.tools().items()}
    rows: list[list[str | float]] = [
        [*row, *(column[row] for column in columns.values())] for row in columns["pyrt"]
    ]
    return tables.table(["Figure", "Sines", *columns], rows, labels=2)


def _steady_notes(x: Signal, rate: int) -> Iterator[tuple[slice, float]]:
    """The windows in which a line repeats closely, and their pitch in Hz. pyrt has no part in this."""
    size, longest = round(WINDOW_S * rate), round(rate / PITCH_RANGE_HZ[0])
    shortest, rest = round(rate / PITCH_RANGE_HZ[1]), np.mean(x**2) * 10 ** (REST_DB / 10)
    for start in range(0, len(x) - size, round(HOP_S * rate)):
        window = x[start : start + size]
        if np.mean(window**2) < rest:
            continue
        head, sums = window[:-longest], np.append(0, np.cumsum(window**2))
        energies = sums[len(head) :] - sums[: longest + 1]
        match = signal.correlate(window, head, "valid") / np.sqrt(energies * energies[0] + rest**2)
        lags = signal.find_peaks(match, STEADY_CORRELATION)[0]
        if len(lags) and lags[0] >= shortest:
            yield slice(start, start + size), rate / lags[0]


def line_table(effect: Effect, folder: Path) -> str:
    tools, rows = effect.tools(), []
    for take in takes.basses(folder):
        x, rate = take.first(LINE_S).audio, take.rate
        x = x * 10 ** (LINE_PEAK_DBFS / 20) / (abs(x).max() or 1)
        notes = [(span, hertz) for span, hertz in _steady_notes(x, rate) if hertz >= effect.lowest_hz]
        if not notes:
            continue
        cells = []
        for tool in tools.values():
            added = tool(x, rate) - x
            found = [
                _sorted(added[span], rate, [hertz], effect, LINE_WINDOW, effect.judged_from * hertz)
                for span, hertz in notes
            ]
            on_pitch = np.mean([each.other < each.wanted * 10 ** (ON_PITCH_DB / 10) for each in found])
            gains = [
                _db(each.wanted, float(np.mean(x[span] ** 2)))
                for each, (span, _) in zip(found, notes, strict=True)
            ]
            cells.append(f"{on_pitch:.0%} / {np.ptp(np.percentile(gains, [10, 90])):.1f}")
        rows.append([f"`{take.name}`", str(len(notes)), *cells])
    if not rows:
        raise takes.Missing(f"{folder / 'bass'} holds no steady note from {effect.lowest_hz} Hz up")
    return tables.table(["Line", "Windows", *tools], rows)


_LINES = "on played lines: windows on pitch / spread of its level in dB"
TABLES = [
    takes.Table("sub-tones", "A sub on sines, in dB", partial(tone_table, SUB)),
    takes.Table("sub-lines", f"A sub {_LINES}", partial(line_table, SUB)),
    takes.Table("harmonics-tones", "Added harmonics on sines, in dB", partial(tone_table, HARMONICS)),
    takes.Table("harmonics-lines", f"Added harmonics {_LINES}", partial(line_table, HARMONICS)),
]
