"""The flags that choose how a result is saved."""

import argparse
import os

from pyrt._files import container_for
from pyrt.cli._settings import check_usage

_SUBTYPES = {"16": "PCM_16", "24": "PCM_24", "float": "FLOAT"}


def add_saving_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=("wav", "aiff", "flac", "ogg", "mp3"),
        help="What a folder's results are saved as; by default each keeps its own",
    )
    parser.add_argument(
        "--bits",
        choices=_SUBTYPES,
        help="The sample format, with dither if bits are dropped; by default the input's",
    )


def subtype_from(args: argparse.Namespace) -> str | None:
    """libsndfile's name for --bits. Flags that contradict the output are wrong usage."""

    def check() -> None:
        container = args.format and args.format.upper()
        if not os.path.isdir(args.input) and (args.format or args.bits):
            container = container_for(args.output)
            if args.format and args.format.upper() != container:
                raise ValueError(f"--format {args.format} does not match the name {args.output}")
        if args.bits and container in ("OGG", "MP3"):
            raise ValueError(f"--bits does not apply to {container}, which is lossy")
        if args.bits == "float" and container == "FLAC":
            raise ValueError("FLAC cannot hold float; give --bits 24, or save as wav")

    check_usage(check)
    return _SUBTYPES.get(args.bits)
