"""Sound cards, through sounddevice and PortAudio. Nothing else imports sounddevice."""

import atexit
import ctypes
import functools
import os
import threading
import time
import warnings
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

from pyrt._live.devices import c_stderr, pipewire, sound_server
from pyrt._live.devices.channels import FIRST_CHANNELS, ChannelMap
from pyrt._live.watchdog import Watchdog
from pyrt._native import address, leak, lib

_LISTED = "`pyrt devices` lists them"
# For a JACK port that declares no latency, PortAudio reports about 2**32 samples.
_CREDIBLE_LATENCY_SECONDS = 60.0
# A device that has not called back for this long is lost. The longest block lasts one second.
PATIENCE_SECONDS = 5.0
_POLL_SECONDS = 0.05
# PortAudio's own choice on Windows is MME, which adds over 100 ms.
_WASAPI = "Windows WASAPI"
# Tells what ALSA's `default` leads to: PulseAudio's device offers this many, and PipeWire's more.
_PULSE_CHANNELS = 32
_PRIVATE_NAMES = "_StreamBase", "_ffi", "_lib", "_exit_handler"

# PortAudio joins a JACK server once, when it starts. Why that link cannot be used, if so.
_jack_fault: str | None = None
_jack_answered_at: float | None = None
_JACK_TRUSTED_SECONDS = 1.0


class DeviceError(OSError):
    """PortAudio or the device is missing, or refuses what was asked."""


@dataclass(frozen=True)
class DeviceInfo:
    index: int
    name: str
    host_api: str
    inputs: int
    outputs: int
    rate_hz: float
    default_input: bool
    default_output: bool
    on_sound_server: bool = False


def list_devices() -> list[DeviceInfo]:
    sd = _sounddevice()
    default_input, default_output = sd.default.device
    apis, devices = sd.query_hostapis(), sd.query_devices()
    for api in apis:
        if api["name"] == _WASAPI and api["default_output_device"] >= 0:
            default_input, default_output = api["default_input_device"], api["default_output_device"]
    served = [apis[d["hostapi"]]["name"] == "ALSA" and d["name"] in sound_server.ALSA_NAMES for d in devices]
    server_rate_hz = sound_server.server_rate_hz() if any(served) else None
    return [
        DeviceInfo(
            index,
            info["name"],
            apis[info["hostapi"]]["name"],
            info["max_input_channels"],
            info["max_output_channels"],
            server_rate_hz if server_rate_hz and served[index] else info["default_samplerate"],
            index == default_input,
            index == default_output,
            bool(server_rate_hz and served[index]),
        )
        for index, info in enumerate(devices)
    ]


