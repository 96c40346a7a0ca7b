"""What the tests of the live stream share. They wait on samples and on replies, never on the clock."""

import contextlib
import re
import socket
import struct
import subprocess
import time

import numpy as np
import soundfile
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder

import pyrt

from support import PYRT

PATIENCE_SECONDS = 30  # only a hang gets this far


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)


def read(path):
    return soundfile.read(path, dtype="float32", always_2d=True)[0]


def recorded(path):
    """How many samples a recording has so far."""
    try:
        return soundfile.info(path).frames
    except soundfile.LibsndfileError:
        return 0


def looped(loop, length):
    return loop[np.arange(length) % len(loop)]


def offline(audio, rate, **settings):
    """What the engine gives, latency and all."""
    return pyrt.Engine(rate, audio.shape[1], **settings).process(audio)


def message(address, *arguments):
    """A datagram. An argument is a value or a pair (value, type tag)."""
    builder = OscMessageBuilder(address)
    for argument in arguments:
        builder.add_arg(*(argument if isinstance(argument, tuple) else (argument,)))
    return builder.build().dgram


def bundle(*packets, time_tag=1):
    elements = b"".join(struct.pack(">i", len(packet)) + packet for packet in packets)
    return b"#bundle\0" + struct.pack(">Q", time_tag) + elements


class OscClient(contextlib.AbstractContextManager):
    def __init__(self, port):
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.settimeout(PATIENCE_SECONDS)
        self.socket.connect(("127.0.0.1", port))

    def send(self, address, *arguments):
        self.socket.send(message(address, *arguments))

    def ask(self, address):
        """The server works in order, so once it answers it has dealt with all that was sent before."""
        self.send(address)
        reply = OscMessage(self.socket.recv(1024))
        assert reply.address == address
        (value,) = reply.params
        return value

    def receive(self):
        reply = OscMessage(self.socket.recv(1024))
        return reply.address, *reply.params

    def until(self, *wanted):
        """All that comes before the first message that starts with this address and these arguments."""
        before = []
        deadline = time.monotonic() + PATIENCE_SECONDS
        while (found := self.receive())[: len(wanted)] != wanted:
            assert time.monotonic() < deadline, f"no {wanted} among {before[-10:]}"
            before.append(found)
        return before

    def drain(self):
        """All that the server has sent by the time that it has dealt with what was sent to it."""
        self.send("/pyrt/latency")
        return self.until("/pyrt/latency")

    @property
    def port(self):
        return self.socket.getsockname()[1]

    def __exit__(self, *_):
        self.socket.close()


@contextlib.contextmanager
def running(*words, **options):
    """`pyrt run`, once it plays, and its OSC port."""
    command = [*PYRT, "run", "--osc-port", "0", *map(str, words)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes, **options) as process:
        try:
            ports = (re.match(r"OSC .* port (\d+)", line) for line in process.stdout)
            port = next(filter(None, ports), None)
            assert port, process.stderr.read()
            yield process, int(port[1])
        finally:
            process.kill()


def assert_one_line(result, status, *words):
    assert result.returncode == status, result.stderr
    (line,) = result.stderr.splitlines()
    assert all(word in line for word in words), line
