"""The instruction sets that this machine should run, by a source other than pyrt's own dispatch."""

import platform

from numpy._core._multiarray_umath import __cpu_features__ as features

if platform.machine().lower() in ("x86_64", "amd64"):
    SETS = ["avx2", "sse2", "plain"] if features["AVX2"] and features["FMA3"] else ["sse2", "plain"]
elif platform.machine().lower() in ("aarch64", "arm64"):
    SETS = ["neon", "plain"]
else:
    SETS = ["plain"]
