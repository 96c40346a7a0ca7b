"""What the tests of files and folders share."""

import signal
import subprocess
import time
from pathlib import Path

import soundfile

from support import PYRT


def read(path, dtype="float32"):
    return soundfile.read(path, dtype=dtype, always_2d=True)[0]


def snapshot():
    """Every file under the current folder, hidden ones too."""
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def lines(capfd):
    return capfd.readouterr().err.splitlines()


def stopped_while_writing(line, number):
    """Send a command a signal once it has written audio, and return its exit status and stderr."""

    def as_in_a_terminal():
        signal.signal(number, signal.SIG_DFL)

    with subprocess.Popen(
        [*PYRT, *line.split()], stderr=subprocess.PIPE, text=True, preexec_fn=as_in_a_terminal
    ) as process:
        try:
            while not any(path.stat().st_size > 1000 for path in Path().rglob("*.part")):
                assert process.poll() is None
                time.sleep(0.005)
            process.send_signal(number)
            message = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    return process.returncode, message
