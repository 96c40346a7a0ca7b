"""The site's WebAssembly module under Node, beside the native build."""

import json
import os
import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

import pyrt
from bench import tables
from bench.samples import RATE_HZ, Signal
from bench.speed.timing import best_seconds, music, spread
from pyrt._params import PARAMS
from tools import web

_TURNS = 3
_CLIP_S = 0.4
_STAGES = {"pitch": 3, "noise_db": -6, "attack_db": 6, "decay": 2, "ceiling_dbfs": -1}


def table(folder: Path) -> str:
    if not (shutil.which("node") and shutil.which("wasm-ld")):
        return f"Skipped: needs the system packages nodejs {web.PACKAGES}."
    module = web.build_module()
    x = spread(music(folder, _CLIP_S))
    fading = (x * np.geomspace(1e-30, 1e-45, len(x))[:, None]).astype(np.float32)
    jobs = {
        "`pitch=0`": (x, {}),
        "`pitch=3`": (x, {"pitch": 3}),
        "`pitch=3` and shaping": (x, _STAGES),
        "`pitch=3`, denormal input": (fading, {"pitch": 3}),
    }
    rows = []
    for name, (signal, settings) in jobs.items():
        params = {"transient_db": 6, **settings}
        best = pyrt.Engine(RATE_HZ, 2, **params)
        with mock.patch.dict(os.environ, PYRT_SIMD="plain"):
            plain = pyrt.Engine(RATE_HZ, 2, **params)
        native = [partial(engine.process, signal) for engine in (best, plain)]
        turns = [
            [_wasm_seconds(module, signal, params), *best_seconds(*native, runs=1)] for _ in range(_TURNS)
        ]
        wasm, *others = np.min(turns, axis=0)
        rows.append([name, len(signal) / RATE_HZ / wasm, *(f"{seconds / wasm:.2f}" for seconds in others)])
    return tables.table(["Setting", "Times real time", "Times native", "Times native plain C"], rows)


def _wasm_seconds(module: Path, x: Signal, params: dict[str, float]) -> float:
    job = {
        "rate": RATE_HZ,
        "config": web.struct_layouts()["pyrt_config"],
        "params": [(list(PARAMS).index(name), value) for name, value in params.items()],
    }
    with tempfile.TemporaryDirectory() as work:
        samples = Path(work, "samples.f32")
        x.astype("<f4").tofile(samples)
        command = [
            "node",
            "--no-warnings",
            Path(__file__).with_suffix(".mjs"),
            module,
            samples,
            json.dumps(job),
        ]
        return float(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
