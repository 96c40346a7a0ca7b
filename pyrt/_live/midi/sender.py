"""The thread that sends note events to a MIDI port."""

import threading
import time
import warnings

from pyrt._events import Event, Events
from pyrt._live.midi.ports import Port

_POLL_SECONDS = 0.001
# JACK passes a message on in its next period, and drops it if the port has gone by then.
_LINGER_SECONDS = 0.2
_NOTE_OFF, _NOTE_ON = 0x80, 0x90  # on channel 1
_RELEASE_VELOCITY = 64  # MIDI's value where none is sensed


class MidiSender:
    """Sends from when it is made until `close`, which ends every note."""

    def __init__(self, events: Events, port: Port) -> None:
        self._reader, self._port = events.reader(), port
        self._warned = False
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="pyrt MIDI", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stop.set()
        self._thread.join()

    def _run(self) -> None:
        try:
            while not self._stop.is_set():
                self._send(self._reader.read())
                time.sleep(_POLL_SECONDS)
        finally:
            self._send(self._reader.close())
            time.sleep(_LINGER_SECONDS)

    def _send(self, events: list[Event]) -> None:
        for event in events:
            status = _NOTE_ON if event.velocity else _NOTE_OFF
            try:
                self._port.send([status, event.note, event.velocity or _RELEASE_VELOCITY])
            except Exception as error:  # the sound goes on, and the port may come back
                if not self._warned:
                    self._warned = True
                    warnings.warn(f"cannot send MIDI to {self._port.name}: {error}", stacklevel=1)
