"""Sound cards, through sounddevice and PortAudio. Nothing else imports sounddevice."""

import atexit
from dataclasses import dataclass
from typing import Any

from pyrt._native import address, lib

_LISTED = "`pyrt devices` lists them"
# For a JACK port that declares no latency, PortAudio reports about 2**32 samples.
_CREDIBLE_LATENCY_SECONDS = 60.0


class DeviceError(OSError):
    """PortAudio or the device is missing, or refuses what was asked."""


def stopped(name: str) -> DeviceError:
    return DeviceError(f"{name} has stopped; check its cable or its server and start again")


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


def list_devices() -> list[DeviceInfo]:
    sd = _sounddevice()
    default_input, default_output = sd.default.device
    return [
        DeviceInfo(
            index,
            info["name"],
            sd.query_hostapis(info["hostapi"])["name"],
            info["max_input_channels"],
            info["max_output_channels"],
            info["default_samplerate"],
            index == default_input,
            index == default_output,
        )
        for index, info in enumerate(sd.query_devices())
    ]


class SoundCard:
    """An output, and with `duplex` an input too. Each is a number, a name, or None for the default."""

    def __init__(self, source: int | str | None, sink: int | str | None, duplex: bool) -> None:
        self._sd = _sounddevice()
        self._output = _find(sink, "output")
        self._input = _find(source, "input") if duplex else None
        self._stream: Any = None
        self._started = False
        self.default_rate_hz = self._output.rate_hz
        self.latency_seconds = 0.0
        self.name = self._output.name
        if self._input and self._input.name != self.name:
            self.name = f"{self._input.name} to {self.name}"

    def channels_for(self, channels: int) -> tuple[int, int]:
        """How many inputs and outputs to open. A lone input feeds every channel; mono plays on both sides."""
        inputs = min(channels, self._input.inputs) if self._input else channels
        outputs = min(max(channels, 2), self._output.outputs)
        if 1 < inputs < channels or outputs < channels:
            count, kind = (outputs, "output") if outputs < channels else (inputs, "input")
            raise DeviceError(
                f"{self.name} has {count} {kind} channels, not {channels}; use fewer or another device"
            )
        return inputs, outputs

    def accepts(self, rate_hz: float, channels: int) -> bool:
        inputs, outputs = self.channels_for(channels)
        try:
            self._sd.check_output_settings(self._output.index, outputs, "float32", samplerate=rate_hz)
            if self._input:
                self._sd.check_input_settings(self._input.index, inputs, "float32", samplerate=rate_hz)
        except self._sd.PortAudioError:
            return False
        return True

    def open(self, handle: Any, rate_hz: float, channels: int, block: int | None) -> None:
        sd = self._sd
        try:
            # sounddevice offers this class to libraries that bring a C callback.
            self._stream = sd._StreamBase(
                "duplex" if self._input else "output",
                device=(self._input.index if self._input else None, self._output.index),
                channels=self.channels_for(channels),
                samplerate=rate_hz,
                blocksize=block or 0,  # any fixed size adds a buffer, and so delay
                dtype="float32",
                latency="low",
                callback=sd._ffi.cast("PaStreamCallback *", lib.pyrt_stream_callback_address()),
                userdata=sd._ffi.cast("void *", address(handle)),
                wrap_callback=None,
            )
        except sd.PortAudioError as error:
            raise self._refusal(error, rate_hz) from None
        claimed = sum(self._stream.latency) if self._input else self._stream.latency
        self.latency_seconds = claimed if 0 < claimed < _CREDIBLE_LATENCY_SECONDS else 0.0

    def start(self) -> None:
        try:
            self._stream.start()
        except self._sd.PortAudioError as error:
            raise DeviceError(f"cannot start {self.name}: {_cause(error)}") from None
        self._started = True

    @property
    def active(self) -> bool:
        try:
            return self._stream is not None and bool(self._stream.active)
        except self._sd.PortAudioError:
            return False

    def close(self) -> None:
        if self._stream is None:
            return
        if self._started and not self.active:
            # The device has gone. Once JACK has, PortAudio's calls hang and its clean-up aborts the process.
            atexit.unregister(self._sd._exit_handler)
        else:
            self._stream.stop()
            self._stream.close()
        self._stream = None

    def _refusal(self, error: Exception, rate_hz: float) -> DeviceError:
        if self._sd._lib.paInvalidSampleRate in error.args:
            rates = {info.rate_hz for info in (self._input, self._output) if info} - {rate_hz}
            advice = f"{max(rates):g} Hz" if rates else "another"
            return DeviceError(f"{self.name} refuses a sample rate of {rate_hz:g} Hz; use {advice}")
        return DeviceError(
            f"cannot open {self.name}: {_cause(error)}; close what else uses it, or try another ({_LISTED})"
        )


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
    return sounddevice


def _find(wanted: int | str | None, kind: str) -> DeviceInfo:
    able = [info for info in list_devices() if (info.inputs if kind == "input" else info.outputs)]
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
    if not found:
        raise DeviceError(f"no {kind} device matches {wanted!r}; {_LISTED}")
    if len(found) > 1:
        choices = ", ".join(f"{info.index} ({info.name}, {info.host_api})" for info in found)
        raise DeviceError(f"several {kind} devices match {wanted!r}; give one's number: {choices}")
    return found[0]


def _cause(error: Exception) -> str:
    return str(error).split(": ", 1)[-1]
