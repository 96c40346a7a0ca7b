"""Plays every plugin of a build folder under allocation_counter.c, and fails if that counts a call."""

import ctypes
import itertools
import sys
from pathlib import Path

import numpy as np
from plugin_support import ADDED, CHANGED, FOCUSED, PORTS, STAGES, Clap, Lv2, Vst3

from support import kick_and_bass

STEPS = [
    {},
    CHANGED | ADDED,
    STAGES | {"decay": 2, "align": 1},
    FOCUSED,
    {"stage_latency": 1},
    {"bypass": 1},
    {"bypass": 0, "stage_latency": 0},
]
NOTES_STEPS = [{}, {}, {}, {"focus": 1}, {"low_latency": 1}, {}, {"bypass": 1}]


def main(build):
    counter = ctypes.CDLL(None)
    for host, (layout, (inputs, _)) in itertools.product([Lv2, Vst3, Clap], PORTS.items()):
        audio = np.tile(kick_and_bass(0.1, channels=2)[:, :1], inputs)
        with host(layout, build) as plugin:
            plugin.start(48000)
            for settings in NOTES_STEPS if layout == "notes" else STEPS:
                plugin.set(100, **settings).process(audio)
            if host is Clap:
                plugin.call("reset")
        assert counter.counter_calls() == 0, f"{host.kind} {layout}"
    counter.counter_watch(1)
    bytes(1 << 20)
    counter.counter_watch(0)
    assert counter.counter_calls() > 0, "the counter is not at work"


if __name__ == "__main__":
    main(Path(sys.argv[1]))
