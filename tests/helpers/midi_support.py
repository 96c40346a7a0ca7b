"""A stand-in for python-rtmidi, and what is asked of any run of note events."""

import sys
from types import SimpleNamespace

from played import MELODY

KEYS = [33 + semitones for semitones in MELODY]  # of the lines in `played`


def fake_rtmidi(monkeypatch, ports=(), windows=False):
    """Gives a record of the ports that were `opened`, and of each note and velocity that was `sent`."""
    record = SimpleNamespace(opened=[], sent=[])

    class MidiOut:
        def __init__(self, api, name):
            self.open = False

        def get_ports(self):
            return list(ports)

        def open_port(self, number, name):
            self.open = True
            record.opened.append(ports[number])

        def open_virtual_port(self, name):
            if windows:
                raise NotImplementedError
            self.open = True
            record.opened.append(f"new {name}")

        def send_message(self, message):
            assert self.open
            record.sent.append(as_event(message))

        def close_port(self):
            self.open = False

        delete = close_port

    apis = {"API_MACOSX_CORE": 1, "API_LINUX_ALSA": 2, "API_UNIX_JACK": 3, "API_WINDOWS_MM": 4}
    module = SimpleNamespace(
        MidiOut=MidiOut, RtMidiError=OSError, get_compiled_api=lambda: [4 if windows else 2], **apis
    )
    monkeypatch.setitem(sys.modules, "rtmidi", module)
    return record


def as_event(message):
    status, note, velocity = message
    assert status in (0x80, 0x90)
    return note, velocity if status == 0x90 else 0


def started(events):
    """The notes of (note, velocity) pairs, each of which must end exactly once."""
    sounding = set()
    for note, velocity in events:
        assert (note in sounding) != bool(velocity), events
        sounding ^= {note}
    assert not sounding, events
    return [note for note, velocity in events if velocity]
