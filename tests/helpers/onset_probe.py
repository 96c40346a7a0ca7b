"""The onsets that the engine finds. Import it as `from onset_probe import onsets`."""

import numpy as np
from sounds import RATE

from pyrt import _native
from pyrt._native import lib, pointer


def onsets(x, rate=RATE):
    """In seconds, for mono or for shape (n, channels)."""
    samples = np.ascontiguousarray(x, np.float32).reshape(len(x), -1)
    config = _native.new("pyrt_config *", {"sample_rate": rate, "channels": samples.shape[1]})
    times, error = np.empty(len(x), np.int64), _native.new("pyrt_error *")
    count = lib.pyrt_probe_onsets(
        config, pointer(samples), len(x), pointer(times, "int64_t[]"), len(times), error
    )
    assert count >= 0, _native.text(error.message)
    return times[:count] / rate
