"""`pyrt bench`"""

import argparse
import json
import warnings
from contextlib import closing
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Console
from rich.progress import track

from pyrt._base import checks
from pyrt._base.arrays import Samples
from pyrt._base.atomic import check_target
from pyrt._base.checks import naming
from pyrt._base.resampling import resampled
from pyrt._bench.figures import Setup
from pyrt._bench.grid import PASSES, Report, measure, this_machine
from pyrt._bench.table import show
from pyrt._demo.loop import LOOP_SECONDS, synthesize_loop
from pyrt._engine import Engine
from pyrt._files import describe, read_audio
from pyrt._live.stream import check_options
from pyrt.cli._plotting import plotting
from pyrt.cli._settings import UsageError, add_settings, check_usage, number, settings_from
from pyrt.cli._sidechain import mono, open_sidechain, warn_if_unkeyed

_BLOCKS = 32, 64, 128, 256
_METHODS = "pursuit", "joint", "peaks"
_RATE_HZ, _CHANNELS = 48000, 2
_MAX_SECONDS = 600
_MIN_FRAMES = 4  # with fewer, a run could end before the engine has done its heaviest work


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--input", metavar="FILE", type=Path, help="The sound to time (default: the demo's loop)")
    add("--sidechain", metavar="FILE", type=Path, help="Loop this file as the sidechain")
    add(
        "--sample-rate",
        metavar="HZ",
        type=number,
        help=f"Sample rate of the demo's loop (default: {_RATE_HZ})",
    )
    add("--channels", metavar="N", type=number, help=f"Channels of the demo's loop (default: {_CHANNELS})")
    add(
        "--seconds",
        metavar="S",
        type=number,
        default=LOOP_SECONDS,
        help=f"How much of the sound is timed, {PASSES} times for each row (default: %(default)g)",
    )
    add("--all", action="store_true", help="Time the whole grid, as --json and --plot do")
    add("--json", action="store_true", help="Print JSON in place of the table")
    add("--plot", metavar="FILE.png", type=Path, help="Draw the cost against the block size")
    parser.conflict_handler = "resolve"  # the grid's lists replace the settings of the same names
    grid = parser.add_argument_group(
        "grid",
        "Each takes a list, and each combination is a row. Without --all, --json or --plot, "
        "frame, atoms and method default to their first value alone.",
    )
    add_settings(parser)
    for name, summary, default in (
        ("block", "Samples in a block", " ".join(map(str, _BLOCKS))),
        ("frame", "Samples in an analysis frame", "the engine's default, and half of it"),
        ("atoms", "Most atoms in a frame", "the engine's default, and four times it"),
        ("method", "How atoms are found", " ".join(_METHODS)),
    ):
        grid.add_argument(
            f"--{name}",
            dest=f"{name}_list",
            nargs="+",
            action="extend",
            type=str if name == "method" else number,
            metavar="NAME" if name == "method" else "N",
            help=f"{summary} (default: {default})",
        )


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    blocks = _blocks(args)
    rate, channels = _format(args)
    setups = _setups(args, rate, settings)
    length = _length(args, rate, max(*blocks, *(_MIN_FRAMES * setup.frame for setup in setups)))
    if args.plot:
        pictures = plotting()
        check_usage(lambda: pictures.picture_format(args.plot))
        for source in args.input, args.sidechain:
            check_target(args.plot, source or "")
    audio = _sound(args.input, rate, channels, length)
    key = _sidechain(args.sidechain, rate, length) if args.sidechain else None
    if key is None:
        warn_if_unkeyed(settings, "give --sidechain")
    console = Console(stderr=True)
    # The bar is drawn between rows, so that no thread of its own disturbs them.
    cells = track(
        list(product(setups, blocks)),
        "Timing",
        auto_refresh=False,
        console=console,
        transient=True,
        disable=not console.is_interactive,
    )
    rows = [measure(audio, rate, setup, block, settings, key) for setup, block in cells]
    name = args.input and str(args.input)
    key_name = args.sidechain and str(args.sidechain)
    report = Report(this_machine(), name, rate, channels, length / rate, settings, rows, key_name)
    if args.json:
        print(json.dumps(report.as_json(), indent=2))
    else:
        show(report)
    if args.plot:
        from pyrt._bench.plot import draw

        pictures.save(draw(report), args.plot)
    return 0


def _blocks(args: argparse.Namespace) -> list[int]:
    blocks = args.block_list or _BLOCKS
    for block in blocks:
        check_usage(partial(check_options, None, None, block))
    return sorted(set(blocks))


def _format(args: argparse.Namespace) -> tuple[float, int]:
    """The sound's rate and channels."""
    if args.input is None:
        rate = _RATE_HZ if args.sample_rate is None else args.sample_rate
        channels = _CHANNELS if args.channels is None else args.channels
        check_usage(lambda: Engine(rate, channels))
        return rate, int(channels)
    if args.sample_rate is not None or args.channels is not None:
        raise UsageError("--sample-rate and --channels are for the demo's loop; a file keeps its own")
    source = describe(args.input)
    with naming(args.input):
        Engine(source.rate, source.channels)
    return source.rate, source.channels


def _setups(args: argparse.Namespace, rate: float, settings: dict[str, Any]) -> list[Setup]:
    """The grid. What a preset says of it is taken out of `settings`."""
    usual = Engine(rate, 1)
    atoms = int(usual.params["atoms"])
    preset = {name: [settings.pop(name)] for name in Setup._fields if name in settings}
    count = None if args.all or args.json or args.plot else 1
    lists = (
        args.method_list or preset.get("method", _METHODS[:count]),
        args.frame_list or preset.get("frame", (usual.frame, max(usual.frame // 2, 128))[:count]),
        args.atoms_list or preset.get("atoms", (atoms, 4 * atoms)[:count]),
    )
    setups = [Setup(*values) for values in dict.fromkeys(product(*lists))]
    check_usage(lambda: all(Engine(rate, 1, **setup._asdict(), **settings) for setup in setups))
    return [Setup(setup.method, int(setup.frame), int(setup.atoms)) for setup in setups]


def _length(args: argparse.Namespace, rate: float, least: int) -> int:
    """How many samples to time."""
    shortest = np.ceil(1e3 * least / rate) / 1e3
    if isinstance(args.seconds, str) or not shortest <= args.seconds <= _MAX_SECONDS:
        raise UsageError(
            f"seconds must be from {shortest:g} to {_MAX_SECONDS} for these blocks and frames, "
            f"not {checks.shown(args.seconds)}"
        )
    return round(float(args.seconds) * rate)


def _sound(path: Path | None, rate: float, channels: int, length: int) -> Samples:
    """The file or the demo's loop, repeated or cut to `length` samples."""
    sound = read_audio(path)[0] if path else synthesize_loop(rate)[:, np.arange(channels) % 2]
    if not len(sound):
        raise ValueError(f"{path} holds no audio")
    if not sound[:length].any():
        warnings.warn(f"the timed part of {path} is silent, and music will cost more", stacklevel=1)
    return np.resize(sound[:length], (length, channels))


def _sidechain(path: Path, rate: float, length: int) -> Samples:
    """The file in mono at `rate`, repeated or cut to `length` samples."""
    with open_sidechain(path) as reader, closing(reader.blocks()) as blocks:
        parts = list(resampled(map(mono, blocks), 1, reader.source.rate, round(rate)))
    if not sum(map(len, parts)):
        raise ValueError(f"{path} holds no audio")
    return np.resize(np.concatenate(parts).astype(np.float32), length)
