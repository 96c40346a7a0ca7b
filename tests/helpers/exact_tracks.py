"""Notes whose tracks and samples both come from a formula. Import them as `from exact_tracks import ...`."""

from typing import NamedTuple

import numpy as np

import pyrt

RATE, HOP = 44100, 512


class Note(NamedTuple):
    """`vibrato` and `tremolo` are a rate in Hz and a depth as a share. `timbre` maps Hz to amplitude."""

    hertz: float
    harmonics: int = 1
    vibrato: tuple = (5, 0)
    tremolo: tuple = (4, 0)
    seconds: float = 2
    timbre: object = None

    def rows(self, t):
        """Frequency, amplitude and phase of each harmonic at these times."""
        (rate, depth), (tremolo_rate, tremolo_depth) = self.vibrato, self.tremolo
        warped = t + depth * np.sin(2 * np.pi * rate * t) / (2 * np.pi * rate)
        for k in range(1, self.harmonics + 1):
            freq = k * self.hertz * (1 + depth * np.cos(2 * np.pi * rate * t))
            level = self.timbre(freq) if self.timbre else 0.2 / k
            yield (
                freq,
                level * (1 + tremolo_depth * np.sin(2 * np.pi * tremolo_rate * t)),
                2 * np.pi * k * self.hertz * warped + k,
            )

    def samples(self):
        return sum(
            amp * np.cos(phase) for _, amp, phase in self.rows(np.arange(round(self.seconds * RATE)) / RATE)
        )

    def tracks(self, hop=HOP):
        length = round(self.seconds * RATE)
        rows = self.rows(np.arange(np.ceil(length / hop) + 1) * hop / RATE)
        partials = [pyrt.Partial(0, freq, amp, phase % (2 * np.pi)) for freq, amp, phase in rows]
        return pyrt.Tracks(partials, RATE, hop, (length,))


def formant(hertz):
    """A resonance at 800 Hz."""
    return 0.01 / np.hypot(1 - (hertz / 800) ** 2, hertz / 800 / 4)


def swing(values, rate):
    """The rate in Hz, and the depth over the mean, of the strongest periodic variation."""
    window = np.hanning(len(values))
    mean = np.average(values, weights=window)
    spectrum = abs(np.fft.rfft((values - mean) * window, 64 * len(values))) * 2 / window.sum()
    return spectrum.argmax() * rate / (64 * len(values)), spectrum.max() / mean
