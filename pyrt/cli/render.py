"""`pyrt render IN OUT`"""

import argparse
from pathlib import Path

from pyrt._atomic import check_target
from pyrt._files import container_for, describe, naming, read_audio, write_audio
from pyrt._offline import render
from pyrt.cli._settings import add_settings, check_usage, settings_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", type=Path, help="The audio file to process")
    parser.add_argument("output", metavar="OUT", type=Path, help="The file to write, such as out.wav")
    add_settings(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    check_usage(lambda: container_for(args.output))
    check_target(args.output, args.input)
    samples, rate = read_audio(args.input)
    with naming(args.input):
        out = render(samples, rate, **settings)
    write_audio(args.output, out, rate, describe(args.input).subtype)
    return 0
