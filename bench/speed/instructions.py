"""Instruction counts from callgrind. Run as a module, this is the program that callgrind watches."""

import ctypes
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import pyrt
from bench import tables
from bench.samples import RATE_HZ
from bench.speed import calls
from bench.speed.timing import music
from pyrt import _native
from pyrt._core import ffi

CLIP_S = 0.15
SETTINGS = {
    "Defaults": {},
    "`pitch=3`": {"pitch": 3},
    '`method="joint"`': {"method": "joint"},
    '`method="peaks"`': {"method": "peaks"},
}


def table(folder: Path) -> str:
    if not shutil.which("valgrind"):
        return "Skipped: needs the system package valgrind."
    x = music(folder, CLIP_S)
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        np.save(work / "audio.npy", x)
        valgrind = "valgrind -q --tool=callgrind --instr-atstart=no".split()
        program = [sys.executable, "-m", __name__, calls.build(work), work / "audio.npy"]
        subprocess.run([*valgrind, f"--callgrind-out-file={work / 'counts'}", *program], check=True)
        dumps = [(work / f"counts.{i + 1}").read_text() for i in range(len(SETTINGS))]
    counts = [int(re.findall(r"^totals: (\d+)", dump, re.MULTILINE)[0]) for dump in dumps]
    rows = [[name, count / 1e6 * RATE_HZ / len(x)] for name, count in zip(SETTINGS, counts, strict=True)]
    return tables.table(["Setting", "MIPS"], rows)


def _process_each(library: str, audio: str) -> None:
    counted, x = ctypes.CDLL(library).counted, np.load(audio)
    counted.argtypes = [ctypes.c_void_p] * 4 + [ctypes.c_size_t]
    process, out = _native.address(ffi.addressof(_native.lib, "pyrt_engine_process")), np.empty_like(x)
    for settings in SETTINGS.values():
        engine = pyrt.Engine(RATE_HZ, 1, transient_db=6, **settings)
        counted(process, _native.address(engine._handle), x.ctypes.data, out.ctypes.data, len(x))


if __name__ == "__main__":
    _process_each(*sys.argv[1:])
