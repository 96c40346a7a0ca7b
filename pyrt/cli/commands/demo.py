"""`pyrt demo`"""

import argparse
import math
import os
import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from socket import AF_INET, SOCK_DGRAM, socket

from pyrt._base.arrays import Samples
from pyrt._base.atomic import make_folder
from pyrt._bench.replay import own_peak_load
from pyrt._demo.scenes import SCENE_SECONDS, SCENES, changes_at, synthesize_input, synthesize_sidechain
from pyrt._engine import Engine
from pyrt._files import write_audio
from pyrt._live import Stats, Stream
from pyrt._live.devices.lookup import DeviceName, find_device
from pyrt._live.devices.portaudio import DeviceError
from pyrt._live.devices.virtual import VIRTUAL
from pyrt._live.stream import check_options
from pyrt._offline import split
from pyrt._osc import DEFAULT_HOST
from pyrt._osc.packet import Message, encode
from pyrt._params import PARAMS
from pyrt.cli._display import REFRESH_SECONDS, meters, own_load_line, print_heading, print_summary
from pyrt.cli._live import add_device_flags, add_panel_flag, stop_requests
from pyrt.cli._settings import check_usage, number

_RESULT = "demo.wav"
# Parameters glide, so a scene is sent this far ahead of its bar, to be in place for the first kick.
_LEAD_SECONDS = 0.05


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_device_flags(parser, default="the system's output if there is one, else virtual")
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("out"), metavar="DIR", help="Save here (default: out)"
    )
    parser.add_argument(
        "--seconds",
        type=number,
        default=len(SCENES) * SCENE_SECONDS,
        metavar="S",
        help="Play for this long (default: %(default)g, each scene once)",
    )
    add_panel_flag(parser)


def run(args: argparse.Namespace) -> int:
    check_usage(lambda: check_options(None, args.seconds, args.block, args.panel))
    make_folder(args.output)
    with stop_requests() as stop, ExitStack() as playing:
        try:
            stream, engine, loop = _start(args, args.device, playing)
        except DeviceError as error:
            if args.device is not None:
                raise
            print(f"Playing silently on the virtual device: {str(error).split(';')[0]}.")
            stream, engine, loop = _start(args, VIRTUAL, playing)
        print_heading(stream, engine, DEFAULT_HOST)
        _automate(stream, engine, args.seconds, stop)
    stats = stream.stats()
    print_summary(stats)
    if stats.samples:
        print(own_load_line(_own_load(stats, loop, engine.sample_rate), stats.peak_load))
    stems = split(loop, engine.sample_rate)
    sounds = {"input": loop, "tone": stems.tone, "transient": stems.transient, "noise": stems.noise}
    for name, sound in sounds.items():
        write_audio(args.output / f"{name}.wav", sound, engine.sample_rate)
    print(f"Saved    {args.output / _RESULT}, with {', '.join(f'{name}.wav' for name in sounds)}")
    if args.panel is None:
        print(f"Next     play it yourself, in a browser: {_panel_command(args, stream)}")
    return 0


def _own_load(stats: Stats, loop: Samples, rate_hz: float) -> float:
    """Of the scenes that were played, once each, in blocks as long as the stream's worst."""
    engine, key = Engine(rate_hz, channels=2), synthesize_sidechain(rate_hz).mean(axis=1)
    changes = [(_sending_time(engine, bar), changes_at(bar)) for bar in range(len(SCENES))]
    return own_peak_load(engine, loop, key, changes, min(stats.samples, len(loop)), stats.peak_block)


def _sending_time(engine: Engine, bar: int) -> float:
    return bar * SCENE_SECONDS + engine.latency / engine.sample_rate - _LEAD_SECONDS


def _panel_command(args: argparse.Namespace, stream: Stream) -> str:
    """By this Python's path, since `make demo` leaves no `pyrt` on the PATH."""
    python = Path(sys.executable)
    if python.parent.parent.parent == Path.cwd():  # an environment here, such as .venv
        python = python.relative_to(Path.cwd())
    words = [str(python), "-m", "pyrt", "run", "--input", str(args.output / "input.wav"), "--panel"]
    if stream.device == VIRTUAL:
        words += ["--device", VIRTUAL]
    elif args.device is not None:
        pair = isinstance(args.device, tuple)
        words += ["--device", ",".join(map(str, args.device)) if pair else str(args.device)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _start(
    args: argparse.Namespace, device: DeviceName, playing: ExitStack
) -> tuple[Stream, Engine, Samples]:
    engine = Engine(find_device(device, duplex=False).default_rate_hz, channels=2)
    loop = synthesize_input(engine.sample_rate)
    record = args.output / _RESULT
    stream = Stream(
        engine,
        device,
        0,
        input=loop,
        sidechain=synthesize_sidechain(engine.sample_rate),
        record=record,
        seconds=args.seconds,
        block=args.block,
        panel_port=args.panel,
    )
    return playing.enter_context(stream), engine, loop


def _automate(stream: Stream, engine: Engine, seconds: float, stop: list[int]) -> None:
    """Send each scene to the stream's OSC port, as a DAW would, by the stream's own clock."""
    bar = 0
    with socket(AF_INET, SOCK_DGRAM) as client, meters(stream, engine) as redraw:
        while not stop:
            due = _sending_time(engine, bar) if bar * SCENE_SECONDS < seconds else math.inf
            early = due - stream.stats().seconds
            if early <= 0:
                scene = SCENES[bar % len(SCENES)]
                for name, value in changes_at(bar).items():
                    datagram = encode(Message(f"/pyrt/{name}", [float(value)]))
                    client.sendto(datagram, (DEFAULT_HOST, stream.osc_port))
                sent = "  ".join(
                    f"{name} {PARAMS[name].worded(value):<3}" for name, value in scene.params.items()
                )
                print(f"{f'{bar * SCENE_SECONDS:g} s':<9}{scene.title:<20} {sent}".rstrip(), flush=True)
                bar += 1
            elif stream.wait(min(early, REFRESH_SECONDS)):
                return
            redraw()
