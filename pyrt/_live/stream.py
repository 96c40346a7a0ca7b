"""The public `Stream`: joins an engine, a device, a recorder and the servers, and parts them in order."""

import atexit
import math
import numbers
import os
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack
from typing import NoReturn, Self

from numpy.typing import ArrayLike

from pyrt import _native
from pyrt._base import checks
from pyrt._base.arrays import as_samples, channel_count
from pyrt._base.atomic import StrPath
from pyrt._engine import Engine
from pyrt._files import container_for
from pyrt._live.clock import StreamClock
from pyrt._live.devices.channels import ChannelMap, channel_map
from pyrt._live.devices.lookup import Device, DeviceName, find_device
from pyrt._live.meters import NoteFollower, levels, readings
from pyrt._live.midi.ports import Port, check_name
from pyrt._live.midi.sender import MidiSender
from pyrt._live.recording.recorder import RING_SECONDS, Recorder
from pyrt._live.routing import route
from pyrt._live.stats import Stats, power_db
from pyrt._live.termination import before_termination
from pyrt._native import lib
from pyrt._osc import DEFAULT_HOST, DEFAULT_PORT, MAX_PORT, OscServer
from pyrt._osc.mapping import OscMap
from pyrt._sidechain import as_sidechain

MAX_BLOCK = 8192
_FOR_EVER = 2**64 - 1
_WAIT_POLL_SECONDS = 0.01
_LISTEN_SECONDS = 0.5  # several periods of the meters


