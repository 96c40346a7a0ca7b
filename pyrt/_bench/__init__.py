"""What the engine costs on this machine."""

from pyrt._bench.timing import block_times

__all__ = ["block_times"]
