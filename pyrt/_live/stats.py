"""What a stream says about itself."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Stats:
    """A load is the time spent in the audio callback over the duration of the audio that it made."""

    samples: int  # of each channel, so far
    seconds: float
    load: float  # smoothed over about half a second
    mean_load: float  # since the start
    peak_load: float  # of the worst block
    xruns: int  # blocks before which the device lost input or ran out of output
    tone_db: float  # RMS of each stem after its gain, against full scale; -inf for silence
    transient_db: float
    noise_db: float
    peak_db: float  # the largest output sample so far
    osc_accepted: int
    osc_rejected: int
    atom_limit: int | None  # while the stream sheds atoms to keep up
    shed_seconds: float  # of audio made under such a limit
    duck_db: float = 0.0  # what ducking takes from the low end at present, 0 or more
    ceiling_db: float = 0.0  # what the ceiling takes from everything
    peak_block: int = 0  # samples in the worst block


def power_db(power: float) -> float:
    return 10 * math.log10(power) if power > 0 else -math.inf
