"""The static site, built once and served on this machine, and a Chromium to open it in."""

import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from support import ROOT, need, need_program

FLAGS = [
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--use-fake-device-for-media-stream",
]


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def site_folder():
    need_program("clang", "clang")
    need(any(Path("/usr/lib/wasm32-wasi").glob("libc.a")), "wasi-libc")
    subprocess.run([sys.executable, "-m", "tools.web"], cwd=ROOT, check=True)
    return ROOT / "build" / "web"


@pytest.fixture(scope="session")
def site(site_folder):
    """Its address, which ends in a slash."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=site_folder)) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


# Only one Playwright can run at a time, and the panel's tests have their own.
@pytest.fixture(scope="module")
def browser():
    path = need_program("chromium", "chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)
