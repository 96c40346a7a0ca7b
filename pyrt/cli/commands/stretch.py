"""`pyrt stretch IN OUT --factor F`"""

import argparse
from functools import partial

from pyrt._engine import Engine
from pyrt._stretch import stretched
from pyrt.cli._convert import Conversion, add_loop_flag, add_paths, convert
from pyrt.cli._saving import add_saving_flags, subtype_from
from pyrt.cli._settings import (
    TRIAL_RATE_HZ,
    add_settings,
    check_usage,
    number,
    settings_from,
    warn_if_unfocused,
)
from pyrt.cli._sidechain import warn_if_unkeyed


def _factor(word: str) -> float | str:
    """A number, or a fraction such as the old tempo over the new. Anything else is for the range's check."""
    over, _, under = word.partition("/")
    try:
        return float(over) / float(under)
    except (ValueError, ZeroDivisionError):
        return number(word)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_paths(parser, "stretch")
    parser.add_argument(
        "--factor",
        type=_factor,
        required=True,
        metavar="F",
        help="The new length over the old: 0.25 to 4, or a fraction such as 120/128",
    )
    parser.add_argument(
        "--keep-modulation",
        action="store_true",
        help="Keep the rates of vibrato and tremolo; holds the file in memory",
    )
    add_loop_flag(parser)
    add_saving_flags(parser)
    add_settings(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    warn_if_unfocused(settings)
    check_usage(lambda: stretched(Engine(TRIAL_RATE_HZ, 1), [], args.factor))
    warn_if_unkeyed(settings, "stretch has none")
    step = partial(stretched, factor=args.factor, keep_modulation=args.keep_modulation)
    conversion = Conversion(
        "Stretching",
        settings,
        step,
        growth=args.factor,
        loop=args.loop,
        container=args.format,
        subtype=subtype_from(args),
    )
    return convert(args.input, args.output, conversion)
