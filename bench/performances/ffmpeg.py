"""ffmpeg's keyed gate and compressor, run as a program."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bench.samples import Signal

LOOKAHEAD_S = 0.01  # the filters have none of their own, so the key comes this much early
ATTACK_MS = 1
TAIL_S = 0.5  # of silence, because a keyed filter may drop its last block
GATE = "sidechaingate=range=0"
COMPRESSOR = "sidechaincompress=mode=downward"


class Setting(NamedTuple):
    key_hz: float  # of the key's low-pass
    ratio: float
    release_ms: float
    threshold_db: float = 0  # against the key's peak before the low-pass

    def __str__(self) -> str:
        return f"{self.key_hz:g} Hz, {self.threshold_db:.0f} dB, {self.ratio:g}:1, {self.release_ms:g} ms"


def installed() -> bool:
    """Says so if it is not."""
    found = shutil.which("ffmpeg") is not None
    if not found:
        print("Skipped ffmpeg's rows: ffmpeg is not on the PATH\n", file=sys.stderr)
    return found


def keyed(effect: str, settings: Sequence[Setting], x: Signal, key: Signal, rate: int) -> Iterator[Signal]:
    """`x` at each setting. One process makes them all, since starting ffmpeg costs more than a filter."""
    both = np.zeros((len(x) + round(TAIL_S * rate), 2), "<f4")
    early = key[round(LOOKAHEAD_S * rate) : len(x)] / abs(key).max()
    both[: len(x), 0], both[: len(early), 1] = x, early
    count = len(settings)
    graph = [
        "channelsplit[x][key]",
        *(
            f"[{n}]aformat=dbl,asplit={count}" + "".join(f"[{n}{i}]" for i in range(count))
            for n in ("x", "key")
        ),
        *(
            f"[key{i}]lowpass={s.key_hz}[low{i}];[x{i}][low{i}]{effect}:attack={ATTACK_MS}:ratio={s.ratio}"
            f":release={s.release_ms}:threshold={10 ** (s.threshold_db / 20)}[y{i}]"
            for i, s in enumerate(settings)
        ),
    ]
    with tempfile.TemporaryDirectory() as folder:
        both.tofile(Path(folder, "in"))
        command = [
            "ffmpeg",
            "-nostdin",
            "-v",
            "error",
            "-f",
            "f32le",
            "-ar",
            str(rate),
            "-ac",
            "2",
            "-i",
            "in",
        ]
        command += ["-filter_complex_threads", "1", "-filter_complex", ";".join(graph)]
        for i in range(count):
            command += ["-map", f"[y{i}]", "-f", "f32le", f"out{i}"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode:
            raise SystemExit(f"ffmpeg failed: {done.stderr.strip()}")
        for i in range(count):
            y = np.fromfile(Path(folder, f"out{i}"), "<f4", len(x))
            if len(y) < len(x):
                raise SystemExit(f"ffmpeg gave {len(y)} samples for {len(x)}")
            yield y.astype(float)
