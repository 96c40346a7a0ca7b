"""Bass lines put together from the recorded single notes, so that every start and pitch is known."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from bench.performances import takes
from bench.samples import Signal

SOFTEST_DB = -12
DAMPING_S = 0.02  # the fade at a note's end
EARLY_S = 0.005  # of a recording that is kept before its onset
REST_S = 0.5  # before and after a line


class Style(NamedTuple):
    step_s: float  # from one start to the next
    length_s: float
    rounds: int  # through all the notes, each in an order of its own
    repeats: int  # of a note before the next


STYLES = {
    "Detached": Style(0.5, 0.35, rounds=2, repeats=1),
    "Joined": Style(0.3, 0.3, rounds=3, repeats=1),
    "Repeated": Style(0.25, 0.25, rounds=1, repeats=3),
}


class Played(NamedTuple):
    start_s: float
    note: int
    recording: str


class Line(NamedTuple):
    style: str
    audio: Signal
    rate: int
    played: list[Played]


def lines(folder: Path) -> list[Line]:
    """One for each instrument and style."""
    instruments: dict[tuple[str, int], list[tuple[int, takes.Take]]] = {}
    for take in takes.notes(folder):
        instrument, _, number = take.name.rpartition("_")
        if not number.isdecimal() or int(number) > 127:
            raise takes.Missing(f"notes/{take.name} does not end in a MIDI number, as upright_38 does")
        instruments.setdefault((instrument, take.rate), []).append((int(number), take))
    rng = np.random.default_rng(0)
    return [_line(style, notes, rng) for notes in instruments.values() for style in STYLES]


def _line(name: str, notes: list[tuple[int, takes.Take]], rng: np.random.Generator) -> Line:
    style, rate = STYLES[name], notes[0][1].rate
    order = np.concatenate([rng.permutation(len(notes)) for _ in range(style.rounds)]).repeat(style.repeats)
    audio = np.zeros(round((len(order) * style.step_s + 2 * REST_S) * rate), np.float32)
    played = []
    for count, pick in enumerate(order):
        note, take = notes[pick]
        sound = take.audio[take.span(take.onsets["start"][0], -EARLY_S, style.length_s)]
        damping = np.sin(np.pi / 2 * np.minimum(1, np.arange(len(sound))[::-1] / (DAMPING_S * rate))) ** 2
        start = round((REST_S + count * style.step_s) * rate)
        at = start - round(EARLY_S * rate)
        audio[at : at + len(sound)] += sound * damping * 10 ** (rng.uniform(SOFTEST_DB, 0) / 20)
        played.append(Played(start / rate, note, take.name))
    return Line(name, audio, rate, played)
