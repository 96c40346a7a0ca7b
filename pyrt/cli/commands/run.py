"""`pyrt run`"""

import argparse
import warnings

from pyrt._base.arrays import Samples
from pyrt._base.atomic import refuse_overwrite
from pyrt._base.checks import naming
from pyrt._base.resampling import resample_loop
from pyrt._base.sound import checked_rate
from pyrt._engine import Engine
from pyrt._files import container_for, read_audio
from pyrt._live import Stream
from pyrt._live.devices.channels import ChannelMap, channel_map
from pyrt._live.midi.ports import check_name
from pyrt._live.stream import check_options, check_sources, device_for
from pyrt._osc import DEFAULT_HOST, DEFAULT_PORT
from pyrt._osc.mapping import OscMap
from pyrt.cli._display import REFRESH_SECONDS, meters, print_heading, print_summary
from pyrt.cli._live import add_channel_flags, add_device_flags, add_panel_flag, stop_requests
from pyrt.cli._osc_log import osc_log
from pyrt.cli._settings import (
    TRIAL_RATE_HZ,
    add_settings,
    check_usage,
    number,
    settings_from,
    warn_if_unfocused,
)
from pyrt.cli._sidechain import mono, warn_if_unkeyed

_DEFAULT_CHANNELS = 2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_device_flags(parser, default="the system's")
    add_channel_flags(parser)
    add = parser.add_argument
    add("--input", metavar="FILE", help="Loop this file in place of the device's input")
    add("--sidechain", metavar="FILE", help="Loop this file as the sidechain")
    add(
        "--device-sidechain",
        type=number,
        nargs="+",
        metavar="N",
        help="Take the sidechain from these inputs of the device",
    )
    add("--record", metavar="FILE", help="Write the output to this file")
    add("--seconds", type=number, metavar="S", help="Stop after this long (default: at Ctrl-C)")
    add("--sample-rate", type=number, metavar="HZ", help="(default: the file's, else the device's)")
    add("--channels", type=number, metavar="N", help=f"(default: the file's, else {_DEFAULT_CHANNELS})")
    add("--no-shed", action="store_true", help="Keep every atom under overload, even if the sound drops out")
    add(
        "--osc-port",
        type=number,
        default=DEFAULT_PORT,
        metavar="PORT",
        help="UDP port for OSC; 0 takes any free one (default: %(default)s)",
    )
    add(
        "--osc-host",
        default=DEFAULT_HOST,
        metavar="HOST",
        help="Address to listen on (default: %(default)s, this machine only)",
    )
    add("--osc-map", metavar="FILE", help="Bind a DAW's own addresses: a TOML file or a built-in map's name")
    add("--osc-monitor", action="store_true", help="Print each OSC message that arrives, and what it did")
    add(
        "--midi-out",
        metavar="NAME",
        help="Send the input's notes, or with --focus kick its kicks, to the MIDI port in `pyrt devices` "
        "with these words in its name, or else to a new port of this name",
    )
    add_panel_flag(parser)
    add_settings(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    warn_if_unfocused(settings)
    check_usage(lambda: _check_flags(args))
    # A mistake in the map is told before any sound card is probed.
    osc_map = None if args.osc_map is None else OscMap.load(args.osc_map)
    loop, rate, channels = _source(args)
    engine = Engine(rate, channels, **settings)
    stream = Stream(
        engine,
        args.device,
        args.osc_port,
        osc_host=args.osc_host,
        osc_map=osc_map,
        input=loop,
        record=args.record,
        seconds=args.seconds,
        block=args.block,
        shed=not args.no_shed,
        sidechain=None if args.sidechain is None else _sidechain(args.sidechain, rate),
        device_inputs=args.device_inputs,
        device_outputs=args.device_outputs,
        device_sidechain=args.device_sidechain,
        panel_port=args.panel,
        midi_out=args.midi_out,
    )
    if args.sidechain is None and args.device_sidechain is None:
        warn_if_unkeyed(settings, "give --sidechain or --device-sidechain")
    with stop_requests() as stop, osc_log(args.osc_monitor) as print_log, stream:
        print_heading(stream, engine, args.osc_host)
        if stream._midi_port:
            print(f"MIDI     {stream._midi_port.description}", flush=True)
        with meters(stream, engine) as redraw:
            while not stop and not stream.wait(REFRESH_SECONDS):
                print_log()
                redraw()
    print_summary(stream.stats())
    if args.record is not None:
        print(f"Saved    {args.record}")
    return 0


def _check_flags(args: argparse.Namespace) -> None:
    check_options(args.osc_port, args.seconds, args.block, args.panel)
    if args.midi_out is not None:
        check_name(args.midi_out)
    check_sources(_chosen(args), args.input is not None, args.sidechain is not None)
    Engine(
        TRIAL_RATE_HZ if args.sample_rate is None else args.sample_rate,
        1 if args.channels is None else args.channels,
    )
    if args.record is not None:
        container_for(args.record)
        for source in args.input, args.sidechain:
            if source is not None:
                refuse_overwrite(source, args.record)


def _chosen(args: argparse.Namespace) -> ChannelMap:
    return channel_map(args.device_inputs, args.device_outputs, args.device_sidechain)


def _sidechain(path: str, rate: float) -> Samples:
    loop, file_rate = read_audio(path)
    with naming(path):
        checked_rate(file_rate)
    return resample_loop(mono(loop), file_rate, rate)


def _source(args: argparse.Namespace) -> tuple[Samples | None, float, int]:
    """The loop, if there is one, and the rate and the channels to run at."""
    if args.input is None:
        rate = args.sample_rate or device_for(args.device, _chosen(args), looping=False).default_rate_hz
        return None, rate, args.channels or _DEFAULT_CHANNELS
    loop, file_rate = read_audio(args.input)
    if not args.sample_rate:
        with naming(args.input):
            Engine(file_rate, 1)
    channels = args.channels or loop.shape[1]
    device = device_for(args.device, _chosen(args), looping=True)
    rate = args.sample_rate or file_rate
    if not args.sample_rate and not device.accepts(rate, channels) and rate != device.default_rate_hz:
        rate = device.default_rate_hz
        message = f"{device.name} does not run at {file_rate} Hz, so {args.input} is resampled to {rate:g} Hz"
        warnings.warn(message, stacklevel=1)
    return resample_loop(loop, file_rate, rate), rate, channels
