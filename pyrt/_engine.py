"""The real-time engine, block by block."""

import threading
from collections.abc import Mapping
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from pyrt import _native
from pyrt._base import checks
from pyrt._base.arrays import MAX_CHANNELS, Samples, as_samples, channel_count
from pyrt._events import Event, Events, Reader
from pyrt._native import lib, pointer
from pyrt._params import PARAMS
from pyrt._sidechain import as_sidechain

# The settings that are fixed when an engine is made, with their ranges in words.
FIXED = {
    "sample_rate": "8000 to 192000 Hz",
    "channels": f"a whole number from 1 to {MAX_CHANNELS}",
    "frame": "a power of two from 128 to 8192",
    "method": "a method's name",
    "wavelet": "a wavelet's name",
    "levels": "a whole number from 1 to 10",
}


class Stems(NamedTuple):
    """Three arrays of the input's shape, which sum to the input, or with `focus="kick"` to the kick."""

    tone: Samples
    transient: Samples
    noise: Samples


class Engine:
    """Splits a stream into tone, transient and noise, and mixes them again.

    `frame`, `method`, `wavelet` and `levels` are fixed for the engine's life; None takes the default. Other
    keywords are live parameters, which hold from the first sample.
    """

    def __init__(
        self,
        sample_rate: float,
        channels: int = 2,
        *,
        frame: int | None = None,
        method: str | None = None,
        wavelet: str | None = None,
        levels: int | None = None,
        **params: float | str,
    ) -> None:
        checks.first_init(self)
        values = _checked(params)
        config = _native.new("pyrt_config *")
        config.sample_rate = checks.real("sample_rate", sample_rate)
        config.channels = checks.count("channels", channels, FIXED["channels"])
        config.frame = 0 if frame is None else checks.count("frame", frame, FIXED["frame"])
        config.levels = 0 if levels is None else checks.count("levels", levels, FIXED["levels"])
        strings = _c_string("method", method), _c_string("wavelet", wavelet)  # alive until C has read them
        config.method, config.wavelet = strings
        self._handle = _native.create(lib.pyrt_engine_create, lib.pyrt_engine_destroy, config)
        self._config = lib.pyrt_engine_config(self._handle)
        self._channels = int(self._config.channels)
        self._lock = threading.Lock()
        self._reason = "in use"
        self._events = Events(self._handle)
        self._own_reader: Reader | None = None
        for index, value in values:
            lib.pyrt_engine_set(self._handle, index, value)

    @property
    def sample_rate(self) -> float:
        """In Hz; an int where it is whole."""
        rate = float(self._config.sample_rate)
        return int(rate) if rate.is_integer() else rate

    @property
    def channels(self) -> int:
        return self._channels

    @property
    def frame(self) -> int:
        """The analysis frame, in samples."""
        return int(self._config.frame)

    @property
    def method(self) -> str:
        return _native.text(self._config.method)

    @property
    def wavelet(self) -> str:
        return _native.text(self._config.wavelet)

    @property
    def levels(self) -> int:
        return int(self._config.levels)

    @property
    def latency(self) -> int:
        """How late the output is, in samples: exact, and the same for the engine's whole life."""
        return int(lib.pyrt_engine_latency(self._handle))

    @property
    def params(self) -> dict[str, float]:
        """A copy of the live parameters' current values, by name."""
        return {name: p.typed(lib.pyrt_engine_get(self._handle, p.index)) for name, p in PARAMS.items()}

    def set(self, **params: float | str) -> None:
        """Glide to new values, all from the same block, from any thread. If one is wrong, none is set."""
        checked = _checked(params)
        indices, values = [index for index, _ in checked], [value for _, value in checked]
        lib.pyrt_engine_set_together(self._handle, indices, values, len(checked))

    def process(self, block: ArrayLike, sidechain: ArrayLike | None = None) -> Samples:
        """The next output, of the block's shape. How the stream is cut into blocks makes no difference.

        `sidechain` is as long as the block, and mono or with the engine's channels. None is silence.
        """
        samples = self._accept(block)
        key, key_channels = _native.NULL, 1
        if sidechain is not None:
            keying = as_sidechain(sidechain, self._channels)
            if len(keying) != len(samples):
                raise ValueError(
                    f"the sidechain must be as long as the block, {len(samples)} samples, not {len(keying)}"
                )
            key, key_channels = pointer(keying), channel_count(keying)
        out = np.empty(samples.shape, np.float32)
        self._claim("processing in another thread")
        try:
            lib.pyrt_engine_process_keyed(
                self._handle, pointer(samples), key, key_channels, pointer(out), len(samples)
            )
            self._events.processed += len(samples)
        finally:
            self._release()
        return out

    def split(self, block: ArrayLike) -> Stems:
        """In place of `process`: the block's stems, one latency late, before any gain or retuning."""
        return Stems(*self._stacked_stems(block))

    def events(self) -> list[Event]:
        """The starts and ends of the input's notes, or with `focus="kick"` its kicks, since the last call.

        The first call starts the listening. One thread at a time may call, also while a `Stream` plays.
        """
        if self._own_reader is None:
            self._own_reader = self._events.reader()
        return self._own_reader.read()

    def reset(self) -> None:
        """Forget all audio, and keep the parameters."""
        self._claim("being reset in another thread")
        try:
            lib.pyrt_engine_reset(self._handle)
            self._events.processed = 0
        finally:
            self._release()

    def __repr__(self) -> str:
        changed = {name: value for name, value in self.params.items() if value != PARAMS[name].default}
        settings = {name: getattr(self, name) for name in FIXED} | changed
        return f"Engine({', '.join(f'{name}={value!r}' for name, value in settings.items())})"

    def __reduce__(self) -> NoReturn:
        raise TypeError("an Engine cannot be copied or pickled; make another with the same settings")

    def _stacked_stems(self, block: ArrayLike, with_rest: bool = False) -> Samples:
        """Tone, transient and noise, and the rest if it is wanted, along a new first axis."""
        samples = self._accept(block)
        stems = np.empty((3 + with_rest, *samples.shape), np.float32)
        self._split_into(stems, samples)
        return stems

    def _split_into(self, stems: Samples, samples: Samples) -> None:
        """Each of the three or four `stems` is contiguous, and has the shape of the accepted `samples`."""
        job = _native.new("pyrt_block *", {"length": len(samples)})
        places = job.input, job.tone, job.transient, job.noise, job.rest
        for place, array in zip(places, [samples, *stems], strict=False):
            first = pointer(array)
            place.channels = [first + channel for channel in range(self._channels)]
            place.stride = self._channels
        self._claim("processing in another thread")
        try:
            lib.pyrt_engine_run(self._handle, job)
            self._events.processed += len(samples)
        finally:
            self._release()

    def _accept(self, block: ArrayLike) -> Samples:
        samples = as_samples(block)
        channels = self._channels
        if channel_count(samples) != channels and samples.shape != (0,):
            transposed = samples.ndim == 2 and len(samples) == channels
            hint = "transpose it" if transposed else f"make one with channels={channel_count(samples)}"
            raise ValueError(f"this engine takes shape (n, {channels}), not {samples.shape}: {hint}")
        return samples

    def _claim(self, reason: str) -> None:
        """Become the one user of the audio state. `reason` completes "the engine is ..." for the next."""
        if not self._lock.acquire(False):
            raise RuntimeError(f"the engine is {self._reason}")
        self._reason = reason

    def _release(self) -> None:
        self._lock.release()


def _c_string(name: str, value: str | None) -> Any:
    return _native.NULL if value is None else _native.new("char[]", checks.word(name, value))


def _checked(params: Mapping[str, object]) -> list[tuple[int, float]]:
    """Each parameter's number in the C table, with its value."""
    for name in params:
        if name in FIXED:
            raise ValueError(f"{name} is fixed when an engine is made; make a new Engine to change it")
        if name not in PARAMS:
            raise checks.unknown("setting", name, [*PARAMS, *FIXED])
    return [(PARAMS[name].index, PARAMS[name].check(value)) for name, value in params.items()]
