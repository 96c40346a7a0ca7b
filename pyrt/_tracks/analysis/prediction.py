"""What a track expects of its next peak, and with what error. Row 0 is frequency, and row 1 amplitude."""

import numpy as np

from pyrt._tracks import burg
from pyrt._tracks.jit import jit
from pyrt._tracks.partial import Values

AHEAD, HISTORY = 6, 20  # frames
MIN_HISTORY = 8  # values to predict from; until then the last is held
_FIRST_ERROR_SHARE, _LEAST_ERROR_SHARE = 0.4, (0.025, 0.01)  # shares of the scale
_ERROR_GROWTH = 0.7  # of the expected error, with each frame that is extrapolated
_OUTLIER_ERRORS = 4  # expected errors
_ERROR_SMOOTHING, _AMP_DECAY = 0.15, 0.9  # of the mean error and of the recent amplitude, in a frame

FIELDS = [
    ("known", np.int64),  # of the past
    ("past", np.float64, (2, HISTORY)),  # the newest last
    ("extrapolated", np.int64, 2),  # how many of the newest are predictions
    ("next", np.float64, (2, AHEAD)),
    ("scale", np.float64, 2),  # the tolerance, and the recent amplitude
    ("mean_error", np.float64, 2),  # the predictions' mean error, over the scale
    ("expected_error", np.float64, 2),  # the error to expect now
]


@jit
def begin(track: np.void, freq: float, amp: float, tolerance_hz: float) -> None:
    track["known"] = 1
    track["scale"][0], track["scale"][1] = tolerance_hz, amp
    for row, value in enumerate((freq, amp)):
        track["past"][row, -1] = track["next"][row, 0] = value
        track["extrapolated"][row], track["mean_error"][row] = 0, _FIRST_ERROR_SHARE


@jit
def predict(track: np.void, ahead: int, work: Values) -> None:
    """Set `next` and `expected_error`."""
    past, known = track["past"], track["known"]
    for row in range(2):
        if known >= MIN_HISTORY:
            burg.extrapolate(past[row, HISTORY - known :], track["next"][row, :ahead], work)
        else:
            for step in range(ahead):
                track["next"][row, step] = past[row, -1]
        growth = 1 + _ERROR_GROWTH * track["extrapolated"][row]
        track["expected_error"][row] = (
            (track["mean_error"][row] + _LEAST_ERROR_SHARE[row]) * track["scale"][row] * growth
        )


@jit
def normalized_distance(track: np.void, freq: float, amp: float) -> float:
    """The distance from the prediction, in expected errors."""
    across = (freq - track["next"][0, 0]) / track["expected_error"][0]
    up = (amp - track["next"][1, 0]) / track["expected_error"][1]
    return float(np.sqrt(across * across + up * up))


@jit
def relative_error(track: np.void, freq: float, amp: float) -> float:
    """The distance from the prediction, in shares of the tolerance and of the amplitude."""
    across, up = abs(freq - track["next"][0, 0]), abs(amp - track["next"][1, 0])
    return float(across / track["scale"][0] + up / track["scale"][1])


@jit
def update(track: np.void, freq: float, amp: float, measured: bool) -> None:
    """The prediction replaces an outlier. The expected error grows, so that a lasting change gets in."""
    past, extrapolated = track["past"], track["extrapolated"]
    track["known"] = min(track["known"] + 1, HISTORY)
    for row, value in enumerate((freq, amp)):
        for i in range(HISTORY - 1):
            past[row, i] = past[row, i + 1]
        past[row, -1] = track["next"][row, 0]
        error, run = value - past[row, -1], extrapolated[row] + 1
        if measured and abs(error) <= _OUTLIER_ERRORS * track["expected_error"][row]:
            for i in range(min(run, HISTORY)):  # extrapolated values bend to meet the measurement
                past[row, -1 - i] += error * (1 - i / run)
            share = abs(error) / track["scale"][row] / (1 + _ERROR_GROWTH * extrapolated[row])
            track["mean_error"][row] += (share - track["mean_error"][row]) * _ERROR_SMOOTHING
            extrapolated[row] = 0
        else:
            extrapolated[row] = run
    if not extrapolated[1]:
        track["scale"][1] = max(amp, _AMP_DECAY * track["scale"][1])
