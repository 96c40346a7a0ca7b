"""What the terminal shows of a stream: a heading, live meters and a summary."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from pyrt._bench.figures import SAFE_SHARE
from pyrt._engine import Engine
from pyrt._live import Stats, Stream
from pyrt._params import PARAMS, Param

REFRESH_SECONDS = 0.05
_OVERLOAD_ADVICE = "raise --block or lower --atoms"
_EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_METER_FLOOR_DB = -72.0
_REDUCTION_RANGE_DB = 24.0
_METER_CELLS = 48
_METER_LABEL_CELLS = 32


def print_heading(stream: Stream, engine: Engine, osc_host: str) -> None:
    rate = engine.sample_rate
    channels = {1: "mono", 2: "stereo"}.get(engine.channels, f"{engine.channels} channels")
    latency = f"{engine.latency} samples ({1000 * engine.latency / rate:.1f} ms)"
    if stream.device_latency:
        latency += f", and {1000 * stream.device_latency / rate:.1f} ms in the device"
    print(f"Device   {stream.device}, {rate:g} Hz, {channels}")
    print(f"Latency  {latency}")
    print(f"OSC      {osc_host} port {stream.osc_port}", flush=True)
    if stream.panel_port is not None:
        print(f"Panel    {_panel_address(osc_host, stream.panel_port)}", flush=True)


def _panel_address(host: str, port: int) -> str:
    if host in _EVERY_ADDRESS:
        here = _panel_address(_EVERY_ADDRESS[host], port)
        return f"{here}, and from elsewhere at this machine's address"
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def print_summary(stats: Stats) -> None:
    peak = f"peak {stats.peak_db:.1f} dBFS" if math.isfinite(stats.peak_db) else "all silence"
    messages = f"OSC messages: {stats.osc_accepted} taken, {stats.osc_rejected} ignored"
    print(f"Played   {stats.seconds:.2f} s, {peak}, {messages}")
    worst = f"{stats.peak_load:.1%} worst block of {stats.peak_block} with the system's interruptions"
    print(f"Load     {stats.mean_load:.1%} mean, {worst}, {stats.xruns} xruns")
    if stats.shed_seconds:
        print(f"Shed     fewer atoms for {stats.shed_seconds:.2f} s, to keep up; {_OVERLOAD_ADVICE}")


def own_load_line(own_load: float, live_load: float) -> str:
    """Whom to blame for the worst block. `own_load` is the worst of a replay without interruptions."""
    line = f"Own      {own_load:.1%} worst block without them"
    if own_load > SAFE_SHARE:
        return f"{line}: the engine needs more time, so raise --block"
    if live_load > 1:
        return f"{line}: the system made a block late, so close other programs or raise --block"
    return line


@contextmanager
def meters(stream: Stream, engine: Engine) -> Iterator[Callable[[], None]]:
    """A function that redraws the meters. Into a pipe or a file it only warns of overload, once."""
    console = Console()
    if not console.is_interactive:
        yield lambda: _warn_of_overload(stream.stats())
        return
    with Live(console=console, auto_refresh=False, transient=True) as live:
        yield lambda: live.update(_panel(stream.stats(), engine.params, console), refresh=True)


def _warn_of_overload(stats: Stats) -> None:
    if stats.atom_limit:
        warnings.warn(f"shedding atoms to keep up; {_OVERLOAD_ADVICE}", stacklevel=1)


def _panel(stats: Stats, params: dict[str, float], console: Console) -> Group:
    cells = max(0, min(_METER_CELLS, console.width - _METER_LABEL_CELLS))
    full, empty = ("#", ".") if console.options.ascii_only else ("█", "·")
    lines = [Text()]
    for stem, colour in ("tone", "cyan"), ("transient", "yellow"), ("noise", "magenta"):
        level_db = getattr(stats, f"{stem}_db")
        lit = round(cells * min(max(1 - level_db / _METER_FLOOR_DB, 0), 1))
        level = f"{level_db:6.1f} dBFS" if level_db > _METER_FLOOR_DB else ""
        lines.append(
            Text.assemble(f"{stem:<10}", (full * lit, colour), (empty * (cells - lit), "dim"), " ", level)
        )
    for label, name, taken_db in (
        ("duck", "duck_db", stats.duck_db),
        ("ceiling", "ceiling_dbfs", stats.ceiling_db),
    ):
        if params[name] != PARAMS[name].default:
            lit = round(cells * min(max(taken_db / _REDUCTION_RANGE_DB, 0), 1))
            bar = (empty * (cells - lit), "dim"), (full * lit, "red")
            lines.append(Text.assemble(f"{label:<10}", *bar, f" {-taken_db:z6.1f} dB"))
    minutes, seconds = divmod(int(stats.seconds), 60)
    status = Text(f"{minutes}:{seconds:02}   load {stats.load:5.1%}   worst block {stats.peak_load:.0%}   ")
    status.append(f"xruns {stats.xruns}", "red" if stats.xruns else "")
    status.append(f"   OSC {stats.osc_accepted}")
    if stats.atom_limit:
        status.append(f"   overload: {stats.atom_limit} atoms", "red")
    if stats.peak_db > 0:
        status.append(f"   peak {stats.peak_db:+.1f} dBFS", "red")
    changed = (
        _setting(PARAMS[name], value) for name, value in params.items() if value != PARAMS[name].default
    )
    settings = Text("  ".join(changed) or "default settings")
    return Group(*lines, Text(), settings, status, Text("Ctrl-C stops", "dim"))


def _setting(param: Param, value: float) -> str:
    return f"{param.name}={param.worded(value)}" if param.choices else f"{param.name}={value:.4g}"
