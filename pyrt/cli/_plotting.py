"""What the commands that describe a file share. matplotlib is an extra, so it is imported only for --plot."""

import argparse
import importlib
import math
import os
from types import ModuleType

from pyrt._base.atomic import check_target
from pyrt.cli._settings import UsageError, check_usage


def plotting() -> ModuleType:
    try:
        return importlib.import_module("pyrt._model.plot")
    except ImportError as error:
        raise RuntimeError(f"--plot needs matplotlib: pip install matplotlib ({error})") from None


def check_outputs(args: argparse.Namespace, what: str) -> None:
    """Before the work: raise what stands in the way of --plot, or of --output, which holds `what`."""
    if args.plot:
        plot = plotting()
        check_usage(lambda: plot.picture_format(args.plot))
        if args.output and os.path.realpath(args.output) == os.path.realpath(args.plot):
            raise UsageError(f"{args.plot} cannot hold both the {what} and the plot")
    for target in filter(None, (args.output, args.plot)):
        check_target(target, args.input)


def shown_srer(srer_db: float) -> str:
    return "none, the file is silent" if math.isnan(srer_db) else f"{srer_db:.1f} dB"
