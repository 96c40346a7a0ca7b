"""`pyrt latency`"""

import argparse
import json
import math
import statistics
import warnings
from typing import Any

from pyrt._engine import Engine
from pyrt._live.devices.channels import channel_map
from pyrt._live.devices.lookup import Device, find_device
from pyrt._live.latency.measure import Latency, measure
from pyrt._live.stream import check_options
from pyrt._params import PARAMS
from pyrt.cli._live import add_channel_flags, add_device_flags
from pyrt.cli._settings import TRIAL_RATE_HZ, add_settings, check_usage, flag, number, settings_from

_FORMAT_VERSION = 1
# These could make the test signal very loud, or silent. None of them changes the latency.
_LEVEL_SETTINGS = "tone_db", "transient_db", "noise_db", "rest_db", "output_db", "bypass"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Connect an output to an input first, and turn the speakers down: it plays noise."
    add_device_flags(parser, default="the system's")
    add_channel_flags(parser)
    add = parser.add_argument
    add("--sample-rate", type=number, metavar="HZ", help="(default: the device's)")
    add("--channels", type=number, default=2, metavar="N", help="(default: %(default)s)")
    add("--json", action="store_true", help="Print the results as JSON")
    add_settings(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    check_usage(lambda: check_options(None, None, args.block))
    check_usage(
        lambda: Engine(TRIAL_RATE_HZ if args.sample_rate is None else args.sample_rate, args.channels)
    )
    check_usage(lambda: channel_map(args.device_inputs, args.device_outputs))
    given = {name: settings.pop(name) for name in _LEVEL_SETTINGS if name in settings}
    device = find_device(
        args.device, duplex=True, channel_map=channel_map(args.device_inputs, args.device_outputs)
    )
    engine = Engine(args.sample_rate or device.default_rate_hz, args.channels, **settings)
    latency = measure(engine, device, args.block)

    if unused := [flag(name) for name, value in given.items() if value != PARAMS[name].default]:
        message = f"measured without {', '.join(unused)}: levels do not change the latency"
        warnings.warn(message, stacklevel=1)
    if (loop := latency.loop).longest - loop.shortest > 1:
        message = f"the device's delay moved between {loop.shortest} and {loop.longest} samples"
        warnings.warn(f"{message}; raise --block, and use one card for input and output", stacklevel=1)
    report = _report(latency, engine, device, args.block)
    print(json.dumps(report, indent=2) if args.json else _text(report))
    return 0


def _report(latency: Latency, engine: Engine, device: Device, block: int | None) -> dict[str, Any]:
    rate, loop, responses = engine.sample_rate, latency.loop, latency.responses

    def delay(samples: int) -> dict[str, float]:
        return {"samples": samples, "ms": 1000 * samples / rate}

    delays_ms = [1000 * response.seconds for response in responses]
    return {
        "format": "pyrt-latency",
        "version": _FORMAT_VERSION,
        "device_name": device.name,
        "sample_rate": rate,
        "channels": engine.channels,
        "block": block,
        "frame": engine.frame,
        "round_trip": delay(latency.engine + loop.delay),
        "engine": delay(latency.engine) | {"reported_samples": engine.latency},
        "device": delay(loop.delay)
        | {
            "reported_samples": round(device.latency_seconds * rate) or None,
            "shortest_samples": loop.shortest,
            "longest_samples": loop.longest,
        },
        "loop": {
            "input": loop.channel + 1,
            "gain_db": 20 * math.log10(abs(loop.gain)),
            "inverted": loop.gain < 0,
        },
        "osc": {
            "median_ms": statistics.median(delays_ms),
            "worst_ms": max(delays_ms),
            "glide_ms": 1000 * statistics.median(r.settled_at - r.changed_at for r in responses) / rate,
            "messages": [
                {"sent_at": response.sent_at, "changed_at": response.changed_at, "ms": ms}
                for response, ms in zip(responses, delays_ms, strict=True)
            ],
        },
        "xruns": latency.xruns,
    }


def _text(report: dict[str, Any]) -> str:
    def row(label: str, delay: dict[str, float]) -> str:
        claim = f" (it reports {delay['reported_samples']})" if delay.get("reported_samples") else ""
        return f"{label:<12}{delay['ms']:6.2f} ms {delay['samples']:6} samples{claim}"

    loop, osc = report["loop"], report["osc"]
    polarity = ", inverted" if loop["inverted"] else ""
    return "\n".join(
        [
            f"Device      {report['device_name']}, {report['sample_rate']:g} Hz, {report['xruns']} xruns",
            f"Loop        into input {loop['input']}, at {loop['gain_db']:+z.1f} dB{polarity}",
            row("Round trip", report["round_trip"]),
            row("  engine", report["engine"]),
            row("  device", report["device"]),
            f"OSC         {osc['median_ms']:6.2f} ms median, {osc['worst_ms']:.2f} ms worst of "
            f"{len(osc['messages'])}, to the first changed sample",
            f"  glide     {osc['glide_ms']:6.2f} ms more, to 90% of the change",
        ]
    )
