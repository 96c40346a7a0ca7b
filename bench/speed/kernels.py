"""The core's inner loops: the FFT, the instruction sets and the tables."""

import ctypes.util
import os
import tempfile
from collections.abc import Callable
from ctypes import c_int, c_uint, c_void_p
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

import pyrt
from bench import tables
from bench.samples import RATE_HZ, Signal
from bench.speed import calls
from bench.speed.rivals import wavelet_job
from bench.speed.timing import Job, best_seconds, music
from pyrt import _native
from pyrt._native import lib, pointer

FFT_SIZES = 256, 1024, 2048, 4096, 8192
_FFT_WORK = 1 << 23  # samples in one timing
_FFTW_MEASURE = 0


def fft_table(folder: Path) -> str:
    if not (name := ctypes.util.find_library("fftw3f")):
        return "Skipped: needs FFTW in single precision, from the system package libfftw3-single3."
    fftw = ctypes.CDLL(name)
    fftw.fftwf_plan_dft_r2c_1d.argtypes = c_int, c_void_p, c_void_p, c_uint
    fftw.fftwf_plan_dft_r2c_1d.restype = c_void_p
    with tempfile.TemporaryDirectory() as work:
        repeat = ctypes.CDLL(str(calls.build(Path(work)))).repeat
    rows = []
    for size in FFT_SIZES:
        x, bins, repeats = _aligned(size), _aligned(size + 2), _FFT_WORK // size
        plan = c_void_p(fftw.fftwf_plan_dft_r2c_1d(size, x.ctypes.data, bins.ctypes.data, _FFTW_MEASURE))
        x[:] = np.random.default_rng(0).standard_normal(size)  # only now, since planning overwrites it
        job, re, im = _fft(x)
        ours, theirs = best_seconds(job, partial(repeat, fftw.fftwf_execute, plan, repeats), runs=9)
        fftw.fftwf_destroy_plan(plan)
        np.testing.assert_allclose(re + 1j * im, bins.view(np.complex64), atol=1e-3)
        micros = (f"{1e6 * seconds / repeats:.2f}" for seconds in (ours, theirs))
        rows.append([str(size), *micros, f"{ours / theirs:.2f}"])
    return tables.table(["Size", "pyrt", "FFTW", "Ratio"], rows)


def simd_table(folder: Path) -> str:
    x = music(folder, 0.4)

    def engine(**settings: object) -> Job:
        return partial(pyrt.Engine(RATE_HZ, 1, transient_db=6, **settings).process, x)

    makers: dict[str, Callable[[], Job]] = {
        "Engine": engine,
        "Engine, `pitch=3`": partial(engine, pitch=3),
        'Engine, `method="joint"`': partial(engine, method="joint"),
        'Engine, `method="peaks"`': partial(engine, method="peaks"),
        "Wavelet round trip": partial(wavelet_job, x),
        "FFT of 2,048": lambda: _fft(_aligned(2048))[0],
    }
    sets = [name for name in ("sse2", "neon", "avx2") if _usable(name)]
    rows = []
    for name, make in makers.items():
        plain, *others = best_seconds(*(_with_simd(simd, make) for simd in ("plain", *sets)), runs=3)
        rows.append([name, *(plain / seconds for seconds in others)])
    return tables.table(["Job", *(f"`{name}`" for name in sets)], rows)


def lookup_table(folder: Path) -> str:
    count, repeats = 512, 2000
    rng = np.random.default_rng(0)
    cycles = (rng.integers(-8, 8, count) + rng.uniform(0.01, 0.99, count)).astype(np.float32)
    found, exact = np.zeros((2, count, 8), np.float32)
    table, direct = best_seconds(
        partial(lib.pyrt_probe_joint_table, _native.NULL, pointer(cycles), count, pointer(found), repeats),
        partial(lib.pyrt_probe_lobe_direct, pointer(cycles), count, pointer(exact), repeats),
    )
    error_db = 20 * np.log10(abs(found - exact).max() / abs(exact).max())
    row = [1e9 * table / count / repeats, 1e9 * direct / count / repeats, direct / table, error_db]
    return tables.table(["Table", "Closed form", "Ratio", "Largest error, dB"], [row], labels=0)


def _fft(x: Signal) -> tuple[Job, Signal, Signal]:
    """The job, and the real and imaginary parts that it fills."""
    size = len(x)
    probe = _native.create(lib.pyrt_fft_probe_create, lib.pyrt_fft_probe_destroy, _native.NULL, size)
    re, im = _aligned(size // 2 + 1), _aligned(size // 2 + 1)
    return (
        partial(lib.pyrt_fft_probe_forward, probe, size, *map(pointer, (x, re, im)), _FFT_WORK // size),
        re,
        im,
    )


def _aligned(n: int) -> Signal:
    """Zeros on a 64-byte boundary, with room on both sides as in the core's own buffers."""
    room = np.zeros(n + 48, np.float32)
    return room[16 + -room.ctypes.data % 64 // 4 :][:n]


def _with_simd(name: str, make: Callable[[], Job]) -> Job:
    with mock.patch.dict(os.environ, PYRT_SIMD=name):
        return make()


def _usable(name: str) -> bool:
    with mock.patch.dict(os.environ, PYRT_SIMD=name):
        return lib.pyrt_simd(_native.NULL) != _native.NULL
