"""The `pyrt` command. Each command is a module in `commands`, and what they share lies here."""

import argparse
import importlib
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

from pyrt import __version__
from pyrt._base.stderr import say
from pyrt.cli._settings import UsageError

__all__ = ["main"]

COMMANDS = {
    "demo": "Play a built-in kick and bass loop through the live engine, automated over OSC",
    "run": "Process a sound card's input live, under OSC control",
    "devices": "List the audio devices and the MIDI ports",
    "render": "Process an audio file, or a folder of them",
    "split": "Write a file's tone, transient and noise",
    "stretch": "Make an audio file longer or shorter, keeping its pitch and its attacks",
    "analyze": "Fit atoms to a file and give its note, or list the notes of a folder's files",
    "track": "Follow the partials of a file, and save them as SDIF",
    "transcribe": "List the notes that a file or a folder plays, or save them as MIDI or CSV",
    "bench": "Time the engine on this machine, and recommend a block size",
    "latency": "Measure the round trip through a looped-back device, and the delay of OSC",
}

_FAILURE, _WRONG_USAGE = 1, 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def build_parser(command: str | None) -> argparse.ArgumentParser:
    """Only `command` is imported and given its arguments, so that none pays for another's libraries."""
    # An abbreviation that works today would break when a new flag shares its start.
    parser = _Parser(
        prog="pyrt", description="Split kick and bass into tone, transient and noise.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"pyrt {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        subparser = commands.add_parser(name, help=summary, description=f"{summary}.", allow_abbrev=False)
        if name == command:
            module = importlib.import_module(f"{__name__}.commands.{name}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return 0 on success, 2 for wrong usage and 1 for any other failure."""
    words = list(sys.argv[1:] if argv is None else argv)
    _print_any_name()
    try:
        with _interrupted_by_signals(), warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            parser = build_parser(next((word for word in words if not word.startswith("-")), None))
            args = parser.parse_args(words)
            status = int(args.run(args))
            sys.stdout.flush()
            return status
    except UsageError as error:
        say(str(error))
        return _WRONG_USAGE
    except BrokenPipeError:  # the reader has gone, as `head` does; keep the flush at exit quiet too
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError, RuntimeError) as error:
        say(str(error))
    except MemoryError:
        say("out of memory")
    except KeyboardInterrupt:
        say("interrupted")
    return _FAILURE


def _print_any_name() -> None:
    """Escape what the console's encoding lacks, as Python does on standard error."""
    out = sys.stdout
    if isinstance(out, io.TextIOWrapper) and (out.encoding, out.errors) != ("utf-8", "surrogateescape"):
        out.reconfigure(errors="backslashreplace")


@contextmanager
def _interrupted_by_signals() -> Iterator[None]:
    """Let SIGTERM and SIGHUP unwind as Ctrl-C does, so that no temporary file stays behind."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    in_main = threading.current_thread() is threading.main_thread()
    fatal = [number for number in numbers if in_main and signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in fatal:
            signal.signal(number, signal.default_int_handler)
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)
