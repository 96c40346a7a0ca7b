"""Builds the plugin, and drives the hosts of tests/plugin."""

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
# The channels of each plugin's inputs and outputs.
PORTS = {"mono": (1, 1), "stereo": (2, 2), "sidechain": (4, 2), "stems": (2, 8), "notes": (2, 2)}
# The switch never moves, and parameters that the engine gains come after it.
STAGE_INDEX = 18
CONTROLS = [*list(PARAMS)[:STAGE_INDEX], "stage_latency", *list(PARAMS)[STAGE_INDEX:]]
NOTES_CONTROLS = ["bypass", "focus", "low_latency"]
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
# The controls that came between those and the switch.
STAGES = {
    "attack_db": 4.5,
    "attack_ms": 28.75,
    "decay": 0.71875,
    "tune": 13,
    "ceiling_dbfs": -6,
    "duck_db": 12,
    "duck_release_ms": 71.25,
    "align": 0.5,
}
FOCUSED = {"focus": 1, "rest_db": -18.75}
ADDED = {"sub": 0.75, "harmonics": 1.25}

Control = namedtuple("Control", "id label minimum maximum default value stepped automatable bypass")
# A velocity of 0 ends the note.
Note = namedtuple("Note", "time key velocity")


class NoteLog(ctypes.Structure):
    """That of note_log.h. The host refuses the events of a block after the first `room`."""

    _fields_ = (("room", ctypes.c_int32), ("count", ctypes.c_int32), ("notes", ctypes.c_int32 * 3 * 256))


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
    targets = ["all", "clap_host", "vst3_host", "lv2_host", "allocation_counter"]
    subprocess.run([cmake, "--build", BUILD, "--target", *targets], check=True)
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


class Hosted:
    """One instance of a plugin, named by its layout or its channels.

    `notes` has the MIDI of the last `process`, timed from its first sample.
    """

    kind = ""

    def __init__(self, layout, build=None):
        self.layout, self._build = LAYOUTS.get(layout, layout), build or built()
        self._controls = NOTES_CONTROLS if layout == "notes" else CONTROLS
        self._library = ctypes.CDLL(self._build / f"lib{self.kind}_host.so")
        self._library.host_open.restype = ctypes.c_void_p

    def _open(self, pattern, *arguments):
        (path,) = (self._build / self.kind).glob(f"pyrt-{self.layout}.{self.kind}{pattern}")
        self._host = ctypes.c_void_p(self._library.host_open(bytes(path), *arguments))
        assert self._host
        self.log = self.call("notes", returns=ctypes.POINTER(NoteLog)).contents

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.call("close")

    def call(self, name, *arguments, returns=ctypes.c_int):
        function = getattr(self._library, f"host_{name}")
        function.restype = returns
        return function(self._host, *arguments)

    def start(self, rate, block=512):
        self._block = block
        assert self.call("start", ctypes.c_double(rate), block, returns=ctypes.c_bool)
        return self

    def _encoded(self, name, value):
        return self._controls.index(name), ctypes.c_double(value)

    def set(self, at=0, **settings):
        """For sample `at` of the next block."""
        for name, value in settings.items():
            self.call("set", *self._encoded(name, value), at)
        return self

    def process(self, audio, buffers="apart", outputs=None):
        """The outputs are "apart" from the inputs, the "same" buffers, or the same ones "crossed".

        Buses past the channels of `audio`, or past `outputs`, are left out.
        """
        source = audio.T.copy()
        apart = np.full((outputs or PORTS[self.layout][1], len(audio)), np.nan, np.float32)
        result = {"apart": apart, "same": source, "crossed": source[::-1]}[buffers]
        width = min(PORTS[self.layout])
        self.notes = []
        for start in range(0, max(len(audio), 1), self._block):
            ins, outs = (
                (ctypes.c_void_p * len(rows))(*(row[start:].ctypes.data for row in rows))
                for rows in (source, result)
            )
            count = min(self._block, len(audio) - start)
            assert self.call("process", ins, len(ins), outs, len(outs), width, count, returns=ctypes.c_bool)
            for frame, key, velocity in self.log.notes[: self.log.count]:
                assert 0 <= frame < count and velocity >= 0
                self.notes.append(Note(start + frame, key, velocity))
        return result.T

    def save(self, bytes_a_call=4096):
        state = ctypes.create_string_buffer(4096)
        size = self.call("save", state, ctypes.c_size_t(len(state)), bytes_a_call)
        assert size > 0
        return state.raw[:size]

    def loads(self, state, bytes_a_call=4096):
        return self.call("load", state, ctypes.c_size_t(len(state)), bytes_a_call, returns=ctypes.c_bool)

    def load(self, state, bytes_a_call=4096):
        assert self.loads(state, bytes_a_call)
        return self


class Clap(Hosted):
    """A bare host offers no extensions."""

    kind = "clap"

    def __init__(self, layout, build=None, bare=False):
        super().__init__(layout, build)
        self._open("", f"pyrt.{self.layout}".encode(), bare)

    def controls(self):
        rows = [
            line.split("\t") for line in self.call("params", returns=ctypes.c_char_p).decode().splitlines()
        ]
        return [Control(int(number), label, *map(float, rest)) for number, label, *rest in rows]


class Vst3(Hosted):
    kind = "vst3"

    def __init__(self, layout, build=None):
        super().__init__(layout, build)
        self._open("/Contents/*/*.so")

    def _encoded(self, name, value):
        low, high = (PARAMS[name].minimum, PARAMS[name].maximum) if name in PARAMS else (0, 1)
        return self._controls.index(name) + 1, ctypes.c_double((value - low) / (high - low))

    def edit(self, name, value):
        self.call("edit", *self._encoded(name, value))


class Lv2(Hosted):
    kind = "lv2"

    def __init__(self, layout, build=None):
        super().__init__(layout, build)
        self._open(f"/pyrt-{self.layout}.so", *PORTS[self.layout], len(self._controls), layout == "notes")
        self.set(**{name: param.default for name, param in PARAMS.items() if name in self._controls})

    def _encoded(self, name, value):
        return super()._encoded(name, 1 - value if name == "bypass" else value)
