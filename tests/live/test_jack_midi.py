"""Real MIDI through jackd, to an independent client. pyrt runs apart, or the server would stall."""

import signal
import subprocess
import sys
from contextlib import closing, contextmanager

import numpy as np
import pytest
import soundfile
from jack_support import PERIOD, RATE, Server
from live_support import PATIENCE_SECONDS, assert_one_line, running, wait_until
from midi_support import KEYS, as_event, started
from played import STARTS_S, line

from support import run_pyrt

pytest.importorskip("rtmidi")

HOLD_A_NOTE = """
import sys, numpy as np, pyrt
held = 0.5 * np.sin(2 * np.pi * 55 * np.arange(48000) / 48000)
pyrt.Stream(pyrt.Engine(48000, 1), "virtual", None, input=held, midi_out="synth:in").start()
sys.stdin.read()
"""


@pytest.fixture(scope="module")
def server():
    with closing(Server("midi")) as server:
        yield server


class Synth:
    """Keeps each event that comes with its sample, counted from the start of what it last played."""

    def __init__(self, client):
        self.client, self.events, self.samples = client, [], []
        self.audio, self.at = np.zeros(0), 0
        self._midi, self._out = client.midi_inports.register("in"), client.outports.register("bass")
        client.set_process_callback(self._process)

    def _process(self, _):
        for offset, message in self._midi.incoming_midi_events():
            self.events.append(as_event(bytes(message)))
            self.samples.append(self.at + offset)
        block = self.audio[self.at : self.at + PERIOD]
        self._out.get_array()[:] = np.pad(block, (0, PERIOD - len(block)))
        self.at += PERIOD if len(self.audio) else 0


@contextmanager
def synth_on(server):
    import jack

    client = jack.Client("synth", servername=server.name, no_start_server=True)
    synth = Synth(client)
    with client:
        yield synth


def test_a_line_played_through_jack_comes_back_as_midi(server):
    flags = "--device system --channels 1 --midi-out notes".split()
    with synth_on(server) as synth, running(*flags, env=server.env) as (process, _):
        try:
            assert "notes, a new port on JACK" in process.stdout.readline()
            synth.client.connect("pyrt:notes", "synth:in")
            synth.client.connect("synth:bass", "PortAudio:in_0")
            synth.audio = np.pad(line("stiff string", rate=RATE), (RATE // 10, 0))
            wait_until(lambda: synth.at > len(synth.audio))
        finally:
            process.terminate()  # a client that is killed stalls the server
            process.wait(PATIENCE_SECONDS)
    assert started(synth.events) == KEYS
    starts = [sample for sample, (_, velocity) in zip(synth.samples, synth.events, strict=True) if velocity]
    assert all(np.array(starts) / RATE > 0.1 + STARTS_S)


def test_the_ports_are_listed(server):
    with synth_on(server):
        assert "synth:in  (JACK)" in run_pyrt("devices", env=server.env).stdout
        result = run_pyrt(*"run --device virtual --osc-port 0 --midi-out synth:out".split(), env=server.env)
    assert_one_line(result, 1, "synth:out", "synth:in")


def test_ctrl_c_ends_the_note(server, tmp_path):
    soundfile.write(tmp_path / "held.wav", 0.5 * np.sin(2 * np.pi * 55 * np.arange(RATE) / RATE), RATE)
    flags = "--device", "system", "--input", tmp_path / "held.wav", "--midi-out", "synth:in"
    with synth_on(server) as synth, running(*flags, env=server.env) as (process, _):
        wait_until(lambda: synth.events)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE_SECONDS) == 0
    assert started(synth.events) == [33]


@pytest.mark.parametrize("ending", [0, signal.SIGTERM])
def test_a_program_that_never_closes_its_stream_ends_the_note(server, ending):
    command = [sys.executable, "-c", HOLD_A_NOTE]
    with (
        synth_on(server) as synth,
        subprocess.Popen(command, stdin=subprocess.PIPE, env=server.env) as process,
    ):
        wait_until(lambda: synth.events)
        if ending:
            process.send_signal(ending)
        else:
            process.stdin.close()
        assert process.wait(PATIENCE_SECONDS) == -ending
    assert started(synth.events) == [33]


def test_a_lost_server_gets_one_line():
    with (
        closing(Server("midi-lost")) as server,
        running("--device", "system", "--midi-out", "notes", env=server.env) as (process, _),
    ):
        server.process.terminate()
        _, errors = process.communicate(timeout=PATIENCE_SECONDS)
    assert process.returncode == 1
    assert len(errors.splitlines()) == 1, errors
    assert "has stopped" in errors