class Stream:
    """Runs an engine live, with no Python on the audio thread. Use it in a `with` block.

    device:   None for the default, a number or words from a name as `pyrt devices` lists them, a pair
              (input, output) of those, or "virtual" for a clock that needs no sound card.
    osc_port: 0 for any free port, None for no OSC.
    osc_map:  a built-in map's name or a map's file, which binds a DAW's own addresses to parameters.
    input:    audio at the engine's rate, looped in place of the device's input, which then stays closed
              unless the sidechain comes from it.
    record:   a file for the output, which is `engine.latency` samples late.
    seconds:  finish after exactly this much audio.
    block:    samples in a callback; None leaves it to the device.
    shed:     use fewer atoms while blocks come close to their deadline, rather than drop out.
    sidechain: audio at the engine's rate, mono or with its channels, looped as the sidechain.
    device_inputs, device_outputs, device_sidechain: the device's channels to use, counted from 1.
    panel_port: serve the browser panel and OSCQuery on this TCP port of `osc_host`; 0 for any free one.
    midi_out: send the note events to the MIDI port with this name, or words from it, or else to a new one.
    """

    def __init__(
        self,
        engine: Engine,
        device: DeviceName = None,
        osc_port: int | None = DEFAULT_PORT,
        *,
        osc_host: str = DEFAULT_HOST,
        osc_map: StrPath | OscMap | None = None,
        input: ArrayLike | None = None,
        record: StrPath | None = None,
        seconds: float | None = None,
        block: int | None = None,
        shed: bool = True,
        sidechain: ArrayLike | None = None,
        device_inputs: Sequence[int] | None = None,
        device_outputs: Sequence[int] | None = None,
        device_sidechain: Sequence[int] | None = None,
        panel_port: int | None = None,
        midi_out: str | None = None,
    ) -> None:
        checks.first_init(self)
        if not isinstance(engine, Engine):
            raise TypeError(f"a Stream needs an Engine, not {type(engine).__name__}")
        check_options(osc_port, seconds, block, panel_port)
        if midi_out is not None:
            check_name(midi_out)
        chosen = channel_map(device_inputs, device_outputs, device_sidechain)
        check_sources(chosen, input is not None, sidechain is not None)
        if record is not None:
            container_for(record)
        if osc_map is not None and osc_port is None:
            raise ValueError("osc_map needs OSC, which osc_port=None turns off")
        self._osc_map = osc_map if osc_map is None or isinstance(osc_map, OscMap) else OscMap.load(osc_map)
        self._engine = engine
        self._osc_host, self._osc_port = osc_host, osc_port
        self._panel_port = panel_port
        self._midi_out = midi_out
        self._midi_port: Port | None = None
        self._keyed = sidechain is not None or bool(chosen.sidechain)
        self._record, self._block = record, block
        self._loop = None if input is None else as_samples(input).copy()
        self._sidechain = None if sidechain is None else as_sidechain(sidechain, engine.channels).copy()
        self._device = device_for(device, chosen, input is not None)
        self._osc: OscServer | None = None
        self._parts: ExitStack | None = None
        self._recorder: Recorder | None = None
        self._started_in: int | None = None  # a process id
        self._lock = threading.RLock()  # re-entrant, so that a signal handler may close the stream

        config = _native.new("pyrt_stream_config *")
        self._routes = route(config, self._device, engine.channels)
        if self._loop is not None:
            if not len(self._loop):
                raise ValueError("the input is empty, so there is nothing to loop")
            config.input_channels = channel_count(self._loop)
            config.loop, config.loop_length = _native.pointer(self._loop), len(self._loop)
        if self._sidechain is not None:
            if not len(self._sidechain):
                raise ValueError("the sidechain is empty, so there is nothing to loop")
            config.sidechain_loop = _native.pointer(self._sidechain)
            config.sidechain_loop_length = len(self._sidechain)
            config.sidechain_loop_channels = channel_count(self._sidechain)
        config.length = round(min(math.inf if seconds is None else seconds * engine.sample_rate, _FOR_EVER))
        config.shed = bool(shed)
        config.record_room = 0 if record is None else round(RING_SECONDS * engine.sample_rate)
        if osc_port is not None:
            config.listen_room = round(_LISTEN_SECONDS * engine.sample_rate) + 2 * MAX_BLOCK
        self._handle = _native.create(lib.pyrt_stream_create, lib.pyrt_stream_destroy, engine._handle, config)
        self._note = NoteFollower(self._handle, config.listen_room, engine.sample_rate, engine.channels)

    @property
    def device(self) -> str:
        """The name of the device in use."""
        return self._device.name

    @property
    def device_latency(self) -> int:
        """What the started device says that it adds to the engine's latency, in samples."""
        return round(self._device.latency_seconds * self._engine.sample_rate)

    @property
    def osc_port(self) -> int | None:
        """The port that OSC listens on. One that was asked for as 0 is known once the stream has started."""
        return self._osc.port if self._osc else self._osc_port

    @property
    def panel_port(self) -> int | None:
        """The port of the panel and OSCQuery, if any. As `osc_port`, 0 becomes known at the start."""
        return self._panel_port

    @property
    def midi_out(self) -> str | None:
        """The name of the MIDI port, if any. It is the whole name once the stream has started."""
        return self._midi_port.name if self._midi_port else self._midi_out

    def start(self) -> None:
        """Open the device and play. Until `close`, the engine takes `set` but not `process` or `reset`."""
        self._refuse_fork()
        engine, device = self._engine, self._device
        # Undone in reverse order, at once if a step fails.
        with self._lock, ExitStack() as parts:
            if self._started_in is not None:
                raise RuntimeError("a Stream starts only once; make another")
            engine._claim("playing in a Stream; close that first")
            parts.callback(engine._release)
            if self._midi_out is not None:
                parts.enter_context(before_termination(self.close))
                self._midi_port = Port(self._midi_out, device.on_jack)
                parts.callback(self._midi_port.close)
                parts.callback(MidiSender(engine._events, self._midi_port).close)
            if self._osc_port is not None:
                self._osc = OscServer(engine, self._osc_host, self._osc_port, self._osc_map, self._meters)
                parts.callback(self._osc.close)
            if self._panel_port is not None:
                self._serve_panel(self._panel_port, parts)
            after_device = parts.enter_context(ExitStack())
            device.open(self._handle, engine.sample_rate, engine.channels, self._block)
            parts.callback(device.close)
            if self._record is not None:
                recorder = Recorder(self._handle, self._record, engine.sample_rate, engine.channels)
                self._recorder = recorder
                parts.callback(recorder.complete)  # before the device closes, which a driver may not survive
                after_device.callback(lambda: recorder.close(device.lost))
            self._started_in = os.getpid()
            # Notes end as soon as the sound does, since a recording or a device may be slow to close.
            clock = StreamClock(self._handle, MAX_BLOCK / engine.sample_rate)
            parts.enter_context(engine._events.driven_by(clock))
            parts.callback(lib.pyrt_stream_finish, self._handle)
            device.start()
            # This also keeps alive all that the audio thread reads, if the caller drops the stream.
            atexit.register(self.close)
            self._parts = parts.pop_all()

    def wait(self, timeout: float | None = None) -> bool:
        """Whether the stream has finished, after at most `timeout` seconds. Raises if the device has gone."""
        if self._started_in is None:
            raise RuntimeError("the Stream has not started; use it in a `with` block")
        self._refuse_fork()
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        while True:
            with self._lock:  # or another thread might close the device while it is asked
                if lib.pyrt_stream_finished(self._handle):
                    return True
                self._device.check()
                if self._recorder:
                    self._recorder.watch()
            if not (left := deadline - time.monotonic()) > 0:
                return False
            time.sleep(min(left, _WAIT_POLL_SECONDS))

    def stats(self) -> Stats:
        """Load, xruns and stem levels, from any thread. After `close` the totals stay as they were."""
        counts = lib.pyrt_stream_statistics(self._handle)
        meters = lib.pyrt_engine_meters(self._engine._handle)
        reductions = lib.pyrt_engine_reductions(self._engine._handle)
        return Stats(
            samples=counts.samples,
            seconds=counts.samples / self._engine.sample_rate,
            load=counts.load,
            mean_load=counts.mean_load,
            peak_load=counts.peak_load,
            peak_block=counts.peak_block,
            xruns=counts.xruns,
            tone_db=power_db(meters.tone),
            transient_db=power_db(meters.transient),
            noise_db=power_db(meters.noise),
            peak_db=power_db(counts.peak**2),
            osc_accepted=self._osc.accepted if self._osc else 0,
            osc_rejected=self._osc.rejected if self._osc else 0,
            atom_limit=counts.atom_limit or None,
            shed_seconds=counts.shed / self._engine.sample_rate,
            duck_db=reductions.duck_db,
            ceiling_db=reductions.ceiling_db,
        )

    def close(self) -> None:
        """Stop, end the notes and the recording, and give the engine back. Any thread may, and again."""
        if self._forked:
            return
        with self._lock:
            parts, self._parts = self._parts, None
            if parts is not None:
                try:
                    parts.close()
                finally:
                    atexit.unregister(self.close)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Stream cannot be copied or pickled")

    @property
    def _forked(self) -> bool:
        return self._started_in not in (None, os.getpid())

    def _refuse_fork(self) -> None:
        if self._forked:
            raise RuntimeError("this Stream plays in the process that this one was forked from")

    def _serve_panel(self, port: int, parts: ExitStack) -> None:
        # Here, so that only a stream with a panel loads asyncio and websockets.
        from pyrt._panel.feed import Feed
        from pyrt._panel.server import PanelServer

        feed = Feed(self._engine, self.device, self._keyed, lambda: levels(self.stats()))
        panel = PanelServer(feed, self._osc_host, int(port), self.osc_port)
        parts.callback(panel.close)
        self._panel_port = panel.port

    def _meters(self) -> dict[str, float | str]:
        return readings(self.stats(), self._note.note())


