"""A picture of a report. This module needs matplotlib, which is an extra."""

from matplotlib.figure import Figure

from pyrt._bench.figures import SAFE_SHARE, by_setup
from pyrt._bench.grid import Report

_PANEL_INCHES, _LEGEND_INCHES, _HEIGHT_INCHES = 3.2, 3.5, 7
_MARKERS = "os^Dv<>p"


def draw(report: Report) -> Figure:
    """A column for each method: block times above and the real-time factor below, against the block size."""
    groups = by_setup(report.rows)
    methods = list(dict.fromkeys(setup.method for setup in groups))
    sizes = list(dict.fromkeys((setup.frame, setup.atoms) for setup in groups))
    width = _PANEL_INCHES * max(len(methods), 2) + _LEGEND_INCHES
    figure = Figure((width, _HEIGHT_INCHES), layout="constrained")
    figure.suptitle(report.heading(), parse_math=False)
    shares, speeds = figure.subplots(
        2, len(methods), sharex=True, sharey="row", squeeze=False, height_ratios=(2, 1)
    )
    for setup, rows in groups.items():
        column, index = methods.index(setup.method), sizes.index((setup.frame, setup.atoms))
        style = {"color": f"C{index}", "marker": _MARKERS[index % len(_MARKERS)], "markersize": 4}
        blocks = [row.block for row in rows]
        label = f"frame {setup.frame}, {setup.atoms} atoms"
        shares[column].plot(blocks, [100 * row.cost.own_worst for row in rows], label=label, **style)
        shares[column].plot(blocks, [100 * row.cost.worst for row in rows], "x", color=f"C{index}", alpha=0.5)
        speeds[column].plot(blocks, [row.cost.realtime_factor for row in rows], **style)
    for method, share, speed in zip(methods, shares, speeds, strict=True):
        share.plot([], [], "x", color="grey", label="worst, with interruptions")
        share.axhline(100, color="black", linewidth=1, label="dropout")
        share.axhline(100 * SAFE_SHARE, color="black", linewidth=1, linestyle="--", label="safe limit")
        share.set(title=method, xscale="log", yscale="log")
        share.yaxis.set_major_formatter("{x:g}%")
        share.tick_params(axis="y", which="minor", labelleft=False)
        speed.set_xlabel("block, samples")
        for axes in share, speed:
            axes.grid(alpha=0.3)
    ticks = sorted({row.block for row in report.rows})
    speeds[0].set_xticks(ticks, map(str, ticks))
    speeds[0].set_xticks([], minor=True)
    speeds[0].set(ylabel="times real time", ylim=(0, 1.1 * max(r.cost.realtime_factor for r in report.rows)))
    shares[0].set_ylabel("own worst block, share of its period")
    figure.legend(*shares[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    return figure
