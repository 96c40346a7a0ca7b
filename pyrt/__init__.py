"""Split kick and bass into tone, transient and noise, live or offline."""

from pyrt._engine import Engine, Stems
from pyrt._events import Event
from pyrt._live import Stream
from pyrt._model.analysis import analyze
from pyrt._model.model import Model
from pyrt._note import Note, note
from pyrt._offline import render, split
from pyrt._presets import load_preset
from pyrt._stretch import stretch
from pyrt._tracks.analysis.tracking import track
from pyrt._tracks.partial import Partial
from pyrt._tracks.tracks import Tracks
from pyrt._transcribe.notes import transcribe
from pyrt._uwt import SegUWT

__all__ = [
    "Engine",
    "Event",
    "Model",
    "Note",
    "Partial",
    "SegUWT",
    "Stems",
    "Stream",
    "Tracks",
    "__version__",
    "analyze",
    "load_preset",
    "note",
    "render",
    "split",
    "stretch",
    "track",
    "transcribe",
]
__version__ = "0.3.0"
