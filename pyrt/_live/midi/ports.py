"""MIDI ports, through python-rtmidi. It is an extra, so it is imported only when a port is wanted."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

from pyrt._live.devices import c_stderr

_CLIENT = "pyrt"
_JACK = "JACK"


class MidiError(OSError):
    """python-rtmidi, a MIDI system or the port is missing."""


class Destination(NamedTuple):
    """Another program's or a device's port, which takes MIDI."""

    name: str
    system: str
    number: int


class Port:
    """Open from when it is made until `close`: the port with this name or these words in it, or a new one.

    A new port is on JACK if the audio is, and else on the first system that works.
    """

    def __init__(self, name: str, on_jack: bool = False) -> None:
        with _clients() as clients:
            found = _destinations(clients)
            chosen = _match(name, found)
            system = (
                chosen.system if chosen else _JACK if on_jack and _JACK in clients else next(iter(clients))
            )
            try:
                if chosen:
                    clients[system].open_port(chosen.number, "notes")
                else:
                    clients[system].open_virtual_port(name)
            except NotImplementedError:
                raise MidiError(
                    f"no MIDI port matches {name!r}, and {system} cannot make one, as loopMIDI can; "
                    + _listed(found)
                ) from None
            except _rtmidi().RtMidiError as error:
                raise MidiError(f"cannot open the MIDI port {name!r} ({error}); {_listed(found)}") from None
            self._client = clients.pop(system)
        self._while_open = _quiet() if system == _JACK else ExitStack()
        self.name = chosen.name if chosen else name
        self.description = (
            f"{self.name}, on {system}" if chosen else f"{name}, a new port on {system}; {_listed(found)}"
        )

    def send(self, message: list[int]) -> None:
        self._client.send_message(message)

    def close(self) -> None:
        with self._while_open:
            _free(self._client)


def destinations() -> list[Destination]:
    with _clients() as clients:
        return _destinations(clients)


def check_name(name: object) -> None:
    if not (isinstance(name, str) and name.strip() and name.isprintable()):
        raise ValueError(f"midi_out must be a MIDI port's name, not {name!r}")


def _match(name: str, found: list[Destination]) -> Destination | None:
    if exact := [port for port in found if port.name == name]:
        return exact[0]
    matches = [port for port in found if all(word in port.name.lower() for word in name.lower().split())]
    if len(matches) > 1:
        raise MidiError(f"several MIDI ports match {name!r}: {', '.join(repr(p.name) for p in matches)}")
    if not matches and ":" in name:  # client:port can only mean another program's
        raise MidiError(f"no MIDI port matches {name!r}; {_listed(found)}")
    return matches[0] if matches else None


def _listed(found: list[Destination]) -> str:
    names = ", ".join(repr(port.name) for port in found)
    return f"the ports that take MIDI are {names}" if found else "no port takes MIDI yet"


def _destinations(clients: dict[str, Any]) -> list[Destination]:
    return [
        Destination(name, system, number)
        for system, client in clients.items()
        for number, name in enumerate(client.get_ports())
    ]


@contextmanager
def _clients() -> Iterator[dict[str, Any]]:
    """A client of each system that works, by the system's name. One that is taken out stays open."""
    rtmidi = _rtmidi()
    names = {
        rtmidi.API_LINUX_ALSA: "ALSA",
        rtmidi.API_MACOSX_CORE: "CoreMIDI",
        rtmidi.API_WINDOWS_MM: "Windows",
        rtmidi.API_UNIX_JACK: _JACK,
    }
    systems = {api: name for api, name in names.items() if api in rtmidi.get_compiled_api()}
    clients: dict[str, Any] = {}
    with _quiet():
        try:
            for api, system in systems.items():
                with suppress(rtmidi.RtMidiError):
                    clients[system] = rtmidi.MidiOut(api, _CLIENT)
            if not clients:
                tried = " or ".join(systems.values()) or "any system"
                raise MidiError(f"no MIDI port exists or can be made: cannot reach {tried} for MIDI")
            yield clients
        finally:
            for client in clients.values():
                _free(client)


def _free(client: Any) -> None:
    with suppress(_rtmidi().RtMidiError):  # its server may have gone
        client.close_port()
    client.delete()


def _quiet() -> ExitStack:
    """ALSA and JACK print several lines of their own when they are absent, and JACK when it goes."""
    c_stderr.mute()
    stack = ExitStack()
    stack.callback(c_stderr.unmute)
    return stack


def _rtmidi() -> Any:
    try:
        import rtmidi
    except ImportError as error:
        raise MidiError(f"MIDI needs the extra `midi`: pip install python-rtmidi ({error})") from None
    return rtmidi
