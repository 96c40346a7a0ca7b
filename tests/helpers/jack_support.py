"""A private jackd on its dummy driver."""

import ctypes.util
import os
import signal
import subprocess
from pathlib import Path

from live_support import PATIENCE_SECONDS, wait_until

from support import need, need_program

RATE = 44100  # that of the Sonic Pi samples
PERIOD = 128


class Server:
    """In synchronous mode, the default here, it waits for a late client. `env` leads a process to it."""

    def __init__(self, name, inputs=2, mode="-r -S -t 5000", period=PERIOD):
        need(ctypes.util.find_library("portaudio"), "libportaudio2")
        self.name = f"pyrt-{name}-{os.getpid()}"
        quiet = {"JACK_NO_START_SERVER": "1", "JACK_NO_AUDIO_RESERVATION": "1"}
        self.env = os.environ | quiet | {"JACK_DEFAULT_SERVER": self.name}
        self._flags = f"-n {self.name} {mode} -d dummy -r {RATE} -p {period} -C {inputs}".split()
        self._start()

    def close(self):
        if self._stop():
            # JACK has 8 places for servers. One that died keeps its place until its name is used again.
            self._start()
            self._stop()
        for leftover in Path("/dev/shm").glob(f"jack_sem.*_{self.name}_*"):  # of clients that outlived it
            leftover.unlink()

    def _start(self):
        jackd, jack_wait = need_program("jackd", "jackd2"), need_program("jack_wait", "jackd2")
        options = {"env": self.env, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.process = subprocess.Popen([jackd, *self._flags], start_new_session=True, **options)
        try:
            check = [jack_wait, "--check", "--server", self.name]
            wait_until(lambda: b"not running" not in subprocess.run(check, capture_output=True).stdout)
        except BaseException:
            self._stop()
            raise

    def _stop(self):
        self.process.send_signal(signal.SIGCONT)
        self.process.terminate()
        try:
            return self.process.wait(PATIENCE_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()
