"""The public `Tracks`. Its methods import their modules when called, since some of those load numba."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pyrt._base import checks
from pyrt._base.arrays import Samples
from pyrt._base.atomic import StrPath
from pyrt._base.sound import channels_of, checked_rate, checked_shape
from pyrt._tracks.files import sdif
from pyrt._tracks.partial import MAX_AMP, MAX_HZ, Partial


@dataclass(eq=False, repr=False)
class Tracks:
    """Partials, with the rate, the hop in samples and the shape of their sound. Edit or replace any of them.

    Each transformation returns new tracks.
    """

    partials: list[Partial]
    sample_rate: float
    hop: float
    shape: tuple[int, ...]

    def __post_init__(self) -> None:
        self.sample_rate, self.shape = checked_rate(self.sample_rate), checked_shape(self.shape)
        self.hop = checks.within("hop", self.hop, 1, self.sample_rate)
        self.partials = list(_checked(self.partials, channels_of(self.shape)))

    def __len__(self) -> int:
        return len(self.partials)

    def __repr__(self) -> str:
        return f"<Tracks of {len(self)} partials, sample_rate={self.sample_rate}, shape={self.shape}>"

    @property
    def hop_seconds(self) -> float:
        return self.hop / self.sample_rate

    def synthesize(self) -> Samples:
        """The sum of the partials, through their phases. What passes half the rate is left out."""
        from pyrt._tracks.synthesis import synthesize

        self = replace(self)  # checks any edits
        out = synthesize(self.partials, self.sample_rate, self.hop, self.shape[0], channels_of(self.shape))
        return out.reshape(self.shape)

    def save(self, path: StrPath) -> None:
        """Write a 1TRC SDIF file that `load` reads back exactly."""
        self = replace(self)
        sdif.write(path, self.partials, self.sample_rate, self.hop, self.shape)

    @classmethod
    def load(cls, path: StrPath) -> Self:
        """Read 1TRC or RBEP SDIF. Points at irregular times are put on a regular grid."""
        with checks.naming(path):
            return cls(*sdif.read(path))

    def stretch(self, factor: float, keep_modulation: bool = False) -> Self:
        """0.25 to 4 times as long. `keep_modulation` keeps the rates of vibrato and tremolo."""
        from pyrt._tracks.transforms.scaling import stretch

        factor = checks.within("factor", factor, 0.25, 4)
        shape = checked_shape((round(self.shape[0] * factor), *self.shape[1:]))
        partials = stretch(replace(self).partials, factor, self.hop_seconds, keep_modulation)
        return replace(self, partials=partials, shape=shape)

    def scale_modulation(self, vibrato: float = 1, tremolo: float = 1) -> Self:
        """Multiply the depths, in cents and in dB, by 0 to 8."""
        from pyrt._tracks.transforms.scaling import scale_modulation

        depths = checks.within("vibrato", vibrato, 0, 8), checks.within("tremolo", tremolo, 0, 8)
        partials = [scale_modulation(p, *depths, self.hop_seconds) for p in replace(self).partials]
        return replace(self, partials=partials)

    def transpose(self, semitones: float, keep_formants: bool = True) -> Self:
        """Move each partial by up to 48 semitones. `keep_formants` holds the spectral envelope still."""
        from pyrt._tracks.transforms.envelope import formant_gains

        ratio = 2 ** (checks.within("semitones", semitones, -48, 48) / 12)
        if ratio == 1:
            return replace(self)
        partials = replace(self).partials
        gains = formant_gains(partials, ratio) if keep_formants else [np.ones(1)] * len(partials)
        moved = [
            p.remade(p.freq * ratio, p.amp * gain, self.hop_seconds)
            for p, gain in zip(partials, gains, strict=True)
        ]
        return replace(self, partials=moved)

    def group(self, count: int = 2) -> list[Self]:
        """The tracks of `count` sources, loudest first, told apart by how their partials vary together."""
        from pyrt._tracks.transforms.grouping import group

        count = checks.whole("count", count, 1, 64)
        partials = replace(self).partials
        labels = group(partials, count)
        return [
            replace(self, partials=[partials[i] for i in np.flatnonzero(labels == n)]) for n in range(count)
        ]


def _checked(partials: Iterable[Partial], channels: int) -> Iterable[Partial]:
    """Copies that are safe to hand to compiled code."""
    for number, partial in enumerate(partials):
        try:
            if not isinstance(partial, Partial):
                raise ValueError(f"it must be a Partial, not {type(partial).__name__}")
            freq, amp, phase = (np.array(values, np.float64) for values in partial[1:4])
            if freq.ndim != 1 or not len(freq) or not freq.shape == amp.shape == phase.shape:
                raise ValueError("freq, amp and phase must be rows of one length, and not empty")
            if not (freq.min() >= 0 and freq.max() <= MAX_HZ and amp.min() >= 0 and amp.max() <= MAX_AMP):
                raise ValueError(f"freq must be from 0 to {MAX_HZ:g} and amp from 0 to {MAX_AMP:g}")
            if not np.isfinite(phase).all():
                raise ValueError("phase must be finite")
            start = checks.whole("start", partial.start, -(2**31), 2**31)
            yield Partial(start, freq, amp, phase, checks.whole("channel", partial.channel, 0, channels - 1))
        except (ValueError, TypeError) as error:
            raise ValueError(f"partial {number}: {error}") from None
