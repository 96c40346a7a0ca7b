"""Split kick and bass into tone, transient and noise, live or offline."""

from typing import TYPE_CHECKING

from pyrt._analysis import analyze
from pyrt._engine import Engine
from pyrt._model import Model
from pyrt._offline import Stems, render, split
from pyrt._uwt import SegUWT

if TYPE_CHECKING:
    from pyrt._live import Stream

__all__ = ["Engine", "Model", "SegUWT", "Stems", "Stream", "__version__", "analyze", "render", "split"]
__version__ = "0.1.0"


def __getattr__(name: str) -> object:
    if name == "Stream":
        from pyrt._live import Stream

        return Stream
    raise AttributeError(f"module 'pyrt' has no attribute {name!r}")
