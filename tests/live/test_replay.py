"""Telling a stream's own worst block from the system's interruptions."""

import numpy as np
import pytest

from pyrt import Engine
from pyrt._bench import replay
from pyrt.cli._display import own_load_line


def test_a_replay_leaves_out_what_does_not_come_again(monkeypatch):
    """Here a block costs its first sample times the pitch, in ms, and the second call is interrupted."""
    calls = []

    def time_blocks(engine, sound, key, block):
        calls.append(engine.params["pitch"])
        return sound[::block, 0] * engine.params["pitch"] / 1000 + (len(calls) == 2)

    monkeypatch.setattr(replay, "_time_blocks", time_blocks)
    loop = np.full((1000, 2), 0.5, np.float32)
    loop[200] = 2
    changes = [(0.2, {"pitch": 2}), (0.1, {"pitch": 3}), (9, {"pitch": 12})]
    load = replay.own_peak_load(Engine(10000, 2, pitch=1), loop, loop[:, 0], changes, 3000, 100)
    assert calls == [1, 3, 2] * 3
    assert load == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("own", "live", "blamed"), [(0.05, 1.15, ["system"]), (0.9, 1.15, ["engine"]), (0.05, 0.3, [])]
)
def test_the_summary_says_whom_to_blame(own, live, blamed):
    assert [word for word in ("system", "engine") if word in own_load_line(own, live)] == blamed
