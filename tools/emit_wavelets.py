"""Write the wavelet filter table from PyWavelets: emit_wavelets.py > csrc/wavelet/filter_table.inc"""

import textwrap

import numpy as np
import pywt

# Not dmey: its filters only approximate a wavelet, so it cannot give the input back.
FAMILIES = ("haar", "db", "sym", "coif", "bior", "rbio")
# What the audio thread would flush to zero.
SMALLEST = np.finfo(np.float32).tiny


def literal(tap: float) -> str:
    """The shortest C text for the nearest float."""
    return f"{np.float32(tap)!s}f" if abs(tap) >= SMALLEST else "0"


def entry(name: str) -> str:
    wavelet = pywt.Wavelet(name)
    if wavelet.rec_lo == wavelet.dec_lo[::-1]:
        kind, taps = "ORTHOGONAL", wavelet.dec_lo
    else:
        kind, taps = "BIORTHOGONAL", wavelet.dec_lo + wavelet.rec_lo
    line = f'{kind}("{name}", {wavelet.dec_len}, {", ".join(map(literal, taps))})'
    return textwrap.fill(line, 110, subsequent_indent="    ", break_on_hyphens=False)


def main() -> None:
    print("/* Written by tools/emit_wavelets.py; do not edit. filters.c explains the entries.")
    print("   The coefficients are those of PyWavelets, whose copyright and licence are in NOTICE. */")
    for family in FAMILIES:
        for name in pywt.wavelist(family):
            print(entry(name))


if __name__ == "__main__":
    main()
