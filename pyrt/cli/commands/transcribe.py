"""`pyrt transcribe IN [-o OUT]`"""

import argparse
import csv
import os
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from pyrt._base import checks
from pyrt._base.arrays import Samples
from pyrt._base.atomic import check_target, make_folder, replacing
from pyrt._base.stderr import say
from pyrt._files import Reader
from pyrt._note import Note
from pyrt._transcribe.line import Notes
from pyrt._transcribe.midi_file import MAX_BPM, MIN_BPM, midi_bytes
from pyrt._transcribe.notes import MAX_VOICES, notes_of_blocks, transcribe
from pyrt.cli._note_table import _as_text, _printable
from pyrt.cli._progress import progress_bar
from pyrt.cli._settings import TRIAL_RATE_HZ, UsageError, add_options, check_usage, number
from pyrt.cli._tree import survey

CSV_VERSION = 1
_CSV_HEADER = ["file", "start_s", "end_s", "note", "name", "cents", "velocity", "pyrt_transcription"]
_MIDI_SUFFIXES = (".mid", ".midi")
_DEFAULT_BPM = 120
_OPTIONS = {
    "voices": ("N", f"The most notes at once: 1 to {MAX_VOICES}"),
    "focus": ("NAME", "all for the notes, or kick for the kicks, as note 36"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", type=Path, help="An audio file, or a folder of them")
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        type=Path,
        help="A .mid or .csv file; for a folder, a .csv file or a folder for MIDI files (default: a table)",
    )
    add_options(parser, transcribe, _OPTIONS)
    parser.add_argument(
        "--bpm",
        type=number,
        help=f"The tempo of a MIDI file: {MIN_BPM} to {MAX_BPM} (default: {_DEFAULT_BPM})",
    )


def run(args: argparse.Namespace) -> int:
    folder = os.path.isdir(args.input)
    as_csv = bool(args.output) and args.output.suffix.lower() == ".csv"
    as_midi = bool(args.output) and not as_csv
    _check_flags(args, folder, as_midi)
    sources, faults = _sources(args, folder)
    if as_midi and folder:
        make_folder(args.output)
    elif args.output:
        for source in sources:
            check_target(args.output, source)
    names = [source.relative_to(args.input if folder else source.parent) for source in sources]
    targets = [args.output / name for name in _midi_names(names)] if as_midi and folder else None
    found: dict[str, Notes] = {}
    with progress_bar("Transcribing") as show:
        for done, (source, name) in enumerate(zip(sources, names, strict=True)):
            try:
                notes = _notes(source, args, partial(_show_share, show, done, len(sources)))
                if as_midi:
                    _save_midi(notes, source, targets[done] if targets else args.output, args)
                found[name.as_posix()] = notes
            except (ValueError, OSError, RuntimeError) as error:
                faults.append(str(error))
    try:
        if found and as_csv:
            _save_csv(found, args.output)
        if found and args.output:
            print(f"Notes: {sum(map(len, found.values()))}")
        elif found:
            print(*_table(found, folder), sep="\n", flush=True)
    finally:
        for fault in faults:
            say(fault)
    return 1 if faults else 0


def _check_flags(args: argparse.Namespace, folder: bool, as_midi: bool) -> None:
    check_usage(lambda: transcribe([], TRIAL_RATE_HZ, voices=args.voices, focus=args.focus))
    if as_midi and folder == (args.output.suffix.lower() in _MIDI_SUFFIXES):
        wanted = "a .csv file, or a folder for MIDI files" if folder else "a .mid or .csv file"
        if not os.path.exists(args.input):
            raise FileNotFoundError(f"cannot read {args.input}: it does not exist")
        raise UsageError(f"the notes of {args.input} go to {wanted}, not to {args.output}")
    if args.bpm is not None:
        check_usage(lambda: checks.within("bpm", args.bpm, MIN_BPM, MAX_BPM))
        if not as_midi:
            raise UsageError("--bpm is the tempo of a MIDI file; give one with -o")


def _sources(args: argparse.Namespace, folder: bool) -> tuple[list[Path], list[str]]:
    """The audio files, and what went wrong in the search."""
    if not folder:
        return [args.input], []
    tree = survey(args.input, Path(os.devnull))  # the results are no audio, and may lie beside it
    if not tree.audio:
        raise ValueError(tree.faults[0] if tree.faults else f"{args.input} holds no audio files")
    return tree.audio, tree.faults


def _midi_names(names: list[Path]) -> list[Path]:
    """Files that differ only in their extensions keep them. A number parts those that still clash."""
    demand = Counter(str(name.with_suffix("")).casefold() for name in names)
    taken: dict[str, Path] = {}
    for name in names:
        stem = name.with_suffix("") if demand[str(name.with_suffix("")).casefold()] == 1 else name
        choice, count = f"{stem}.mid", 1
        while choice.casefold() in taken:
            choice = f"{stem} {(count := count + 1)}.mid"
        taken[choice.casefold()] = Path(choice)
    return list(taken.values())


def _show_share(show: Callable[[float], None], done: int, files: int, share: float) -> None:
    show((done + share) / files)


def _notes(path: Path, args: argparse.Namespace, show: Callable[[float], None]) -> Notes:
    with Reader(path) as reader:
        rate, channels, length, _ = reader.source
        with checks.naming(path):  # the reader's errors name the file already, but not that of its rate
            transcribe([], rate)
        passes, read = min(args.voices, 2), 0

        def blocks() -> Iterator[Samples]:
            nonlocal read
            for block in reader.blocks():
                read += len(block)
                show(read / max(passes * length, read))
                yield block

        return notes_of_blocks(blocks, rate, channels, args.voices, args.focus)


def _save_midi(notes: Notes, source: Path, target: Path, args: argparse.Namespace) -> None:
    make_folder(target.parent)
    check_target(target, source)
    with replacing(target) as temporary:
        temporary.write_bytes(midi_bytes(source.stem, notes, args.bpm or _DEFAULT_BPM, args.focus == "kick"))


def _rows(found: dict[str, Notes]) -> Iterator[tuple[str, float, float, int, str, float, int]]:
    for file, notes in found.items():
        for start, end, key, cents, velocity in notes.tolist():
            name = Note(440 * 2 ** ((key - 69) / 12), 1).name
            yield file, round(start, 4), round(end, 4), key, name, round(cents, 1) + 0.0, velocity


def _save_csv(found: dict[str, Notes], path: Path) -> None:
    with (
        replacing(path) as temporary,
        open(temporary, "w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        csv.writer(file).writerow(_CSV_HEADER)
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(
            [_as_text(name), *cells, CSV_VERSION] for name, *cells in _rows(found)
        )


def _table(found: dict[str, Notes], with_files: bool) -> Iterator[str]:
    yield "Start (s)    End (s)  Note  Name  Cents  Velocity" + "  File" * with_files
    for file, start, end, key, name, cents, velocity in _rows(found):
        line = f"{start:9.3f}  {end:9.3f}  {key:4}  {name:>4}  {round(cents):+5}  {velocity:8}"
        yield f"{line}  {_printable(file)}" if with_files else line
