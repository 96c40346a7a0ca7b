"""The onsets that the engine finds. Import it as `from onset_probe import onsets`."""

import numpy as np
from sounds import RATE

from pyrt import _native
from pyrt._native import lib, pointer

HIT, RESTART, LEGATO = range(3)
OTHER, KICK, NOTE = range(3)
RECORD = np.dtype(
    [(name, "i8") for name in ("time", "end")]
    + [(name, "i4") for name in ("articulation", "kind", "early_kind")]
    + [(name, "f4") for name in ("level", "rise", "strength")]
    + [("supersedes", "i4")],
    align=True,
)


def records(x, rate=RATE, lookahead_s=0.024):
    """For mono or for shape (n, channels). `early_kind` is the kind as it stood after the lookahead."""
    samples = np.ascontiguousarray(x, np.float32).reshape(len(x), -1)
    config = _native.new("pyrt_config *", {"sample_rate": rate, "channels": samples.shape[1]})
    found, error = np.zeros(len(x) // 16 + 1, RECORD), _native.new("pyrt_error *")
    room = pointer(found, "pyrt_probed_onset[]")
    count = lib.pyrt_probe_onsets(
        config, pointer(samples), len(x), round(lookahead_s * rate), room, len(found), error
    )
    assert count >= 0, _native.text(error.message)
    return found[:count]


def onsets(x, rate=RATE):
    """In seconds. A record that the next one supersedes does not count."""
    found = records(x, rate)
    return np.delete(found["time"], np.flatnonzero(found["supersedes"]) - 1) / rate
