"""Control of an engine over OSC: `packet` reads datagrams, `control` acts on messages, `server` listens."""

from pyrt._osc.server import DEFAULT_HOST, DEFAULT_PORT, MAX_PORT, OscServer

__all__ = ["DEFAULT_HOST", "DEFAULT_PORT", "MAX_PORT", "OscServer"]
