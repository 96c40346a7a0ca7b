"""A stream that plays a test signal through an engine, and keeps all that crosses its callback."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from pyrt import _native
from pyrt._base.arrays import Samples
from pyrt._engine import Engine
from pyrt._live.devices.lookup import Device
from pyrt._live.routing import route
from pyrt._native import lib

_POLL_SECONDS = 0.002


class Trace:
    """`played`, `heard` and `made_at` are those of `pyrt_stream_trace`, and hold up to `samples`."""

    def __init__(self, engine: Engine, device: Device, signal: Samples) -> None:
        """`signal` is mono, and goes once into every channel of the engine."""
        self._engine, self._device = engine, device
        inputs, _ = device.channels_for(engine.channels)
        self._loop = signal.copy()
        # Filled, not merely reserved, so that the audio thread meets no page fault.
        self.played = np.full(len(signal), 0, np.float32)
        self.heard = np.full((len(signal), inputs), 0, np.float32)
        self.made_at = np.full(len(signal), 0, np.float64)
        self._arrays = _native.new("pyrt_stream_trace *")
        self._arrays.played, self._arrays.heard = _native.pointer(self.played), _native.pointer(self.heard)
        self._arrays.made_at = _native.pointer(self.made_at, "double[]")

        config = _native.new("pyrt_stream_config *")
        self._routes = route(config, device, engine.channels)
        config.input_channels = 1
        config.loop, config.loop_length = _native.pointer(self._loop), len(signal)
        config.length, config.trace = len(signal), self._arrays
        self._handle = _native.create(lib.pyrt_stream_create, lib.pyrt_stream_destroy, engine._handle, config)

    @contextmanager
    def playing(self, block: int | None) -> Iterator[None]:
        with ExitStack() as parts:
            self._engine._claim("playing a test signal")
            parts.callback(self._engine._release)
            self._device.open(self._handle, self._engine.sample_rate, self._engine.channels, block)
            parts.callback(self._device.close)
            parts.callback(lib.pyrt_stream_finish, self._handle)
            self._device.start()
            yield

    @property
    def samples(self) -> int:
        return int(lib.pyrt_stream_statistics(self._handle).samples)

    @property
    def xruns(self) -> int:
        return int(lib.pyrt_stream_statistics(self._handle).xruns)

    @staticmethod
    def now() -> float:
        """The time on the clock of `made_at`."""
        return float(lib.pyrt_stream_clock())

    def wait_for(self, samples: int) -> bool:
        """Wait until so many are made. False if the signal ends first."""
        while True:
            if self.samples >= min(samples, len(self.played)):
                return samples <= len(self.played)
            self._device.check()
            time.sleep(_POLL_SECONDS)
