"""The tables of docs/benchmarks/trackers.md."""

from bench import tables, tracks_mixtures, tracks_peaks, tracks_speed, tracks_uses
from bench.speed import machine

if __name__ == "__main__":
    makers = {
        "peaks": ("In percent, for MQ / LP / HFC", lambda _: tracks_peaks.table()),
        "mixtures": ("R-SNR in dB", lambda _: tracks_mixtures.table()),
        "uses": (f"Over {len(tracks_uses.SEEDS)} notes or pairs", lambda _: tracks_uses.table()),
        "loris": ("CPU time, and the signal over the error of the resynthesis", tracks_speed.beside_loris),
        "growth": (
            "From a clip of kicks, basses and loops to ten of it, with a window of 4,096",
            tracks_speed.growth,
        ),
        "machine": ("Measured on", machine.table),
    }
    tables.main(__doc__, makers, "trackers.md")
