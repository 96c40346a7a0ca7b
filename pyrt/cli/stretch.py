"""`pyrt stretch IN OUT --factor F`"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from pyrt._arrays import Samples
from pyrt._atomic import check_target
from pyrt._engine import Engine
from pyrt._files import container_for, describe, naming, read_blocks, write_blocks
from pyrt._stretch import stretched
from pyrt.cli._progress import with_progress
from pyrt.cli._settings import TRIAL_RATE_HZ, add_settings, check_usage, number, settings_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", type=Path, help="The audio file to stretch")
    parser.add_argument("output", metavar="OUT", type=Path, help="The file to write, such as out.wav")
    parser.add_argument(
        "--factor", type=number, required=True, metavar="F", help="The new length over the old: 0.25 to 4"
    )
    add_settings(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    check_usage(lambda: stretched(Engine(TRIAL_RATE_HZ, 1), [], args.factor))
    check_usage(lambda: container_for(args.output))
    check_target(args.output, args.input)
    source = describe(args.input)

    def blocks() -> Iterator[Samples]:
        with naming(args.input):
            engine = Engine(source.rate, source.channels, **settings)
        return stretched(
            engine, with_progress(read_blocks(args.input), source.length, "Stretching"), args.factor
        )

    write_blocks(args.output, blocks, source.rate, source.channels, source.subtype)
    return 0
