"""`pyrt split IN DIR`"""

import argparse
import warnings
from functools import partial
from pathlib import Path

from pyrt._engine import Stems
from pyrt._offline import separated
from pyrt._params import PARAMS
from pyrt.cli._convert import Conversion, add_loop_flag, convert
from pyrt.cli._settings import add_settings, flag, focused, settings_from

# The other live parameters act after the split.
_ANALYSIS_PARAMS = ("atoms", "sensitivity", "focus")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", type=Path, help="The audio file to split, or a folder of them")
    parser.add_argument(
        "folder",
        metavar="DIR",
        type=Path,
        help="The folder for tone.wav, transient.wav and noise.wav, and with --focus kick for rest.wav",
    )
    add_loop_flag(parser)
    add_settings(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    if idle := [
        flag(name) for name in PARAMS if name not in _ANALYSIS_PARAMS and getattr(args, name) is not None
    ]:
        warnings.warn(f"ignoring {', '.join(idle)}: the stems always sum to the input", stacklevel=1)
    with_rest = focused(settings)
    names = (*Stems._fields, "rest") if with_rest else Stems._fields
    conversion = Conversion(
        "Splitting", settings, partial(separated, with_rest=with_rest), names, loop=args.loop
    )
    return convert(args.input, args.folder, conversion)
