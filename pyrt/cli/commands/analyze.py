"""`pyrt analyze IN` and `pyrt analyze DIR`"""

import argparse
import inspect
import os
from pathlib import Path

import numpy as np

from pyrt._base.checks import naming
from pyrt._files import Reader
from pyrt._model.analysis import MAX_ATOMS, MIN_FRAME, Fitter, analyze
from pyrt._model.summary import summarize
from pyrt._note import Note
from pyrt._offline import split
from pyrt.cli._note_table import tabulate
from pyrt.cli._plotting import check_outputs, plotting, shown_srer
from pyrt.cli._settings import TRIAL_RATE_HZ, UsageError, add_options, check_usage, flag

_TRUSTED_CONFIDENCE = 0.5  # the least confidence at which a note is given without a caution
_OPTIONS = {
    "frame": ("N", f"Samples in a frame, from {MIN_FRAME} up, or 'whole' for one frame over the sound"),
    "atoms": ("N", f"Most atoms in a frame, per channel: 1 to {MAX_ATOMS}"),
    "method": ("NAME", "How atoms are found: pursuit, joint or peaks"),
    "floor_db": ("DB", "Stop when a frame's residual is this far below the frame"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input",
        metavar="IN",
        type=Path,
        help="The audio file to fit, or a folder for a table of its files' notes",
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE.csv", type=Path, help="Save the atoms, or a folder's table"
    )
    parser.add_argument(
        "--plot", metavar="FILE.png", type=Path, help="Draw the waveform, the atoms and the three stems"
    )
    add_options(parser, analyze, _OPTIONS)


def run(args: argparse.Namespace) -> int:
    if os.path.isdir(args.input):
        _refuse_flags_of_a_fit(args)
        return tabulate(args.input, args.output)
    options = {name: getattr(args, name) for name in _OPTIONS}
    if args.frame == "whole":
        options["frame"] = None
    elif isinstance(args.frame, str):
        raise UsageError(f"frame must be a number of samples or 'whole', not {args.frame!r}")
    check_usage(lambda: analyze([], TRIAL_RATE_HZ, **options))
    check_outputs(args, "atoms")
    with Reader(args.input) as reader:
        rate, channels = reader.source.rate, reader.source.channels
        length = sum(map(len, reader.blocks())) if options["frame"] is None else 0  # a header may be wrong
        with naming(args.input):
            fitter = Fitter(rate, channels, length, **options)
        summary = summarize(fitter, reader.blocks(), rate, channels, keep=bool(args.output or args.plot))
        srer, found, model = shown_srer(summary.srer_db), _worded(summary.note), summary.model
        if model and args.output:
            model.save(args.output)
        if model and args.plot:
            title = f"{args.input.name}: {summary.atom_count} atoms; SRER {srer}; {found}"
            plot = plotting()
            samples = np.concatenate([np.empty((0, channels), np.float32), *reader.blocks()])
            stems = split(samples, rate, method=args.method)
            plot.save(plot.draw(samples, model, model.synthesize(), stems, title), args.plot)
    print(f"SRER:  {srer}\nAtoms: {summary.atom_count}\nNote:  {found}")
    return 0


def _refuse_flags_of_a_fit(args: argparse.Namespace) -> None:
    defaults = inspect.signature(analyze).parameters
    for name in ("plot", *_OPTIONS):
        if getattr(args, name) != (defaults[name].default if name in _OPTIONS else None):
            raise UsageError(f"{flag(name)} is for one file, and {args.input} is a folder")


def _worded(found: Note | None) -> str:
    if found is None:
        return "no clear pitch"
    if found.confidence < _TRUSTED_CONFIDENCE:
        return f"{found} (a guess: low confidence, {found.confidence:.2f})"
    return str(found)
