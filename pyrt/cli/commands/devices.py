"""`pyrt devices`"""

import argparse
import warnings

from pyrt._live.devices.portaudio import DeviceError, DeviceInfo, list_devices
from pyrt._live.devices.virtual import VIRTUAL
from pyrt._live.midi.ports import MidiError, destinations


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Give a device's number, or words from its name, to --device."


def run(args: argparse.Namespace) -> int:
    try:
        devices = list_devices()
    except DeviceError as error:
        warnings.warn(str(error), stacklevel=1)
        devices = []
    rows = [("#", "Name", "In", "Out", "Rate", "System"), *map(_row, devices)]
    rows.append(("", VIRTUAL, "any", "any", "any", "built-in clock; needs no sound card"))
    width = max(len(row[1]) for row in rows)
    for index, name, inputs, outputs, rate, system in rows:
        print(f"{index:>3}  {name:<{width}}  {inputs:>3}  {outputs:>3}  {rate:>6}  {system}")
    _print_midi_ports()
    return 0


def _print_midi_ports() -> None:
    try:
        lines = [f"{port.name}  ({port.system})" for port in destinations()]
    except MidiError as error:  # no warning, since most users need no MIDI
        lines = [str(error)]
    print("MIDI ports, for --midi-out:")
    for line in lines or ["none yet; any name makes a new one, except on Windows"]:
        print(f"     {line}")


def _row(info: DeviceInfo) -> tuple[str, str, str, str, str, str]:
    roles = [kind for kind, has in (("input", info.default_input), ("output", info.default_output)) if has]
    system = f"{info.host_api} (default {' and '.join(roles)})" if roles else info.host_api
    return str(info.index), info.name, str(info.inputs), str(info.outputs), f"{info.rate_hz:g}", system
