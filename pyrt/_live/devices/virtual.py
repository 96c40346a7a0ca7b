"""The virtual device: a clock in C that drives the same callback as a sound card."""

import threading
from typing import Any

from pyrt._live.devices.channels import FIRST_CHANNELS, ChannelMap
from pyrt._live.devices.portaudio import DeviceError
from pyrt._native import lib

VIRTUAL = "virtual"
_DEFAULT_BLOCK = 128
_CHANNELS = 64


class VirtualDevice:
    """Its input is silent and its output goes nowhere."""

    name = VIRTUAL
    default_rate_hz = 48000.0
    latency_seconds = 0.0
    lost = False
    on_jack = False

    def __init__(self, channel_map: ChannelMap = FIRST_CHANNELS) -> None:
        if lack := channel_map.lack(self.name, _CHANNELS, _CHANNELS):
            raise DeviceError(lack)
        self.channel_map = channel_map
        self._thread: threading.Thread | None = None

    def inputs_for(self, channels: int) -> int:
        return channels

    def map_for(self, channels: int) -> ChannelMap:
        return self.channel_map

    def channels_for(self, channels: int) -> tuple[int, int]:
        return self.channel_map.widths(channels, channels)

    def accepts(self, rate_hz: float, channels: int) -> bool:
        return True

    def open(self, handle: Any, rate_hz: float, channels: int, block: int | None) -> None:
        # The thread spends its life in this one call, for which cffi gives up the GIL.
        arguments = handle, block or _DEFAULT_BLOCK
        self._thread = threading.Thread(
            target=lib.pyrt_stream_run_virtual, args=arguments, name="pyrt audio", daemon=True
        )

    def start(self) -> None:
        assert self._thread
        self._thread.start()

    def check(self) -> None:
        """A clock cannot be lost."""

    def close(self) -> None:
        """The C stream must have been told to finish."""
        if self._thread and self._thread.is_alive():
            self._thread.join()
