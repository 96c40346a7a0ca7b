"""A report as its advice, then a table."""

from collections.abc import Iterator

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pyrt._bench.figures import PERCENTILE_BLOCKS, SAFE_SHARE, Row, by_setup, smallest_safe
from pyrt._bench.grid import Report

_UNKNOWN = "-"
_WIDEST = 200


def show(report: Report) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    counted = any(row.cost.mips for row in report.rows)
    ticked = not counted and any(row.cost.tsc_mcycles_per_second for row in report.rows)
    table = Table("Method", box=box.SIMPLE_HEAD, padding=0, show_edge=False)
    titles = "Frame", "Atoms", "Latency", "Block", "Real time", "Median", "99.9%", "Worst", "Own worst"
    for title in (*titles, "Mcycles/s" if ticked else "MIPS"):
        table.add_column(title, justify="right")
    for setup, rows in by_setup(report.rows).items():
        safe = smallest_safe(rows)
        names = [*map(str, setup), f"{1e3 * rows[0].latency / report.sample_rate:.1f} ms"]
        for row in rows:
            cost = row.cost
            count = cost.tsc_mcycles_per_second if ticked else cost.mips
            table.add_row(
                *(names if row is rows[0] else [""] * len(names)),
                Text(f"*{row.block}", "bold green") if row is safe else str(row.block),
                f"{cost.realtime_factor:.1f}x",
                *map(_share, (cost.median, cost.p999, cost.worst, cost.own_worst)),
                _UNKNOWN if count is None else f"{count:.1f}",
            )
    # A narrow terminal may wrap the lines, but no digit is cut.
    table.width = console.measure(table, options=console.options.update_width(_WIDEST)).maximum
    console.print(*_advice(report), sep="\n", end="\n\n")
    console.print(report.heading(), end="\n\n")
    console.print(table, crop=False, width=table.width)
    console.print("", *_notes(report.rows, counted, ticked), sep="\n", style="dim")


def _share(share: float | None) -> Text:
    if share is None:
        return Text(_UNKNOWN)
    digits = 2 if share < 0.01 else 1 if share < 1 else 0
    return Text(f"{share:.{digits}%}", "red" if share > 1 else "yellow" if share > SAFE_SHARE else "")


def _notes(rows: list[Row], counted: bool, ticked: bool) -> Iterator[str]:
    yield "Median to Own worst: a block's time as a share of its period."
    yield "Own worst: the worst block without interruptions (each at its best pass)."
    if any(row.cost.p999 is None for row in rows):
        yield f"99.9%: needs {PERCENTILE_BLOCKS} blocks; raise --seconds to fill the dashes."
    if counted:
        yield "MIPS: millions of user-space instructions for a second of audio."
    elif ticked:
        yield "Mcycles/s: mega-cycles of the time-stamp counter for a second of audio."
        yield "MIPS would need a hardware counter, and none can be read here."
    else:
        yield "MIPS: no hardware counter can be read here."
    yield f"*: the smallest safe block. From it up, Own worst is within {SAFE_SHARE:.0%}."


def _advice(report: Report) -> Iterator[str]:
    setup, rows = next(iter(by_setup(report.rows).items()))
    safe = smallest_safe(rows)
    if safe is None:
        yield f"No block measured is safe for {setup}."
        yield "Try a larger --block, a shorter --frame or fewer --atoms."
        return
    yield f"Recommended for {setup}: --block {safe.block} ({1e3 * safe.block / report.sample_rate:.1f} ms)"
    if safe.block == min(row.block for row in rows):
        yield "That is the smallest measured; a smaller one may be safe too."
    if safe.cost.worst > 1:
        yield "An interruption made a block late at that size: close other programs."
