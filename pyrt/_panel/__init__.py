"""A stream's browser panel and OSCQuery, on one TCP port.

`server` runs the thread. `access` is the access control, and `site` answers plain HTTP. A WebSocket goes to
`session` if it is the page's, else to `listen`. `feed` reads the engine for them all, `tree` is OSCQuery's
address space, and `mdns` announces it. They are imported only when a panel is asked for.
"""

DEFAULT_PANEL_PORT = 9000
