"""`pyrt render IN OUT`"""

import argparse
from pathlib import Path

from pyrt._offline import rendered
from pyrt.cli._convert import Conversion, add_loop_flag, add_paths, convert
from pyrt.cli._saving import add_saving_flags, subtype_from
from pyrt.cli._settings import add_settings, settings_from, warn_if_unfocused
from pyrt.cli._sidechain import warn_if_unkeyed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_paths(parser, "process")
    parser.add_argument(
        "--sidechain",
        metavar="FILE",
        type=Path,
        help="The sidechain, such as the kick; it keys every file of a folder",
    )
    add_loop_flag(parser)
    add_saving_flags(parser)
    add_settings(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    warn_if_unfocused(settings)
    if args.sidechain is None:
        warn_if_unkeyed(settings, "give --sidechain")
    conversion = Conversion(
        "Rendering",
        settings,
        rendered,
        loop=args.loop,
        sidechain=args.sidechain,
        container=args.format,
        subtype=subtype_from(args),
    )
    return convert(args.input, args.output, conversion)
