"""Bass lines as they are played. Every sample of them is pitched, so all of it belongs in the tone.

A line can be made at any transposition and rate. Its notes, envelopes and slides keep their timing, and its
spectrum moves as a whole. The benchmarks import this file too, so it needs no other helper.
"""

from functools import cache

import numpy as np

ROOT_HZ = 55
MELODY = 0, 7, 3, -2, 5, 0  # semitones from the root
NOTE_S = 0.25
STARTS_S = 0.05 + NOTE_S * np.arange(len(MELODY))
BETWEEN_S = np.array([0.18, 0.41, 0.66, 0.93, 1.16, 1.44])  # a moment within each note, for a drum
END_S = STARTS_S[-1] + NOTE_S
LENGTH_S = END_S + 0.05
TOP_HZ = 8000  # harmonics fade out towards this, before transposition
PEAK = 0.5


@cache
def line(name, semitones=0, rate=48000):
    """One of LINES. The array is shared, and so read-only."""
    t = np.arange(round(LENGTH_S * rate)) / rate
    x = LINES[name](t, 2 ** (semitones / 12), rate)
    x *= PEAK / abs(x).max()
    x.flags.writeable = False
    return x


def moving_filter(t, ratio, rate):
    """An acid line: on each note a resonant low-pass closes over a saw."""

    def note(age, hertz):
        cutoff = 500 + 4500 * np.exp(-age / 0.08)

        def gain(k):
            relative = k * hertz / cutoff
            return 1 / (k * np.hypot(1 - relative**2, relative / 5))

        return _harmonics(np.full(len(age), hertz), ratio, rate, gain)

    return _detached(t, note)


def slides(t, ratio, rate):
    """A saw that takes 80 ms to reach each note."""
    moved = sum(
        step * _ramp(t - start, 0.08) for step, start in zip(np.diff(MELODY), STARTS_S[1:], strict=True)
    )
    return _harmonics(_hertz(MELODY[0] + moved), ratio, rate) * _gate(t - STARTS_S[0], END_S - STARTS_S[0])


def legato(t, ratio, rate):
    """A saw that changes note with no break in its phase or its level."""
    notes = np.take(MELODY, np.searchsorted(STARTS_S[1:], t, "right"))
    return _harmonics(_hertz(notes), ratio, rate) * _gate(t - STARTS_S[0], END_S - STARTS_S[0])


def detuned_stack(t, ratio, rate):
    """Three saws, some 12 cents apart, that start each note at phases of their own."""
    rng = np.random.default_rng(0)

    def note(age, hertz):
        voices = (np.full(len(age), hertz * 2 ** (cents / 1200)) for cents in (-13, 0, 11))
        return sum(_harmonics(voice, ratio, rate, start=rng.uniform()) for voice in voices)

    return _detached(t, note)


def stiff_string(t, ratio, rate):
    """Plucked near the bridge. The higher a partial, the sharper it is and the sooner it dies."""

    def note(age, hertz):
        k = np.arange(1, 61)
        partials = k * hertz * np.sqrt(1 + 2e-4 * k**2)
        gains = np.sin(np.pi * k * 0.13) / k**1.3 * _fade(partials, ratio, rate)
        return sum(
            gain * np.exp(-age * (2 + partial / 250)) * np.sin(2 * np.pi * ratio * partial * age)
            for partial, gain in zip(partials, gains, strict=True)
        )

    return _detached(t, note)


def driven_808(t, ratio, rate):
    """A sine that drops an octave onto its note and dies away, through a hard-driven, lopsided clipper."""

    def note(age, hertz):
        cycles = ratio * hertz * (age - 0.015 * np.expm1(-age / 0.015))
        return np.tanh(12 * np.exp(-age / 0.2) * np.sin(2 * np.pi * cycles) + 0.3) - np.tanh(0.3)

    return _detached(t, note)


def vibrato(hertz, cents, rate=48000):
    """A held saw that swings this far each way, 5.5 times a second."""
    t = np.arange(rate) / rate
    swing = 2 ** (cents / 1200 * np.sin(2 * np.pi * 5.5 * t))
    return 0.3 * _harmonics(hertz * swing, 1, rate) * _gate(t, 1)


LINES = {
    "moving filter": moving_filter,
    "slides": slides,
    "legato": legato,
    "detuned stack": detuned_stack,
    "stiff string": stiff_string,
    "driven 808": driven_808,
}


def _hertz(semitones):
    return ROOT_HZ * 2 ** (semitones / 12)


def _ramp(t, seconds):
    return np.sin(np.pi / 2 * np.clip(t / seconds, 0, 1)) ** 2


def _gate(age, seconds):
    return _ramp(age, 0.002) * _ramp(seconds - age, 0.015)


def _fade(hertz, ratio, rate):
    """The gain that ends a spectrum at TOP_HZ, or short of aliasing."""
    return np.clip(4 - 4 * hertz / min(TOP_HZ, 0.45 * rate / ratio), 0, 1)


def _harmonics(hertz, ratio, rate, gain=lambda k: 1 / k, start=0):
    """A saw unless `gain` says otherwise. `hertz` is given for each sample, and `start` is in cycles."""
    first = np.exp(2j * np.pi * (start + ratio * np.cumsum(hertz) / rate))
    wave, out = first.copy(), np.zeros(len(hertz))
    for k in range(1, int(TOP_HZ / hertz.min()) + 1):
        out += gain(k) * _fade(k * hertz, ratio, rate) * wave.imag
        wave *= first
    return out


def _detached(t, note):
    """The melody, with 20 ms of silence after each note. `note` takes the note's own time and its pitch."""
    out, held_s = np.zeros(len(t)), NOTE_S - 0.02
    for start, semitones in zip(STARTS_S, MELODY, strict=True):
        held = (t >= start) & (t < start + held_s)
        age = t[held] - start
        out[held] = note(age, _hertz(semitones)) * _gate(age, held_s)
    return out
