"""A portable wheel's speed, as a ratio to the native build's in the same run."""

import argparse
import importlib.util
import tempfile
import zipfile
from pathlib import Path
from types import ModuleType

import numpy as np

from bench import samples
from bench.samples import Signal
from bench.speed.timing import Job, best_seconds, music, spread
from pyrt import _core as native

BLOCK_FRAMES = 128
RUNS = 15
SETTINGS = {"neutral": {}, "shaped": {"TRANSIENT_DB": 6, "NOISE_DB": -6}, "retuned": {"PITCH": 3}}


def load_core(wheel: Path, folder: str) -> ModuleType:
    with zipfile.ZipFile(wheel) as archive:
        path = archive.extract("pyrt/_core.abi3.so", folder)
    return importlib.util.module_from_spec(importlib.util.spec_from_file_location("pyrt._core", path))


def processing(core: ModuleType, audio: Signal, settings: dict[str, float]) -> Job:
    ffi, lib = core.ffi, core.lib
    config = ffi.new("pyrt_config *", {"sample_rate": samples.RATE_HZ, "channels": 2})
    engine = ffi.gc(lib.pyrt_engine_create(config, ffi.new("pyrt_error *")), lib.pyrt_engine_destroy)
    for name, value in settings.items():
        lib.pyrt_engine_set(engine, getattr(lib, f"PYRT_{name}"), value)
    starts = range(0, len(audio) - BLOCK_FRAMES, BLOCK_FRAMES)
    blocks = [ffi.from_buffer("float[]", audio[start : start + BLOCK_FRAMES]) for start in starts]
    output = ffi.new("float[]", 2 * BLOCK_FRAMES)

    def job() -> None:
        for block in blocks:
            lib.pyrt_engine_process(engine, block, output, BLOCK_FRAMES)

    return job


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.portable", description=__doc__)
    parser.add_argument("wheel", type=Path, help="this system's wheel, from `make dist`")
    samples.add_folder_argument(parser)
    arguments = parser.parse_args()
    audio = np.ascontiguousarray(spread(music(arguments.samples)), np.float32)
    with tempfile.TemporaryDirectory() as folder:
        try:
            portable = load_core(arguments.wheel, folder)
        except (OSError, KeyError, ImportError, zipfile.BadZipFile) as error:
            parser.error(f"{arguments.wheel} is not a portable wheel for this system: {error}")
        assert portable.lib is not native.lib
        for name, settings in SETTINGS.items():
            jobs = (processing(core, audio, settings) for core in (native, portable))
            native_s, portable_s = best_seconds(*jobs, runs=RUNS)
            print(f"{name}: {native_s / portable_s:.2f} times the native build's speed")


if __name__ == "__main__":
    main()
