"""Plain HTTP: the page, and OSCQuery's questions. The page is read once, so no request reaches a file."""

import json
from http import HTTPStatus
from pathlib import Path
from urllib.parse import unquote

from websockets.datastructures import Headers
from websockets.http11 import Request, Response

from pyrt._panel import tree
from pyrt._panel.feed import Feed

_PAGE = Path(__file__).parent / "page"
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


class Site:
    def __init__(self, feed: Feed, name: str, osc_port: int | None) -> None:
        self._feed, self._host_info = feed, tree.host_info(name, osc_port)
        self._files = {
            f"/page/{path.name}": (path.read_bytes(), _TYPES[path.suffix])
            for path in _PAGE.glob("*")
            if path.suffix in _TYPES
        }

    def answer(self, request: Request) -> Response:
        path, _, query = request.path.partition("?")
        path = unquote(path)
        if query == "HTML" or (request.path == "/" and _prefers_html(request.headers)):
            path = "/page/index.html"
        if path in self._files:
            return _response(HTTPStatus.OK, *self._files[path])
        if query == "HOST_INFO":
            return _json(self._host_info)
        node = tree.find(path, tree.values(self._feed))
        if node is None:
            return refusal(HTTPStatus.NOT_FOUND, "no such address")
        if not query:
            return _json(node)
        if query not in tree.ATTRIBUTES:
            return refusal(HTTPStatus.BAD_REQUEST, "no such attribute")
        if query == "VALUE" and query not in node:
            return _response(HTTPStatus.NO_CONTENT, b"", "application/json")
        return _json({query: node[query]} if query in node else {})


def refusal(status: HTTPStatus, reason: str) -> Response:
    return _response(status, f"{reason}\n".encode(), "text/plain")


def _prefers_html(headers: Headers) -> bool:
    """A browser names it first."""
    return ",".join(headers.get_all("Accept")).lower().startswith("text/html")


def _json(content: object) -> Response:
    return _response(HTTPStatus.OK, json.dumps(content).encode(), "application/json")


def _response(status: HTTPStatus, body: bytes, kind: str) -> Response:
    headers = {
        "Content-Type": f"{kind}; charset=utf-8",
        "Content-Length": str(len(body)),
        "Content-Security-Policy": _POLICY,
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "no-store",
        "Connection": "close",
    }
    return Response(status.value, status.phrase, Headers(headers), body)
