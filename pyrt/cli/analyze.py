"""`pyrt analyze IN`"""

import argparse
import inspect
import math
from pathlib import Path

from pyrt._analysis import MAX_ATOMS, MIN_FRAME, analyze, srer_db
from pyrt._atomic import check_target
from pyrt._files import naming, read_audio
from pyrt.cli._settings import TRIAL_RATE_HZ, check_usage, flag, number

_OPTIONS = {
    "frame": ("N", f"Samples in a frame, from {MIN_FRAME} up, or 'whole' for one frame over the sound"),
    "atoms": ("N", f"Most atoms in a frame, per channel: 1 to {MAX_ATOMS}"),
    "method": ("NAME", "How atoms are found"),
    "floor_db": ("DB", "Stop when a frame's residual is this far below the frame"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", type=Path, help="The audio file to fit")
    parser.add_argument("-o", "--output", metavar="ATOMS.csv", type=Path, help="Save the atoms")
    for name, (metavar, summary) in _OPTIONS.items():
        parser.add_argument(
            flag(name),
            type=str if name == "method" else number,
            default=inspect.signature(analyze).parameters[name].default,
            metavar=metavar,
            help=f"{summary} (default: %(default)s)",
        )


def run(args: argparse.Namespace) -> int:
    options = {name: getattr(args, name) for name in _OPTIONS}
    if args.frame == "whole":
        options["frame"] = None
    check_usage(lambda: analyze([], TRIAL_RATE_HZ, **options))
    if args.output:
        check_target(args.output, args.input)
    samples, rate = read_audio(args.input)
    with naming(args.input):
        model = analyze(samples, rate, **options)
    if args.output:
        model.save(args.output)
    srer = srer_db(samples, model)
    print("SRER:  none, the file is silent" if math.isnan(srer) else f"SRER:  {srer:.1f} dB")
    print(f"Atoms: {len(model.atoms)}")
    return 0
