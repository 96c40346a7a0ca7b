"""Every table of docs/benchmarks/performance.md."""

from bench import tables
from bench.speed import growth, instructions, kernels, live, machine, rivals, wasm

TABLES = {
    "machine": ("Measured on", machine.table),
    "peers": ("Mono, in times real time", rivals.peer_table),
    "thesis": ("Mono at equal SRER, in times real time", rivals.thesis_table),
    "blocks": ("A stereo block of 128 samples, in % of its period", live.block_table),
    "signals": ("Cost of awkward input, in times that of the costliest music", live.signal_table),
    "dense": ("256 atoms on a dense mono mix", growth.dense_table),
    "making": ("One engine at 48 kHz", live.making_table),
    "growth": ("Cost, in times that of the first value", growth.growth_table),
    "instructions": ("Millions of instructions for a second of mono audio", instructions.table),
    "fft": ("One real forward FFT, in microseconds", kernels.fft_table),
    "simd": ("Speed, in times that of plain C", kernels.simd_table),
    "wasm": ("The speed of WebAssembly, in stereo", wasm.table),
    "lookups": ("The window's transforms at one distance, in nanoseconds", kernels.lookup_table),
    "low-latency": ("The defaults beside the shortest frame", live.low_latency_table),
}

tables.main(__doc__, TABLES, "performance.md")
