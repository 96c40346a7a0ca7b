"""An engine on a sound card, or on the virtual device."""

from pyrt._live.stats import Stats
from pyrt._live.stream import Stream

__all__ = ["Stats", "Stream"]
