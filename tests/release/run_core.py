"""Run raw stereo floats through one build's engine, and print its instruction set: run_core.py PACKAGE IN OUT

It loads only the extension, so Debian 11's Python 3.9 can run it too.
"""

import sys
import types
from pathlib import Path

package, source, result = sys.argv[1:]
sys.modules["pyrt"] = types.ModuleType("pyrt")
sys.modules["pyrt"].__path__ = [package]
from pyrt._core import ffi, lib  # noqa: E402

error = ffi.new("pyrt_error *")
engine = lib.pyrt_engine_create(ffi.new("pyrt_config *", {"sample_rate": 48000, "channels": 2}), error)
assert engine, ffi.string(error.message)
lib.pyrt_engine_set(engine, lib.PYRT_PITCH, 3)
lib.pyrt_engine_set(engine, lib.PYRT_TRANSIENT_DB, 6)
audio = bytearray(Path(source).read_bytes())
samples = ffi.from_buffer("float[]", audio)
lib.pyrt_engine_process(engine, samples, samples, len(samples) // 2)
lib.pyrt_engine_destroy(engine)
Path(result).write_bytes(audio)
print(ffi.string(lib.pyrt_simd(error)).decode())
