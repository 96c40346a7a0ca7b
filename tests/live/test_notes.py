"""Note events reach every reader, and no note hangs."""

import sys
from contextlib import closing

import numpy as np
import pytest
from live_support import OscClient, wait_until
from midi_support import KEYS, fake_rtmidi, started
from panel_server_support import next_of, socket_to
from played import STARTS_S, line
from sounds import saw

import pyrt
from pyrt import _events
from pyrt._live.devices.virtual import VirtualDevice
from pyrt._native import lib
from pyrt._osc import OscServer
from pyrt.cli import main

RATE = 48000
LINE = line("stiff string")
HELD = saw(55, 8, top_hz=500)
NOTE = "/pyrt/event/note"


@pytest.fixture
def engine():
    return pyrt.Engine(RATE, 1)


def pairs(events):
    return [(event.note, event.velocity) for event in events]


def play_line(engine):
    engine.process(np.pad(LINE, (0, RATE // 2)))


def notes_in(messages):
    return [tuple(values) for address, *values in messages if address == NOTE]


def test_the_first_call_starts_the_listening(engine):
    play_line(engine)
    assert engine.events() == []
    engine.reset()
    play_line(engine)
    events = engine.events()
    assert started(pairs(events)) == KEYS
    assert [event.time / RATE for event in events if event.velocity] == pytest.approx(STARTS_S, abs=0.02)
    assert engine.events() == []


def test_a_reader_that_falls_behind_misses_whole_notes_and_holds_up_no_other(engine, monkeypatch):
    monkeypatch.setattr(_events, "MAX_WAITING", 3)
    slow, events = engine._events.reader(), engine.events()
    for block in np.array_split(np.pad(LINE, (0, RATE // 2)), 100):
        engine.process(block)
        events += engine.events()
    assert started(pairs(events)) == KEYS
    assert started(pairs(slow.read())) == KEYS[:2]


def test_a_stream_that_nobody_listens_to_makes_no_events(engine):
    with pyrt.Stream(engine, "virtual", 0, input=HELD, seconds=0.2, panel_port=0) as stream:
        stream.wait()
    play_line(engine)
    assert not lib.pyrt_engine_events(engine._handle, engine._events._batch, 1)


def test_midi_osc_the_panel_and_the_program_each_get_every_event(engine, monkeypatch):
    midi = fake_rtmidi(monkeypatch)
    own = engine.events()
    late = np.pad(LINE, (RATE // 2, 0))
    seconds = 0.5 + STARTS_S[2] + 0.2  # within the third note
    stream = pyrt.Stream(engine, "virtual", 0, input=late, seconds=seconds, panel_port=0, midi_out="pyrt")
    with stream, OscClient(stream.osc_port) as client, socket_to(stream) as page:
        client.send("/pyrt/subscribe")
        heard = []
        while not stream.wait(0.01):
            own += engine.events()
            heard += notes_in(client.drain())  # or the meters would fill its socket
        own += engine.events()
        shown = []
        while len(shown) < len(own):
            shown += next_of(page, "notes")["events"]
        heard += notes_in(client.drain() + client.drain())
        wait_until(lambda: len(midi.sent) == len(own))
    assert started(pairs(own)) == KEYS[:3]
    assert own[-1].time == round(seconds * RATE)
    assert midi.sent == heard == [(each["note"], each["velocity"]) for each in shown] == pairs(own)
    assert shown[0]["name"] == "A1"


def test_an_exception_ends_the_note_once_for_everyone(engine, monkeypatch):
    midi = fake_rtmidi(monkeypatch)
    engine.events()
    with pytest.raises(ZeroDivisionError), pyrt.Stream(engine, "virtual", None, input=HELD, midi_out="x"):
        wait_until(lambda: midi.sent)
        raise ZeroDivisionError
    assert started(midi.sent) == [33]
    engine.process(np.zeros(RATE))  # in which the core ends it too
    assert pairs(engine.events()) == midi.sent


def test_a_device_that_stops_calling_ends_the_note_though_nobody_waits(engine, monkeypatch):
    midi = fake_rtmidi(monkeypatch)
    block = np.zeros(RATE // 4, np.float32)

    def call_once(_):
        lib.pyrt_stream_callback(
            pyrt._native.NULL, pyrt._native.pointer(block), len(block), pyrt._native.NULL, 0, stream._handle
        )

    monkeypatch.setattr(VirtualDevice, "start", call_once)
    monkeypatch.setattr(VirtualDevice, "close", lambda _: None)
    stream = pyrt.Stream(engine, "virtual", None, input=HELD, midi_out="x", device_outputs=[1])
    with stream:
        wait_until(lambda: len(midi.sent) == 2)
        assert started(midi.sent) == [33]


@pytest.mark.parametrize("leaves", [True, False])
def test_a_subscriber_keeps_its_note_when_it_renews_and_not_when_it_or_the_server_goes(engine, leaves):
    server = OscServer(engine, "127.0.0.1", 0)
    with OscClient(server.port) as client:
        with closing(server):
            client.send("/pyrt/subscribe")
            client.drain()
            engine.process(HELD[: RATE // 2])
            client.until(NOTE, 33)
            client.send("/pyrt/subscribe")
            assert notes_in(client.drain()) == []
            if leaves:
                client.send("/pyrt/unsubscribe")
                assert notes_in(client.drain()) == [(33, 0)]
        if not leaves:
            client.until(NOTE, 33, 0)


PORTS = ["Minilogue:MIDI 1", "Minilogue:MIDI 10", "Volca Bass:in"]


def run(name):
    return main([*"run --device virtual --osc-port 0 --seconds 0.01 --midi-out".split(), name])


@pytest.mark.parametrize(("name", "opened"), [(PORTS[0], PORTS[0]), ("bass volca", PORTS[2]), ("x", "new x")])
def test_a_port_is_found_by_its_name_or_words_or_else_made(name, opened, monkeypatch, capsys):
    midi = fake_rtmidi(monkeypatch, PORTS)
    assert run(name) == 0
    assert midi.opened == [opened]
    assert PORTS[2 if name == "x" else PORTS.index(opened)] in capsys.readouterr().out


@pytest.mark.parametrize(("name", "windows"), [("minilogue", False), ("Moog:in", False), ("Moog", True)])
def test_an_unclear_or_unknown_port_gets_one_line_with_the_ports(name, windows, monkeypatch, capsys):
    midi = fake_rtmidi(monkeypatch, PORTS, windows)
    assert run(name) == 1
    (said,) = capsys.readouterr().err.splitlines()
    assert all(word in said for word in [name, *PORTS[:2]])
    assert not midi.opened


def test_a_missing_extra_gets_one_line_and_leaves_the_engine_free(engine, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "rtmidi", None)
    assert run("pyrt") == 1
    (said,) = capsys.readouterr().err.splitlines()
    assert "pip install python-rtmidi" in said
    with pytest.raises(OSError, match="python-rtmidi"):
        pyrt.Stream(engine, "virtual", None, midi_out="pyrt").start()
    engine.reset()


@pytest.mark.parametrize("name", ["", " ", 3, True, "a\0b"])
def test_midi_out_must_be_a_name(engine, name):
    with pytest.raises(ValueError, match="midi_out"):
        pyrt.Stream(engine, "virtual", None, midi_out=name)
