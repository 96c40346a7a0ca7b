"""A private PipeWire with a null card, which ALSA programs reach as their default device."""

import ctypes.util
import os
import signal
import subprocess
import tempfile
from pathlib import Path

from live_support import read, wait_until

from support import ROOT, need, need_program

_NODE = """{{ factory = adapter args = {{ factory.name = support.null-audio-sink node.name = {}
    media.class = {} audio.position = [ {} ] }} }}"""
_SIDES = ("speakers", "Audio/Sink"), ("microphone", "Audio/Source/Virtual")


def _alsa_plugin():
    """.ci/run unpacks it into build/, because installing it changes every program's default device."""
    pattern = "usr/lib/*/alsa-lib/libasound_module_pcm_pipewire.so"
    found = [*(ROOT / "build" / "pipewire-alsa").glob(pattern), *Path("/").glob(pattern)]
    need(found, "pipewire-alsa")
    return found[0]


class PipeWire:
    """`env` leads a process to it, and to no other server."""

    def __init__(self, rate=48000, layout="FL FR"):
        need(ctypes.util.find_library("portaudio"), "libportaudio2")
        pipewire, manager = (
            need_program("pipewire", "pipewire-bin"),
            need_program("wireplumber", "wireplumber"),
        )
        plugin = _alsa_plugin()
        self._folder = tempfile.TemporaryDirectory(prefix="pyrt-")  # a socket's path must be short
        self._processes = []
        self._positions = layout.split()
        home = Path(self._folder.name)
        card = " ".join(_NODE.format(*side, layout) for side in _SIDES)
        files = {
            ".asoundrc": f'pcm_type.pipewire {{ lib "{plugin}" }}\npcm.!default {{ type pipewire }}\n',
            "pipewire/pipewire.conf.d/card.conf": f"context.objects = [ {card} ]\n"
            f"context.properties = {{ default.clock.rate = {rate} support.dbus = false }}\n",
            # These two replace the files that would open the machine's own cards.
            "wireplumber/main.lua.d/90-enable-all.lua": 'load_module("metadata")\ndevice_defaults.enable()\n',
            "wireplumber/bluetooth.lua.d/90-enable-all.lua": "",
        }
        for name, text in files.items():
            (home / name).parent.mkdir(parents=True, exist_ok=True)
            (home / name).write_text(text)
        folders = "HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME", "XDG_STATE_HOME", "PIPEWIRE_RUNTIME_DIR"
        sockets = "DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"
        self.env = os.environ | dict.fromkeys(folders, str(home))
        self.env |= dict.fromkeys(sockets, f"unix:path={home}/none")
        self.env |= {"PULSE_SERVER": f"unix:{home}/none", "PIPEWIRE_REMOTE": "pipewire-0"}
        self.env |= {"JACK_NO_START_SERVER": "1", "JACK_DEFAULT_SERVER": home.name}
        try:
            self.process = self._start(pipewire)
            wait_until((home / "pipewire-0").exists)
            self._start(manager)
            wait_until(lambda: "default.audio.sink" in self.tool("pw-metadata"))
        except BaseException:
            self.close()
            raise

    def tool(self, *words):
        return subprocess.run(words, env=self.env, capture_output=True, text=True, timeout=10).stdout

    def play(self, path):
        """Into the card's inputs, to the file's end."""
        self._link("pw-play", path, "pw-play:output", "microphone:input").wait(10)

    def record(self, path):
        """The card's outputs."""
        width = "--channels", str(len(self._positions)), "--format", "f32"
        self._recorder = self._link("pw-record", path, "speakers:monitor", "pw-record:input", *width)

    def end_recording(self, path):
        self._recorder.send_signal(signal.SIGINT)
        self._recorder.wait(10)
        return read(path)

    def _link(self, program, path, source, sink, *flags):
        """By hand and port to port, so that nothing is remixed."""
        unlinked = "--target", "0", "--channel-map", ",".join(self._positions)
        process = self._start(program, *unlinked, *flags, path)
        wait_until(lambda: self.tool("pw-link", "-io").count(f"{program}:") >= len(self._positions))
        for position in self._positions:
            self.tool("pw-link", f"{source}_{position}", f"{sink}_{position}")
        return process

    def close(self):
        for process in reversed(self._processes):
            process.kill()
            process.wait()
        self._folder.cleanup()

    def _start(self, *words):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self._processes.append(subprocess.Popen(words, env=self.env, start_new_session=True, **quiet))
        return self._processes[-1]