def device_for(name: DeviceName, chosen: ChannelMap, looping: bool) -> Device:
    """Beside a looped input, the device's input is opened only for a sidechain."""
    if looping and chosen.sidechain:
        chosen = chosen._replace(inputs=chosen.sidechain)  # so that no other input is asked of it
    return find_device(name, not looping or bool(chosen.sidechain), chosen)


def check_sources(chosen: ChannelMap, input_loops: bool, sidechain_loops: bool) -> None:
    if input_loops and chosen.inputs:
        raise ValueError("give input or device_inputs, not both")
    if sidechain_loops and chosen.sidechain:
        raise ValueError("give sidechain or device_sidechain, not both")


def check_options(osc_port: object, seconds: object, block: object, panel_port: object = None) -> None:
    """Raise a ValueError that names the option and its range. None always passes."""
    for name, value, low, high in (
        ("osc_port", osc_port, 0, MAX_PORT),
        ("panel_port", panel_port, 0, MAX_PORT),
        ("block", block, 1, MAX_BLOCK),
    ):
        whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
        if value is not None and not (whole and value in range(low, high + 1)):
            raise ValueError(f"{name} must be a whole number from {low} to {high}, not {value!r}")
    if seconds is not None and not (isinstance(seconds, numbers.Real) and float(seconds) > 0):
        raise ValueError(f"seconds must be a number above 0, not {seconds!r}")
