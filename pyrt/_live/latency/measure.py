"""Measure the round trip through an engine and a looped-back device, and the delay of OSC control."""

import random
import socket
import time
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from pyrt._base.arrays import Samples
from pyrt._engine import Engine
from pyrt._live.devices.lookup import Device
from pyrt._live.devices.portaudio import DeviceError
from pyrt._live.devices.virtual import VirtualDevice
from pyrt._live.latency.detect import BURSTS, Echo, find_dip, find_echo, noise
from pyrt._live.latency.trace import Trace
from pyrt._live.stream import MAX_BLOCK
from pyrt._osc import DEFAULT_HOST, OscServer
from pyrt._osc.packet import Message, encode

MESSAGES = 15
_LEAD_SECONDS = 0.25  # for the device to settle
_BURST_SECONDS = 0.25
_MAX_DELAY_SECONDS = 1.0  # the longest delay in a device that is looked for, besides two blocks
_DIP_DB = -12.0
_DIP_SECONDS = 0.03
_RECOVERY_SECONDS = 0.1  # the mixer's glide ends exactly on its target within this
_OSC_ROOM_SECONDS = 10.0


@dataclass(frozen=True)
class Response:
    """What one OSC message did to the output. Samples count from the start of the stream."""

    sent_at: int  # samples made before it was sent
    changed_at: int  # the first sample that it changed
    settled_at: int  # the first that is 90% of the way to the new level
    seconds: float  # from sending until `changed_at` was made


@dataclass(frozen=True)
class Latency:
    engine: int  # samples from the engine's input to the callback's output
    loop: Echo  # from the callback's output to its input
    responses: list[Response]
    xruns: int


@dataclass(frozen=True)
class _Dip:
    sent_at: int
    sent_seconds: float
    over_at: int


def measure(engine: Engine, device: Device, block: int | None) -> Latency:
    """`engine` must be new, with its gains at 0 dB. Raises `DeviceError` if the signal does not come back."""
    rate = engine.sample_rate
    lead, burst = round(_LEAD_SECONDS * rate), round(_BURST_SECONDS * rate)
    max_delay = round(_MAX_DELAY_SECONDS * rate) + 2 * (block or 0)
    sounding = lead + engine.latency
    listened = sounding + BURSTS * burst + max_delay
    signal = noise(listened + round(_OSC_ROOM_SECONDS * rate) + MESSAGES * MAX_BLOCK)
    trace = Trace(engine, device, signal)
    with trace.playing(block):
        trace.wait_for(listened)
        inputs = [number - 1 for number in device.channel_map.inputs] or list(range(trace.heard.shape[1]))
        loop = find_echo(
            trace.played[sounding:listened], trace.heard[sounding:listened, inputs], burst, max_delay
        )
        if loop is None:
            raise _no_loop(device)
        loop = replace(loop, channel=inputs[loop.channel])
        dips = _send_dips(engine, trace)
    inside = find_echo(signal[lead:], trace.played[lead:, None], burst, engine.latency + max_delay)
    if inside is None:
        raise RuntimeError("the test signal does not survive these settings; measure without --pitch")
    return Latency(inside.delay, loop, _responses(engine, trace, signal, dips), trace.xruns)


def _no_loop(device: Device) -> DeviceError:
    if isinstance(device, VirtualDevice):
        advice = "the virtual device has no input; choose a sound card, and connect its output to its input"
    else:
        output, input_ = (*device.channel_map.outputs, 1)[0], (*device.channel_map.inputs, 1)[0]
        advice = (
            f"connect output {output} of {device.name} to its input {input_}, "
            "with a cable or in its mixer, and unmute both"
        )
    return DeviceError(f"no loop: the test signal did not come back; {advice}")


def _send_dips(engine: Engine, trace: Trace) -> list[_Dip]:
    """Turn the output down and up again over OSC, `MESSAGES` times or until the signal ends."""
    rate = engine.sample_rate
    dips: list[_Dip] = []
    with closing(OscServer(engine, DEFAULT_HOST, 0)) as server, socket.socket(type=socket.SOCK_DGRAM) as out:
        out.connect((DEFAULT_HOST, server.port))

        def hold(level_db: float, seconds: float) -> float | None:
            """When the level was sent, once it has held for so long. None if the signal ends first."""
            datagram, taken = encode(Message("/pyrt/output_db", [level_db])), server.accepted
            sent = trace.now()
            out.send(datagram)
            while server.accepted == taken:
                if not trace.wait_for(trace.samples + 1):
                    return None
            # The block that is under way may still have the old level.
            held = trace.wait_for(trace.samples + 1) and trace.wait_for(trace.samples + round(seconds * rate))
            return sent if held else None

        while len(dips) < MESSAGES:
            # Waiting has put this thread in step with the callback, which a real sender is not.
            before = trace.samples
            trace.wait_for(before + 1)
            time.sleep(random.uniform(0, (trace.samples - before) / rate))
            sent_at = trace.samples
            sent = hold(_DIP_DB, _DIP_SECONDS)
            if sent is None:
                break
            dips.append(_Dip(sent_at, sent, trace.samples))
            if hold(0.0, _RECOVERY_SECONDS) is None:
                break
    return dips


def _responses(engine: Engine, trace: Trace, signal: Samples, dips: list[_Dip]) -> list[Response]:
    """The engine is deterministic, so a second pass without messages shows just what they changed."""
    engine.set(output_db=0)
    engine.reset()
    unchanged = engine.process(np.repeat(signal[: trace.samples, None], engine.channels, axis=1))[:, 0]
    responses = []
    for dip in dips:
        span = slice(dip.sent_at, dip.over_at)
        if found := find_dip(trace.played[span], unchanged[span], 10 ** (_DIP_DB / 20)):
            changed_at, settled_at = (dip.sent_at + offset for offset in found)
            # Below zero only if the message slipped in between a callback's start and its first sample.
            seconds = max(0.0, float(trace.made_at[changed_at]) - dip.sent_seconds)
            responses.append(Response(dip.sent_at, changed_at, settled_at, seconds))
    if not responses:
        raise RuntimeError(f"no OSC message changed the output; does a firewall block UDP on {DEFAULT_HOST}?")
    return responses
