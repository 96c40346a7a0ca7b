"""A stream with a panel on a port of its own, and plain clients of it."""

import http.client
import json
import time
from contextlib import closing

import numpy as np
from websockets.sync.client import connect

import pyrt

HOST = "127.0.0.1"
_TIME = np.arange(12000) / 48000
KICK = (0.5 * np.exp(-14 * _TIME) * np.sin(2 * np.pi * 55 * _TIME)).astype(np.float32)


def stream_of(engine, **options):
    return pyrt.Stream(engine, "virtual", 0, **{"input": KICK, "panel_port": 0, "shed": False} | options)


def get(stream, path, **headers):
    with closing(http.client.HTTPConnection(HOST, stream.panel_port, timeout=5)) as link:
        link.request("GET", path, headers=headers)
        response = link.getresponse()
        return response.status, response.read(), response.headers


def socket_to(stream, path="/panel", **options):
    return connect(f"ws://{HOST}:{stream.panel_port}{path}", proxy=None, max_queue=None, **options)


def next_of(link, kind, wanted=bool):
    """The next wanted message of this type, where a binary one has the type "views"."""
    deadline = time.monotonic() + 5
    while True:
        message = link.recv(max(deadline - time.monotonic(), 0))
        content = message if isinstance(message, bytes) else json.loads(message)
        if ("views" if content is message else content["type"]) == kind and wanted(content):
            return content
