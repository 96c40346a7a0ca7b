"""Control of an engine over OSC.

`server` takes datagrams from `link`, reads them with `packet`, holds dated ones in `schedule` and hands each
message to `control`, which knows the addresses (`pattern`, `mapping`). `feedback` serves the subscribers,
with `notes` for their note events, and `echo` recognises what they send back.
"""

from pyrt._osc.control import MAX_PORT
from pyrt._osc.server import DEFAULT_HOST, DEFAULT_PORT, OscServer

__all__ = ["DEFAULT_HOST", "DEFAULT_PORT", "MAX_PORT", "OscServer"]
