"""A picture of a sound and its partials. This module needs matplotlib, which is an extra."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from pyrt._base.arrays import Samples
from pyrt._model import plot
from pyrt._tracks.partial import Partial
from pyrt._tracks.tracks import Tracks

_MAX_LINES = 3000  # the strongest partials; more would only fill the panel
_COLOURS = "crimson", "tab:blue", "tab:green", "darkorange", "tab:purple"


def draw(samples: Samples, tracks: Tracks, fit: Samples, title: str) -> Figure:
    """The loudest channel of `samples`, whose shape is (n, channels). `fit` is the tracks' sound."""
    figure, channel, (panel,) = plot.overview(samples, fit, tracks.sample_rate, title, "partials")
    _lines(panel, [p for p in tracks.partials if p.channel == channel], tracks.hop_seconds)
    return figure


def _lines(axes: Axes, partials: Sequence[Partial], hop_seconds: float) -> None:
    """One colour for the whole of a partial, so that a break shows."""
    partials = sorted(partials, key=lambda p: p.amp.max())[-_MAX_LINES:]
    if not partials:
        return
    strength = plot.strengths(np.array([p.amp.max() for p in partials]))
    paths = [np.column_stack([np.arange(p.start, p.end) * hop_seconds, p.freq]) for p in partials]
    colours = [_COLOURS[i % len(_COLOURS)] for i in reversed(range(len(paths)))]
    lines = LineCollection(paths, colors=colours, linewidths=0.6 + 1.6 * strength)
    lines.set_alpha(list(0.35 + 0.65 * strength))
    axes.add_collection(lines, autolim=False)
