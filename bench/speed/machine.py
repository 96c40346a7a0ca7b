"""What the figures were measured on."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

from pyrt import _native

_PACKAGES = "numpy scipy numba PyWavelets essentia pylibrb python-stretch".split()


def table(folder: Path) -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    simd = _native.text(_native.checked(_native.lib.pyrt_simd))
    processor = model[1] if model else platform.machine()
    return (
        f"- {processor}, {os.cpu_count()} logical cores, with the `{simd}` kernels\n"
        f"- {platform.system()} {platform.machine()}, Python {platform.python_version()}\n"
        f"- {', '.join(f'{name} {version(name)}' for name in _PACKAGES)}"
    )
