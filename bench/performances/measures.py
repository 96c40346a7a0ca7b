"""What the tables measure. None of it uses pyrt, so that every tool is judged alike."""

from fractions import Fraction

import numpy as np
from scipy import ndimage, signal

from bench.performances.takes import Take
from bench.samples import Signal

FLOOR_DB = -120  # keeps an exact match or a silence finite
WINDOW_S = 0.093  # long enough to part the harmonics of a low note
TREBLE_HZ = 1500
TICK_DB = 12
TICK_FLOOR_DB = -60  # against the input's peak
TICK_REACH_S = 0.03
CLICK_HZ = 3000
CLICK_S = -0.002, 0.01
CLICK_LAG_S = 0.005
PLUCK_RISE_DB = 10
PLUCK_RANGE_DB = -25  # against the strongest pluck of the line
PLUCK_GAP_S = 0.1
BODY_S = 0.02, 0.2
BODY_HZ = 30, 250
STEP_SEMITONES = 0.05
REACH_SEMITONES = 9
DUCKED_HZ = 120
DUCKED_S = 0.08
RESTING_DB = -20  # against the bass's mean power under the hits


def energy_db(x: Signal, reference: Signal) -> float:
    ratio = np.sum(x**2) / max(np.sum(reference**2), np.finfo(float).tiny)
    return float(10 * np.log10(max(ratio, 10 ** (FLOOR_DB / 10))))


def above(x: Signal, rate: int, hertz: float) -> Signal:
    """With no delay."""
    return signal.sosfiltfilt(signal.butter(4, hertz, "highpass", fs=rate, output="sos"), x)


def below(x: Signal, rate: int, hertz: float) -> Signal:
    """With no delay."""
    return signal.sosfiltfilt(signal.butter(4, hertz, fs=rate, output="sos"), x)


def envelope_db(x: Signal, rate: int, seconds: float) -> Signal:
    """The mean power around each sample."""
    power = ndimage.uniform_filter1d(np.square(x, dtype=float), round(seconds * rate))
    return 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))


def spectrogram(x: Signal, rate: int, centres: Signal) -> Signal:
    size = 2 * round(WINDOW_S * rate / 2)
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(x, (size // 2, size)), size)
    return abs(np.fft.rfft(frames[np.round(centres).astype(int)] * np.hanning(size), 1 << size.bit_length()))


class IdealShift:
    """A take played faster or slower, which shifts it exactly. Each frame is put back at its own time."""

    def __init__(self, take: Take, semitones: float) -> None:
        speed = Fraction(2 ** (semitones / 12)).limit_denominator(500)
        resampled = signal.resample_poly(take.audio, speed.denominator, speed.numerator)
        self.rate = take.rate
        self.centres = np.arange(0, len(take.audio), WINDOW_S * take.rate / 2)
        self.magnitudes = spectrogram(resampled, take.rate, self.centres / float(speed))

    def error_db(self, y: Signal) -> float:
        return energy_db(spectrogram(y, self.rate, self.centres) - self.magnitudes, self.magnitudes)


class Depths:
    """How far a bass's low band falls after each of some hits. Hits at which it rests are left out."""

    def __init__(self, bass: Take, onsets: list[int]) -> None:
        self.rate, self.size = bass.rate, round(DUCKED_S * bass.rate)
        self.onsets = np.array(onsets)
        before = self._energies(bass.audio)
        playing = before > before.mean() * 10 ** (RESTING_DB / 10)
        self.onsets, self.before = self.onsets[playing], before[playing]

    def db(self, y: Signal) -> Signal:
        return 10 * np.log10(self.before / np.maximum(self._energies(y), self.before * 10 ** (FLOOR_DB / 10)))

    def _energies(self, x: Signal) -> Signal:
        """Only the hits are filtered, each with as much again on either side."""
        around = np.lib.stride_tricks.sliding_window_view(np.pad(x, self.size), 3 * self.size)[self.onsets]
        return np.sum(below(around, self.rate, DUCKED_HZ)[:, self.size : -self.size] ** 2, axis=1)


def new_ticks(take: Take, y: Signal, semitones: float = 0) -> int:
    """Bursts of treble in `y` that stand out both from what surrounds them and from the take near that time.

    The take is heard from the frequency that the shift moves to TREBLE_HZ.
    """
    rate, reach = take.rate, round(TICK_REACH_S * take.rate)
    before = envelope_db(above(take.audio, rate, TREBLE_HZ / 2 ** (semitones / 12)), rate, 0.001)
    after = envelope_db(above(y, rate, TREBLE_HZ), rate, 0.001)
    floor = 20 * np.log10(abs(take.audio).max()) + TICK_FLOOR_DB
    allowed = np.maximum(ndimage.maximum_filter1d(before, 2 * reach) + TICK_DB, floor)
    bursts = signal.find_peaks(after, height=allowed, distance=reach)[0]
    return sum(after[at] > np.median(after[max(0, at - reach) : at + reach]) + TICK_DB for at in bursts)


def click_kept_db(take: Take, y: Signal, onset: int) -> float:
    """The SDR of the treble at an onset, at the lag that suits `y` best."""
    span, lag = take.span(onset, *CLICK_S), round(CLICK_LAG_S * take.rate)
    click = above(take.audio, take.rate, CLICK_HZ)[span]
    near = np.pad(above(y, take.rate, CLICK_HZ), lag)[span.start : span.stop + 2 * lag]
    errors = np.lib.stride_tricks.sliding_window_view(near, len(click)) - click
    return -energy_db(errors[np.argmin(np.sum(errors**2, axis=1))], click)


def plucks(take: Take) -> list[int]:
    """The peaks of a line's treble that rise well above the highest of the 50 ms that end 10 ms before."""
    treble = envelope_db(above(take.audio, take.rate, TREBLE_HZ), take.rate, 0.002)
    peaks = signal.find_peaks(treble, treble.max() + PLUCK_RANGE_DB, distance=PLUCK_GAP_S * take.rate)[0]
    return [
        int(at)
        for at in peaks
        if at > 0.06 * take.rate and treble[at] > treble[take.span(at, -0.06, -0.01)].max() + PLUCK_RISE_DB
    ]


def body_shift_semitones(take: Take, y: Signal, onset: int) -> float:
    """How far the low spectrum of a hit has moved in `y`: the best match along a logarithmic axis."""
    reach = round(REACH_SEMITONES / STEP_SEMITONES)
    steps = np.arange(-reach, 12 * np.log2(BODY_HZ[1] / BODY_HZ[0]) / STEP_SEMITONES + reach)
    hertz = BODY_HZ[0] * 2 ** (steps * STEP_SEMITONES / 12)

    def spectrum(x: Signal) -> Signal:
        body, size = x[take.span(onset, *BODY_S)], 1 << take.rate.bit_length()
        magnitudes = abs(np.fft.rfft(body * signal.windows.tukey(len(body)), size))
        return np.interp(hertz, np.fft.rfftfreq(size, 1 / take.rate), magnitudes)

    before = spectrum(take.audio)[reach:-reach]
    after = np.lib.stride_tricks.sliding_window_view(spectrum(y), len(before))
    likeness = after @ before / np.maximum(np.linalg.norm(after, axis=1), np.finfo(float).tiny)
    return float((np.argmax(likeness) - reach) * STEP_SEMITONES)
