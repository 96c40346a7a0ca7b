"""`pyrt split IN DIR`"""

import argparse
import warnings
from pathlib import Path

from pyrt._atomic import check_target
from pyrt._files import naming, read_audio, write_audio
from pyrt._offline import Stems, split
from pyrt._params import PARAMS
from pyrt.cli._settings import add_settings, flag, settings_from

# The other live parameters act after the split.
_ANALYSIS_PARAMS = ("atoms", "sensitivity")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", type=Path, help="The audio file to split")
    parser.add_argument(
        "folder", metavar="DIR", type=Path, help="The folder for tone.wav, transient.wav and noise.wav"
    )
    add_settings(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    if idle := [
        flag(name) for name in PARAMS if name not in _ANALYSIS_PARAMS and getattr(args, name) is not None
    ]:
        warnings.warn(f"ignoring {', '.join(idle)}: the stems always sum to the input", stacklevel=1)
    samples, rate = read_audio(args.input)
    try:
        args.folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OSError(f"cannot make the folder {args.folder}: {error.strerror}") from None
    paths = [args.folder / f"{name}.wav" for name in Stems._fields]
    for path in paths:
        check_target(path, args.input)
    with naming(args.input):
        stems = split(samples, rate, **settings)
    for path, stem in zip(paths, stems, strict=True):
        write_audio(path, stem, rate)
    return 0
