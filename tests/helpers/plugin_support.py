"""Builds the plugin, and drives the CLAP host of tests/plugin."""

import ctypes
import functools
import os
import subprocess
from collections import namedtuple
from pathlib import Path

import numpy as np

import pyrt
from pyrt._params import PARAMS

from support import ROOT, need, need_program, sonic_pi

BUILD = ROOT / "build" / "test-plugin"
LAYOUTS = {1: "mono", 2: "stereo"}
# Every value is exact in float32, which is what DPF keeps.
CHANGED = {
    "tone_db": -4.5,
    "transient_db": 9.75,
    "noise_db": -18.75,
    "pitch": -3,
    "pitch_below_hz": 5015,
    "atoms": 16,
    "sensitivity": 0.75,
    "mix": 0.875,
    "output_db": -6,
}

Control = namedtuple("Control", "id label minimum maximum default value stepped automatable bypass")


@functools.cache
def built():
    """The build folder, brought up to date once in a run."""
    need(Path("/usr/share/dpf/distrho").is_dir(), "dpf-source")
    need_program("c++", "g++")
    cmake, ninja = need_program("cmake", "cmake"), need_program("ninja", "ninja-build")
    options = ["-DPYRT_PLUGIN=ON", f"-DPYRT_WERROR={os.environ.get('CI') == 'true'}"]
    subprocess.run(
        [cmake, ROOT, "-B", BUILD, "-GNinja", f"-DCMAKE_MAKE_PROGRAM={ninja}", *options], check=True
    )
    subprocess.run([cmake, "--build", BUILD, "--target", "all", "clap_host"], check=True)
    return BUILD


def kick(channels):
    """A real kick, with another on the right, and its rate."""
    (left, rate), (right, _) = sonic_pi("bd_haus"), sonic_pi("bd_tek")
    audio = np.zeros((rate // 2, 2), np.float32)
    audio[: len(left), 0], audio[: len(right), 1] = left[: len(audio), 0], right[: len(audio), 0]
    return audio[:, :channels].copy(), rate


def engine_output(audio, rate, **settings):
    return pyrt.Engine(rate, audio.shape[1], **settings).process(audio)


def delayed(audio, rate):
    latency = pyrt.Engine(rate).latency
    return np.pad(audio, ((latency, 0), (0, 0)))[: len(audio)]


class Clap:
    """One instance of the CLAP plugin. A bare host offers no extensions."""

    def __init__(self, channels, bare=False):
        self._library = ctypes.CDLL(built() / "libclap_host.so")
        self._library.host_open.restype = ctypes.c_void_p
        path = built() / "clap" / f"pyrt-{LAYOUTS[channels]}.clap"
        self._host = ctypes.c_void_p(
            self._library.host_open(bytes(path), f"pyrt.{LAYOUTS[channels]}".encode(), bare)
        )
        assert self._host

    def call(self, name, *arguments, returns=ctypes.c_int):
        function = getattr(self._library, f"host_{name}")
        function.restype = returns
        return function(self._host, *arguments)

    def start(self, rate, block=512):
        self._block = block
        assert self.call("start", ctypes.c_double(rate), block, returns=ctypes.c_bool)
        return self

    def set(self, **settings):
        for name, value in settings.items():
            self.call("set", PARAMS[name].index, ctypes.c_double(value))
        return self

    def controls(self):
        rows = [
            line.split("\t") for line in self.call("params", returns=ctypes.c_char_p).decode().splitlines()
        ]
        return [Control(int(number), label, *map(float, rest)) for number, label, *rest in rows]

    def process(self, audio, buffers="apart"):
        """The outputs are "apart" from the inputs, the "same" buffers, or the same ones "crossed"."""
        source = audio.T.copy()
        result = {"apart": np.full_like(source, np.nan), "same": source, "crossed": source[::-1]}[buffers]
        for start in range(0, len(audio), self._block):
            ends = [
                (ctypes.c_void_p * len(rows))(*(row[start:].ctypes.data for row in rows))
                for rows in (source, result)
            ]
            count = min(self._block, len(audio) - start)
            assert self.call("process", *ends, len(source), count, returns=ctypes.c_bool)
        return result.T

    def save(self):
        state = ctypes.create_string_buffer(4096)
        size = self.call("save", state, ctypes.c_size_t(len(state)))
        assert size > 0
        return state.raw[:size]

    def load(self, state):
        assert self.call("load", state, ctypes.c_size_t(len(state)), returns=ctypes.c_bool)
        return self
