"""Modelled Pursuit after Murray (2022, ch. 4), written plainly in numba: the baseline for the C core.

Each atom costs one padded FFT of the residual. Its strongest peak gives a damped sinusoid, random neighbours
of that are tried, and the best is subtracted. numba has no FFT, so SciPy's does all the frames in one call.
"""

import numba
import numpy as np
from scipy import fft

from bench.samples import Signal

FRAME, PADDING = 1024, 8
# The phase's slope across a peak, per unpadded bin, falls as the amplitude change in nepers rises.
_NEPERS = np.linspace(20, -20, 800)
_SLOPES = 2 * np.pi * (1 / _NEPERS - 1 / np.expm1(_NEPERS) - 1)


def pursue(x: Signal, atoms: int, neighbours: int) -> Signal:
    """The sum of the atoms found in `x`."""
    residual = np.pad(x, (0, -len(x) % FRAME)).astype(np.float32).reshape(-1, FRAME)
    rng = np.random.default_rng(0)
    for _ in range(atoms):
        offsets = rng.standard_normal((neighbours + 1, 2)) * (0.15, 0.7)  # in bins and nepers
        offsets[0] = 0
        for spectrum, frame in zip(fft.rfft(residual, FRAME * PADDING), residual, strict=True):
            _subtract_best(frame, spectrum, offsets)
    return x - residual.ravel()[: len(x)]


@numba.njit(fastmath=True)
def _estimate(spectrum: Signal) -> tuple[float, float]:
    """Cycles and nepers over the frame, at the strongest peak."""
    k, most = 1, 0.0
    for i in range(1, len(spectrum) - 1):
        power = spectrum[i].real ** 2 + spectrum[i].imag ** 2
        if power > most:
            k, most = i, power
    below, at, above = np.log(np.abs(spectrum[k - 1 : k + 2]) + 1e-30)
    bend = below - 2 * at + above
    shift = min(max(0.5 * (below - above) / bend, -0.5), 0.5) if bend < 0 else 0.0
    slope = np.angle(spectrum[k + 1] * np.conj(spectrum[k - 1])) * PADDING / 2
    return (k + shift) / PADDING, _NEPERS[min(np.searchsorted(_SLOPES, slope), len(_NEPERS) - 1)]


@numba.njit(fastmath=True)
def _subtract_best(frame: Signal, spectrum: Signal, offsets: Signal) -> None:
    cycles, nepers = _estimate(spectrum)
    most, best_step, best_weight = 0.0, 0j, 0j
    for more_cycles, more_nepers in offsets:
        step = np.exp(complex(nepers + more_nepers, 2 * np.pi * (cycles + more_cycles)) / FRAME)
        z, cc, cs, ss, xc, xs = 1 + 0j, 0.0, 0.0, 0.0, 0.0, 0.0
        for sample in frame:
            c, s = z.real, z.imag
            cc, cs, ss, xc, xs = cc + c * c, cs + c * s, ss + s * s, xc + sample * c, xs + sample * s
            z *= step
        determinant = cc * ss - cs * cs
        if determinant > 1e-9 * cc * ss:
            a, b = (xc * ss - xs * cs) / determinant, (xs * cc - xc * cs) / determinant
            if a * xc + b * xs > most:
                most, best_step, best_weight = a * xc + b * xs, step, complex(a, -b)
    for i in range(FRAME):
        frame[i] -= best_weight.real
        best_weight *= best_step