class SoundCard:
    """An output, and with `duplex` an input too. Each is a number, a name, or None for the default."""

    def __init__(
        self,
        source: int | str | None,
        sink: int | str | None,
        duplex: bool,
        channel_map: ChannelMap = FIRST_CHANNELS,
    ) -> None:
        self._sd = _sounddevice()
        devices = list_devices()
        self._output = _find(devices, sink, "output")
        self._input = _find(devices, source, "input") if duplex else None
        if self._input and self._input.host_api != self._output.host_api:
            raise DeviceError(
                f"the input {self._input.name} is on {self._input.host_api} and the output "
                f"{self._output.name} on {self._output.host_api}; choose both from one system ({_LISTED})"
            )
        self._least_widths = [0, 0]  # of the input and the output
        self._on_pipewire = False
        if channel_map != FIRST_CHANNELS:
            if self._input:
                self._input = self._by_number(
                    self._input, "input", channel_map.inputs + channel_map.sidechain
                )
            self._output = self._by_number(self._output, "output", channel_map.outputs)
        self._while_open = ExitStack()
        self._stream: Any = None
        self._handle: Any = None
        self.on_jack = "JACK" in self._output.host_api
        self._muted = False
        self._watchdog = Watchdog(PATIENCE_SECONDS)
        self._closer: threading.Thread | None = None
        self._closing = threading.Event()
        self.lost = False
        self.default_rate_hz = self._output.rate_hz
        self.latency_seconds = 0.0
        self.name = self._output.name
        if self._input and self._input.name != self.name:
            self.name = f"{self._input.name} to {self.name}"
        self.channel_map = channel_map
        if lack := channel_map.lack(
            self.name, self._input.inputs if self._input else 0, self._output.outputs
        ):
            raise DeviceError(lack)

    def inputs_for(self, channels: int) -> int:
        """How many inputs feed the engine, unless they are chosen. A lone input feeds every channel."""
        if not self._input or self.channel_map.inputs:
            return channels
        return min(channels, self._input.inputs)

    def map_for(self, channels: int) -> ChannelMap:
        """Where more outputs are open than are used, this names them, so that the rest stay silent."""
        if self.channel_map.outputs or not self._least_widths[1]:
            return self.channel_map
        return self.channel_map._replace(outputs=tuple(range(1, self._outputs_for(channels) + 1)))

    def channels_for(self, channels: int) -> tuple[int, int]:
        """How many inputs and outputs to open."""
        inputs = self.inputs_for(channels)
        outputs = channels if self.channel_map.outputs else self._outputs_for(channels)
        if 1 < inputs < channels or outputs < channels:
            count, kind = (outputs, "output") if outputs < channels else (inputs, "input")
            raise DeviceError(
                f"{self.name} has {count} {kind} channels, not {channels}; use fewer or another device"
            )
        inputs, outputs = map(max, self.channel_map.widths(inputs, outputs), self._least_widths)
        return inputs, outputs

    def accepts(self, rate_hz: float, channels: int) -> bool:
        """A sound server or WASAPI would convert any rate, but may break up, so only its own counts."""
        inputs, outputs = self.channels_for(channels)
        if self._output.on_sound_server and rate_hz != self.default_rate_hz:
            return False
        try:
            self._sd.check_output_settings(self._output.index, outputs, "float32", samplerate=rate_hz)
            if self._input:
                self._sd.check_input_settings(self._input.index, inputs, "float32", samplerate=rate_hz)
        except self._sd.PortAudioError:
            return False
        return True

    def open(self, handle: Any, rate_hz: float, channels: int, block: int | None) -> None:
        if self.on_jack and _jack_fault:
            raise DeviceError(f"cannot open {self.name}: {_jack_fault}")
        sd, self._handle = self._sd, handle
        inputs, outputs = self.channels_for(channels)
        if self._on_pipewire:
            self._while_open.enter_context(pipewire.no_remix())
        try:
            # sounddevice offers this class to libraries that bring a C callback.
            self._stream = sd._StreamBase(
                "duplex" if self._input else "output",
                # Before 0.5.1 it takes pairs only for a duplex stream.
                device=(self._input.index, self._output.index) if self._input else self._output.index,
                channels=(inputs, outputs) if self._input else outputs,
                samplerate=rate_hz,
                blocksize=block or 0,  # any fixed size adds a buffer, and so delay
                dtype="float32",
                latency="low",
                extra_settings=self._host_settings(),
                callback=sd._ffi.cast("PaStreamCallback *", lib.pyrt_stream_callback_address()),
                userdata=sd._ffi.cast("void *", address(handle)),
                wrap_callback=None,
            )
        except sd.PortAudioError as error:
            self._while_open.close()
            raise self._refusal(error, rate_hz) from None
        claimed = sum(self._stream.latency) if self._input else self._stream.latency
        self.latency_seconds = claimed if 0 < claimed < _CREDIBLE_LATENCY_SECONDS else 0.0

    def start(self) -> None:
        if self._output.host_api == "ALSA":
            c_stderr.mute()
            self._muted = True
        try:
            self._stream.start()
        except self._sd.PortAudioError as error:
            raise DeviceError(f"cannot start {self.name}: {_cause(error)}") from None
        # Made now, because Python starts no thread once it is exiting.
        self._closer = threading.Thread(target=self._close_when_told, name="pyrt device", daemon=True)
        self._closer.start()

    def check(self) -> None:
        """While the C stream is not finished: raise if the device has gone, or no longer calls back."""
        samples = lib.pyrt_stream_statistics(self._handle).samples
        if self.lost or not self._active() or self._watchdog.stuck(samples):
            self.lost = True
            raise DeviceError(f"{self.name} has stopped; check its cable or its server and start again")

    def close(self) -> None:
        """The C stream must have been told to finish."""
        with self._while_open:
            self._close()

    def _outputs_for(self, channels: int) -> int:
        """Unless they are chosen. Mono plays on both sides."""
        return min(max(channels, 2), self._output.outputs)

    def _by_number(self, info: DeviceInfo, kind: str, wanted: tuple[int, ...]) -> DeviceInfo:
        """Open so many channels that no mixer takes them for speakers. Gives the card's true count."""
        side = kind == "output"
        offered = info.outputs if side else info.inputs
        if info.host_api == _WASAPI:
            self._least_widths[side] = offered
        elif info.on_sound_server and offered > _PULSE_CHANNELS:
            count = pipewire.card_channels(kind)
            if count is None:
                raise DeviceError(
                    f"pw-dump does not tell which {kind}s {info.name} leads to; choose a default {kind} in "
                    f"PipeWire, or name the card's own device ({_LISTED})"
                )
            self._least_widths[side], self._on_pipewire = pipewire.NO_LAYOUT_CHANNELS, True
            return replace(info, outputs=count) if side else replace(info, inputs=count)
        elif info.on_sound_server and wanted:
            if max(wanted) > 2:
                raise DeviceError(
                    f"{info.name} remixes its channels as speakers, so it cannot reach {kind} {max(wanted)}; "
                    f"name the card's own device, or one of JACK or PipeWire ({_LISTED})"
                )
            self._least_widths[side] = 2  # one channel would be both left and right
        return info

    def _host_settings(self) -> Any:
        """Unless it may convert, WASAPI takes only its mixer's rate and width."""
        return self._sd.WasapiSettings(auto_convert=True) if self._output.host_api == _WASAPI else None

    def _close(self) -> None:
        if self._closer is None:
            self._stream.close()
            self._unmute()
            return
        if not self.lost and self._answers():
            self._closing.set()
            watchdog = Watchdog(PATIENCE_SECONDS)
            while self._closer.is_alive() and not watchdog.stuck(0):
                self._closer.join(_POLL_SECONDS)
            if not self._closer.is_alive():
                if self.on_jack:
                    _trust_jack()
                self._unmute()
                return
        # PortAudio's calls hang on a lost device, and its clean-up aborts the process. So it is left open.
        told, self.lost = self.lost, True
        self._closing.set()
        leak(self._handle)
        # Its thread may run on, so it stays muted, and Python must not unload its code at exit.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(self._sd._lib))
        atexit.unregister(self._sd._exit_handler)
        if self.on_jack:
            _give_up_jack("JACK has stopped since this program began; start the program again")
        if not told:
            warnings.warn(f"{self.name} had stopped before the stream was closed", stacklevel=1)

    def _unmute(self) -> None:
        if self._muted:
            self._muted = False
            c_stderr.unmute()

    def _active(self) -> bool:
        try:
            return bool(self._stream.active)
        except self._sd.PortAudioError:
            return False

    def _answers(self) -> bool:
        """PortAudio may not have noticed yet that JACK has gone, so JACK must call back first."""
        calls, watchdog = lib.pyrt_stream_calls(self._handle), Watchdog(PATIENCE_SECONDS)
        while self._active() and not watchdog.stuck(0):
            if not self.on_jack or lib.pyrt_stream_calls(self._handle) > calls + 1:
                return True
            time.sleep(_POLL_SECONDS)
        return False

    def _close_when_told(self) -> None:
        self._closing.wait()
        if not self.lost:
            self._stream.stop()
        if not self.lost:
            self._stream.close()

    def _refusal(self, error: Exception, rate_hz: float) -> DeviceError:
        if self._sd._lib.paInvalidSampleRate in error.args:
            rates = {info.rate_hz for info in (self._input, self._output) if info} - {rate_hz}
            advice = f"{max(rates):g} Hz" if rates else "another"
            return DeviceError(f"{self.name} refuses a sample rate of {rate_hz:g} Hz; use {advice}")
        return DeviceError(
            f"cannot open {self.name}: {_cause(error)}; close what else uses it, or try another ({_LISTED})"
        )


