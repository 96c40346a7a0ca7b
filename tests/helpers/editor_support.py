"""A private X server, and a host on it whose plugin's editor is seen and clicked from outside."""

import os
import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from live_support import PATIENCE_SECONDS, wait_until

from support import ROOT, need, need_program

WIDTH, HEIGHT = 1040, 650
SCREEN_WIDTH, SCREEN_HEIGHT = 1600, 1000
BACKGROUND = 0x0B0D12


class Screen:
    def __init__(self, folder):
        xvfb = need_program("Xvfb", "xvfb")
        need_program("xdotool", "xdotool")
        need(any(Path("/usr/lib").glob("**/dri/swrast_dri.so")), "libgl1-mesa-dri")
        size = f"{SCREEN_WIDTH}x{SCREEN_HEIGHT}x24"
        options = ["-displayfd", "1", "-screen", "0", size, "-fbdir", folder, "-noreset", "-nocursor"]
        self._server = subprocess.Popen([xvfb, *options], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self._file = folder / "Xvfb_screen0"
        display = f":{int(self._server.stdout.readline())}"
        self.env = {"DISPLAY": display, "GDK_BACKEND": "x11", "NO_AT_BRIDGE": "1"}

    def close(self):
        self._server.terminate()
        self._server.communicate()

    def pixels(self):
        """As 0xRRGGBB. They are the end of an XWD file."""
        data = self._file.read_bytes()[-4 * SCREEN_WIDTH * SCREEN_HEIGHT :]
        return np.frombuffer(data, "<u4").reshape(SCREEN_HEIGHT, SCREEN_WIDTH) & 0xFFFFFF

    def xdotool(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=os.environ | self.env, check=True)


class Editor:
    """Points are those of csrc/plugin/editor/layout.h, whatever the scale."""

    def __init__(self, screen, host, scale):
        self.screen, self.host, self.scale = screen, host, scale
        self.peak, self.events = None, []
        self.reader = threading.Thread(target=self._read)
        self.reader.start()

    def _read(self):
        for line in self.host.stdout:
            word, *rest = line.split()
            if word == "peak":
                self.peak = float(rest[0])
            else:
                self.events.append(line.strip())

    def wait_until_drawn(self):
        def found():
            assert self.host.poll() is None
            ours = self.screen.pixels() == BACKGROUND
            columns, rows = np.flatnonzero(ours.any(0)), np.flatnonzero(ours.any(1))
            self._corner = (columns[0], rows[0]) if len(rows) else None
            return (len(columns), len(rows)) == (WIDTH * self.scale, HEIGHT * self.scale)

        wait_until(found)

    def toggle_window(self):
        self.host.stdin.write("\n")
        self.host.stdin.flush()

    def picture(self, x=0, y=0, width=WIDTH, height=HEIGHT):
        (left, top), (right, bottom) = self._pixel(x, y), self._pixel(x + width, y + height)
        return self.screen.pixels()[top:bottom, left:right]

    def _pixel(self, x, y):
        return self._corner[0] + round(x * self.scale), self._corner[1] + round(y * self.scale)

    def point(self, x, y, *then):
        self.screen.xdotool("mousemove", *self._pixel(x, y), *then)

    def click(self, x, y, times=1, button=1):
        self.point(x, y, "click", "--repeat", times, "--delay", 1, button)

    def open_field(self, x, y):
        """Keys are lost until the editor has taken the keyboard, so this waits to see the field."""
        wait_until(lambda: self.picture(x, y - 8, 1, 1) != BACKGROUND)
        self.click(x, y, times=2)
        wait_until(lambda: self.picture(x, y - 8, 1, 1) == BACKGROUND)

    def type(self, text, then="Return"):
        self.screen.xdotool("type", "--delay", 1, "--", text)
        self.screen.xdotool("key", then)

    def drag(self, x, y, by):
        self.point(x, y, "mousedown", 1)
        self.point(x + by, y, "mouseup", 1)


@contextmanager
def editing(screen, command, env=None, scale=1):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(list(map(str, command)), env=(env or os.environ) | screen.env, **pipes) as host:
        editor = Editor(screen, host, scale)
        try:
            editor.wait_until_drawn()
            yield editor
        finally:
            screen.xdotool("mouseup", 1, "keyup", "shift")
            host.stdin.close()
            try:
                host.wait(PATIENCE_SECONDS)
            finally:
                host.kill()
                editor.reader.join()
    assert host.returncode == 0


def build_clap_host(folder):
    source, program = ROOT / "tests" / "plugin" / "editor_clap_host.cpp", folder / "host"
    flags = "-Wall -Wextra -Wshadow -Werror -isystem /usr/share/dpf/distrho/src -lX11 -ldl".split()
    subprocess.run([need_program("c++", "g++"), source, "-o", program, *flags], check=True)
    return program
