"""The recordings in the folder that the user names, and a drum track put together from its strokes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from bench.samples import Signal

SUBFOLDERS = "bass", "kits", "strokes", "notes"
LAYOUT = ", ".join(f"{name}/" for name in SUBFOLDERS)
SUFFIXES = ".flac", ".wav"
MICROPHONES = {"Kick's microphone": 0, "Whole kit": 1}  # the channels of a stroke
OTHER_DRUMS = "snare", "hat", "tom"
LEAD_S = 0.1  # of silence before a single sound, so that nothing is judged on the edge of a file
ONSET_DB = -20  # a single sound starts where it first comes this near its peak
BEAT_S = 0.6
FADE_S = 0.05


class Missing(Exception):
    """The folder lacks what a table needs, so that table is skipped."""


class Table(NamedTuple):
    name: str  # of its markers in the page
    caption: str
    measure: Callable[[Path], str]


@dataclass(frozen=True)
class Take:
    name: str
    audio: Signal
    rate: int
    onsets: dict[str, list[int]] = field(default_factory=dict)  # in samples, by label

    def span(self, onset: int, from_s: float, to_s: float) -> slice:
        return slice(max(0, onset + round(from_s * self.rate)), onset + round(to_s * self.rate))

    def first(self, seconds: float) -> "Take":
        """Faded out, so that the cut is no tick."""
        audio = self.audio[: round(seconds * self.rate)]
        fade = np.minimum(1, np.arange(len(audio))[::-1] / (FADE_S * self.rate))
        onsets = {label: [at for at in found if at < len(audio)] for label, found in self.onsets.items()}
        return Take(self.name, audio * np.sin(np.pi / 2 * fade) ** 2, self.rate, onsets)


def basses(folder: Path) -> list[Take]:
    return [_read(path) for path in _paths(folder / "bass")]


def kits(folder: Path) -> list[Take]:
    """With the onsets of each one's list, in which KD is the kick and SD the snare."""
    found = []
    for path in _paths(folder / "kits"):
        take = _read(path)
        found.append(Take(take.name, take.audio, take.rate, _read_onsets(path.with_suffix(".txt"), take)))
    return found


def notes(folder: Path) -> list[Take]:
    """Each has one onset, labelled "start"."""
    return [_single(_read(path)) for path in _paths(folder / "notes")]


def strokes(folder: Path, drum: str, channel: int = 0) -> list[Take]:
    """Each has one onset, labelled "start"."""
    return [_single(_read(path, channel)) for path in _paths(folder / "strokes", f"{drum}_")]


def drum_track(folder: Path, channel: int, drums: Sequence[str] = ()) -> Take:
    """Every kick twice, in a fixed random order, one to a beat. Strokes of `drums` fall between the beats.

    The onsets are labelled with the drums' names. The kicks are the same with any `drums`.
    """
    rng = np.random.default_rng(0)
    kicks = strokes(folder, "kick", channel)
    others = [(drum, stroke) for drum in drums for stroke in strokes(folder, drum, channel)]
    rate = kicks[0].rate
    beat = round(BEAT_S * rate)
    score = []
    for count, pick in enumerate(rng.permutation(2 * len(kicks))):
        score.append((count * beat, "kick", kicks[pick // 2]))
        if others:
            score.append((count * beat + beat // 2, *others[rng.integers(len(others))]))
    audio = np.zeros(max(at + len(stroke.audio) for at, _, stroke in score) + beat)
    onsets: dict[str, list[int]] = {}
    for at, drum, stroke in score:
        if stroke.rate != rate:
            raise SystemExit(
                f"The stroke {stroke.name} is at {stroke.rate} Hz, and {kicks[0].name} at {rate}"
            )
        audio[at : at + len(stroke.audio)] += stroke.audio
        onsets.setdefault(drum, []).append(at + stroke.onsets["start"][0])
    return Take("strokes", audio, rate, onsets)


def kit_tracks(folder: Path) -> dict[str, Take]:
    """For each microphone, a drum track with all of the other drums that the folder holds."""
    drums = [drum for drum in OTHER_DRUMS if any((folder / "strokes").glob(f"{drum}_*"))]
    if not drums:
        raise Missing(f"{folder / 'strokes'} holds no {' or '.join(f'{drum}_*' for drum in OTHER_DRUMS)}")
    return {name: drum_track(folder, channel, drums) for name, channel in MICROPHONES.items()}


def other_onsets(track: Take) -> list[int]:
    return [onset for drum in OTHER_DRUMS for onset in track.onsets.get(drum, [])]


def _paths(subfolder: Path, prefix: str = "") -> list[Path]:
    if not subfolder.is_dir():
        raise Missing(f"there is no folder {subfolder}")
    paths = sorted(path for path in subfolder.glob(f"{prefix}*") if path.suffix.lower() in SUFFIXES)
    paths = [path for path in paths if not path.name.startswith(".")]
    if not paths:
        raise Missing(f"{subfolder} holds no {' or '.join(f'{prefix}*{suffix}' for suffix in SUFFIXES)}")
    return paths


def _read(path: Path, channel: int | None = None) -> Take:
    """One channel, or else the mix of all. A mono file stands for any channel."""
    try:
        audio, rate = soundfile.read(path, always_2d=True)
    except soundfile.SoundFileError as error:
        raise SystemExit(f"{path} cannot be read as audio: {error}") from None
    mono = audio.mean(axis=1) if channel is None else audio[:, min(channel, audio.shape[1] - 1)]
    if not mono.any() or not np.isfinite(mono).all():
        raise SystemExit(f"{path} is silent, or holds samples that are not finite")
    return Take(path.stem, mono, rate)


def _single(take: Take) -> Take:
    audio = np.pad(take.audio, round(LEAD_S * take.rate))
    start = int(np.argmax(abs(audio) >= abs(audio).max() * 10 ** (ONSET_DB / 20)))
    return Take(take.name, audio, take.rate, {"start": [start]})


def _read_onsets(path: Path, take: Take) -> dict[str, list[int]]:
    if not path.is_file():
        raise SystemExit(f"{path} is missing: each kit needs its list of onsets")
    onsets: dict[str, list[int]] = {}
    for number, line in enumerate(path.read_text(encoding="utf-8", errors="replace").splitlines(), 1):
        if not line.strip():
            continue
        try:
            seconds, label = line.split()
            onset = round(float(seconds) * take.rate)
        except (ValueError, OverflowError):
            raise SystemExit(f"{path}, line {number}: expected seconds and a label, as in 0.52 SD") from None
        if 0 <= onset < len(take.audio):
            onsets.setdefault(label, []).append(onset)
    return onsets