def _give_up_jack(reason: str) -> None:
    global _jack_fault
    _jack_fault = reason


def _trust_jack() -> None:
    global _jack_answered_at
    _jack_answered_at = time.monotonic()


def _before_exit(sounddevice: Any) -> None:
    """PortAudio's clean-up aborts or hangs if JACK has gone, and with no stream open nothing tells whether it
    has. Leaving without it may cost other clients an xrun, so it does run if the server just answered."""
    if _jack_answered_at is not None and time.monotonic() - _jack_answered_at > _JACK_TRUSTED_SECONDS:
        atexit.unregister(sounddevice._exit_handler)


def _disown(sounddevice: Any) -> None:
    """In a forked child, whose clean-up of PortAudio would cut the parent off from its server."""
    atexit.unregister(sounddevice._exit_handler)
    _give_up_jack("a forked process cannot use its parent's link to JACK; spawn the process instead")


@functools.cache
def _sounddevice() -> Any:
    try:
        import sounddevice
    except OSError:
        raise DeviceError(
            "the PortAudio library is missing: install it (Debian and Ubuntu: sudo apt install "
            'libportaudio2), or use the device "virtual"'
        ) from None
    except Exception as error:  # its own PortAudioError, which cannot be named unless the import succeeds
        raise DeviceError(f'cannot start PortAudio ({error}); use the device "virtual"') from None
    if missing := [name for name in _PRIVATE_NAMES if not hasattr(sounddevice, name)]:
        raise DeviceError(
            f"sounddevice {sounddevice.__version__} lacks {', '.join(missing)}, which pyrt needs; "
            'install another version (pip install "sounddevice<0.6")'
        )
    atexit.register(_before_exit, sounddevice)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=lambda: _disown(sounddevice))
    return sounddevice


def _find(devices: list[DeviceInfo], wanted: int | str | None, kind: str) -> DeviceInfo:
    able = [info for info in devices if (info.inputs if kind == "input" else info.outputs)]
    if wanted is None:
        if not able:
            other = "loop a file as the input" if kind == "input" else 'use the device "virtual"'
            raise DeviceError(f"found no sound card with an {kind}; connect one, or {other}")
        return max(able, key=lambda info: info.default_input if kind == "input" else info.default_output)
    if isinstance(wanted, int):
        found = [info for info in able if info.index == wanted]
    else:
        words = wanted.lower().split()
        found = [info for info in able if all(w in f"{info.name} {info.host_api}".lower() for w in words)]
        found = [info for info in found if info.name.lower() == wanted.lower()] or found
        found = [info for info in found if info.host_api == _WASAPI] or found
    if not found:
        raise DeviceError(f"no {kind} device matches {wanted!r}; {_LISTED}")
    if len(found) > 1:
        choices = ", ".join(f"{info.index} ({info.name}, {info.host_api})" for info in found)
        raise DeviceError(f"several {kind} devices match {wanted!r}; give one's number: {choices}")
    return found[0]


def _cause(error: Exception) -> str:
    return str(error).split(": ", 1)[-1]
