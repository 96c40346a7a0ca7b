"""A picture of a sound, its atoms and its stems. This module needs matplotlib, which is an extra."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray

from pyrt._base.arrays import Samples, finite
from pyrt._base.atomic import replacing
from pyrt._engine import Stems
from pyrt._model.atoms import Atoms
from pyrt._model.model import Model

_SIZE_INCHES, _DPI = (9, 6.5), 100
_COLUMNS = 900  # about one for each pixel, however long the sound
_WINDOW_SECONDS = 0.04  # of the spectrogram: between a kick's sweep and a bass's partials
_LOWEST_HZ, _ROWS = 20, 300
_RANGE_DB = 70
_MAX_LINES = 20000  # the strongest atoms; more would only fill the panel
_STEM_COLOURS = "tab:blue", "tab:red", "tab:green"


def picture_format(path: Path) -> str:
    kind = path.suffix[1:].lower()
    if kind not in ("png", "jpg", "jpeg", "svg", "pdf"):
        raise ValueError(f"cannot write {path}: end its name in .png, .jpg, .svg or .pdf")
    return kind


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as temporary:
        figure.savefig(temporary, format=picture_format(path))


def draw(samples: Samples, model: Model, fit: Samples, stems: Stems, title: str) -> Figure:
    """The loudest channel of `samples`, whose shape is (n, channels). `fit` is the model, synthesized."""
    rate = model.sample_rate
    figure, channel, (atoms, *parts) = overview(samples, fit, rate, title, "atoms", len(stems))
    _atom_lines(atoms, model.atoms[model.atoms["channel"] == channel], rate)
    for axes, name, stem, colour in zip(parts, Stems._fields, stems, _STEM_COLOURS, strict=True):
        _waveform(axes, stem[:, channel], rate, name, colour)
        axes.set_ylabel(name)
    figure.align_ylabels()
    return figure


def overview(
    samples: Samples, fit: Samples, rate: float, title: str, name: str, spare: int = 0
) -> tuple[Figure, int, list[Axes]]:
    """The loudest channel's waveform, what `fit` misses of it, and its spectrogram.

    Returns the figure, that channel, and the spectrogram's axes with `spare` empty ones below it.
    """
    samples = finite(samples)
    channel = int(np.argmax(np.square(samples, dtype=np.float64).sum(axis=0)))
    x, channels = samples[:, channel], samples.shape[1]
    figure = Figure(_SIZE_INCHES, _DPI, layout="constrained")
    wave, *panels = figure.subplots(2 + spare, sharex=True, height_ratios=[1.3, 4, *[1] * spare])
    which = f" (channel {channel + 1} of {channels})" if channels > 1 else ""
    wave.set_title(title + which, fontsize="medium", pad=12, parse_math=False)
    _waveform(wave, x, rate, "input", "0.2")
    _waveform(wave, x - fit[:, channel], rate, f"input - {name}", "tab:orange")
    wave.legend(loc="lower right", bbox_to_anchor=(1, 0.8), ncols=2, fontsize="x-small", framealpha=1)
    _spectrogram(panels[0], x, rate)
    panels[0].set_ylabel(f"{name}, Hz")
    panels[-1].set(xlabel="seconds", xlim=(0, max(len(x), 1) / rate))
    return figure, channel, panels


def strengths(amp: NDArray[np.float64]) -> NDArray[np.float64]:
    """How boldly to draw each amplitude, from 0 to 1."""
    db = 20 * np.log10(amp / (amp.max() or 1) + math.ulp(0))
    return np.square(np.clip(1 + db / _RANGE_DB, 0, 1), dtype=np.float64)


def _waveform(axes: Axes, x: Samples, rate: float, label: str, colour: str) -> None:
    """The lowest and the highest sample of each column, so that no click is lost."""
    starts = np.arange(0, len(x), max(len(x) // (2 * _COLUMNS), 1))
    extremes = np.column_stack([np.minimum.reduceat(x, starts), np.maximum.reduceat(x, starts)])
    axes.plot(np.repeat(starts / rate, 2), extremes.ravel(), color=colour, linewidth=0.8, label=label)


def _spectrogram(axes: Axes, x: Samples, rate: float) -> None:
    length = round(_WINDOW_SECONDS * rate)
    padded, window = np.pad(x, (length // 2, length)), np.hanning(length)
    size = 4 << length.bit_length()  # padded, for smooth low rows
    hz = np.geomspace(_LOWEST_HZ, rate / 2, _ROWS + 1)
    rows = (hz[:-1] * size / rate).round().astype(int)
    edges = np.linspace(0, max(len(x), 1), _COLUMNS + 1)
    starts = ((edges[:-1] + edges[1:]) / 2).astype(int)
    level = np.array(
        [np.maximum.reduceat(abs(np.fft.rfft(padded[i : i + length] * window, size)), rows) for i in starts]
    )
    db = 20 * np.log10(np.maximum(level.T / (level.max() or 1), 1e-9))
    axes.pcolormesh(edges / rate, hz, db, cmap="Greys", vmin=-_RANGE_DB, vmax=25, rasterized=True)
    axes.set(yscale="log", ylim=(hz[0], hz[-1]))
    axes.yaxis.set_major_formatter("{x:g}")


def _atom_lines(axes: Axes, atoms: Atoms, rate: float) -> None:
    """Each atom along its frequency, bolder the stronger it is."""
    atoms = atoms[np.argsort(abs(atoms["amp"]))[-_MAX_LINES:]]
    if not len(atoms):
        return
    t = np.linspace(0, 1, 9)  # a straight glide is a curve on this axis
    seconds = (atoms["start"][:, np.newaxis] + np.outer(atoms["length"], t)) / rate
    hz = abs(atoms["freq"][:, np.newaxis] + np.outer(atoms["freq_change"], t - 0.5))
    strength = strengths(abs(atoms["amp"]))
    lines = LineCollection(list(np.dstack([seconds, hz])), colors="crimson", linewidths=0.4 + 2 * strength)
    lines.set_alpha(list(0.1 + 0.9 * strength))
    axes.add_collection(lines, autolim=False)
