"""One `Engine.set`, as of a preset's values, reaches the audio in one step."""

import sys
import time

import numpy as np
from live_support import read, wait_until

import pyrt


def test_a_running_stream_never_hears_half_a_set(tmp_path):
    """The first value alone would let the input through at full level."""
    engine = pyrt.Engine(48000, 1, output_db=-60)
    options = {"input": np.full(4800, 0.5, np.float32), "record": tmp_path / "take.wav", "block": 64}

    def dawdle(_frame, event, _argument):  # as when the thread loses its core after a call to C
        if event == "c_return" and engine.params["output_db"] == 0:
            time.sleep(0.04)

    with pyrt.Stream(engine, "virtual", None, shed=False, **options) as stream:
        wait_until(lambda: stream.stats().seconds > 0.1)
        sys.setprofile(dawdle)
        try:
            engine.set(output_db=0, tone_db=-90, transient_db=-90, noise_db=-90)
        finally:
            sys.setprofile(None)
        end = stream.stats().seconds + 0.1
        wait_until(lambda: stream.stats().seconds > end)
    assert 0 < abs(read(options["record"])).max() < 0.2
