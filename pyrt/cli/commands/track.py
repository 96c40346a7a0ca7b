"""`pyrt track IN -o FILE.sdif`"""

import argparse
from pathlib import Path

from pyrt._base.checks import naming
from pyrt._files import read_audio
from pyrt._model.analysis import srer_db
from pyrt._tracks.analysis.tracking import MAX_WINDOW, MIN_WINDOW, track
from pyrt.cli._plotting import check_outputs, plotting, shown_srer
from pyrt.cli._settings import add_options, check_usage

_OPTIONS = {
    "method": ("NAME", "How peaks are linked: mq (nearest), lp (predicted) or hfc (smoothest)"),
    "window": (
        "N",
        f"Samples in a window: {MIN_WINDOW} to {MAX_WINDOW} (default: 46 to 160 ms, to suit the sound)",
    ),
    "hop": (
        "N",
        "Samples between frames: 8 up to the window (default: 11.6 ms, or a quarter of a shorter window)",
    ),
    "floor_db": ("DB", "Leave out peaks this far below the largest sample"),
    "min_seconds": ("S", "The shortest partial (default: 0.08, or most of a longer window)"),
}
_HIGHEST_RATE_HZ = 192000  # what is wrong even at this rate is wrong for every file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", type=Path, help="The audio file to track")
    parser.add_argument(
        "-o", "--output", metavar="FILE.sdif", type=Path, help="Save the partials as 1TRC SDIF"
    )
    parser.add_argument("--plot", metavar="FILE.png", type=Path, help="Draw the partials over a spectrogram")
    add_options(parser, track, _OPTIONS)


def run(args: argparse.Namespace) -> int:
    options = {name: getattr(args, name) for name in _OPTIONS}
    trial = options | {"window": MAX_WINDOW} if args.window is None else options
    check_usage(lambda: track([], _HIGHEST_RATE_HZ, **trial))
    check_outputs(args, "partials")
    samples, rate = read_audio(args.input)
    with naming(args.input):
        tracks = track(samples, rate, **options)
    if args.output:
        tracks.save(args.output)
    fit = tracks.synthesize()
    srer = shown_srer(srer_db(samples, fit))
    if args.plot:
        from pyrt._tracks.plot import draw

        title = f"{args.input.name}: {len(tracks)} partials by {args.method}; SRER {srer}"
        plotting().save(draw(samples, tracks, fit, title), args.plot)
    print(f"SRER:     {srer}\nPartials: {len(tracks)}")
    return 0
