"""What a track expects of its next peak, and how surely. Row 0 is frequency, and row 1 amplitude."""

import numpy as np

from pyrt._tracks import burg
from pyrt._tracks.jit import jit
from pyrt._tracks.partial import Values

AHEAD, HISTORY = 6, 20  # frames
FEWEST = 8  # values to predict from; until then the last is held
_FIRST_MISS, _LEAST_MISS = 0.4, (0.025, 0.01)  # shares of the scale
_GROWTH = 0.7  # of the doubt, with each guess
_OUTLIER = 4  # doubts
_LEARNING, _FADING = 0.15, 0.9  # of the mean error and of the recent amplitude, in a frame

FIELDS = [
    ("known", np.int64),  # of the past
    ("past", np.float64, (2, HISTORY)),  # the newest last
    ("guessed", np.int64, 2),  # how many of the newest are forecasts
    ("next", np.float64, (2, AHEAD)),
    ("scale", np.float64, 2),  # the tolerance, and the recent amplitude
    ("miss", np.float64, 2),  # the forecasts' mean error, over the scale
    ("doubt", np.float64, 2),  # the error to expect now
]


@jit
def begin(track: np.void, freq: float, amp: float, tolerance_hz: float) -> None:
    track["known"] = 1
    track["scale"][0], track["scale"][1] = tolerance_hz, amp
    for row, value in enumerate((freq, amp)):
        track["past"][row, -1] = track["next"][row, 0] = value
        track["guessed"][row], track["miss"][row] = 0, _FIRST_MISS


@jit
def predict(track: np.void, ahead: int, work: Values) -> None:
    """Set `next` and `doubt`."""
    past, known = track["past"], track["known"]
    for row in range(2):
        if known >= FEWEST:
            burg.forecast(past[row, HISTORY - known :], track["next"][row, :ahead], work)
        else:
            for step in range(ahead):
                track["next"][row, step] = past[row, -1]
        growth = 1 + _GROWTH * track["guessed"][row]
        track["doubt"][row] = (track["miss"][row] + _LEAST_MISS[row]) * track["scale"][row] * growth


@jit
def surprise(track: np.void, freq: float, amp: float) -> float:
    """The distance from the forecast, in expected errors."""
    across = (freq - track["next"][0, 0]) / track["doubt"][0]
    up = (amp - track["next"][1, 0]) / track["doubt"][1]
    return float(np.sqrt(across * across + up * up))


@jit
def miss(track: np.void, freq: float, amp: float) -> float:
    """The distance from the forecast, in shares of the tolerance and of the amplitude."""
    across, up = abs(freq - track["next"][0, 0]), abs(amp - track["next"][1, 0])
    return float(across / track["scale"][0] + up / track["scale"][1])


@jit
def learn(track: np.void, freq: float, amp: float, measured: bool) -> None:
    """An outlier is replaced by the forecast. The doubt then grows, so that a lasting change gets in."""
    past, guessed = track["past"], track["guessed"]
    track["known"] = min(track["known"] + 1, HISTORY)
    for row, value in enumerate((freq, amp)):
        for i in range(HISTORY - 1):
            past[row, i] = past[row, i + 1]
        past[row, -1] = track["next"][row, 0]
        error, run = value - past[row, -1], guessed[row] + 1
        if measured and abs(error) <= _OUTLIER * track["doubt"][row]:
            for i in range(min(run, HISTORY)):  # the guesses bend to meet the measurement
                past[row, -1 - i] += error * (1 - i / run)
            share = abs(error) / track["scale"][row] / (1 + _GROWTH * guessed[row])
            track["miss"][row] += (share - track["miss"][row]) * _LEARNING
            guessed[row] = 0
        else:
            guessed[row] = run
    if not guessed[1]:
        track["scale"][1] = max(amp, _FADING * track["scale"][1])
