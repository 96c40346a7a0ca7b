"""Between datagrams and messages.

python-osc writes them. Its reader is not used: it misreads what follows the tags S and c, fills a float that
is cut short with zeros, and never returns from a bundle's element whose size is -4.
"""

import enum
import reprlib
import struct
from typing import NamedTuple

from pythonosc.osc_message_builder import OscMessageBuilder

AT_ONCE = 1  # the time tag of a message that has no date

_BUNDLE = b"#bundle\0"
_BUNDLE_HEADER_BYTES = 16  # that word and a time tag
_MAX_ARRAY_DEPTH = 32
_MAX_SHOWN_CHARACTERS = 160
_NUMBERS = {tag: struct.Struct(f">{code}") for tag, code in zip("ihfd", "iqfd", strict=True)}
# A colour, MIDI and a time stay bytes, so that none can pass for a number.
_OPAQUE_BYTES = {"r": 4, "m": 4, "t": 8}
_CONSTANTS = {"T": True, "F": False, "N": None, "I": "impulse"}


class Kind(enum.Enum):
    """What can be wrong with a message."""

    MALFORMED = "malformed"
    ADDRESS = "unknown address"
    TYPE = "wrong type"
    VALUE = "unusable value"
    LIMIT = "over the limit of replies"
    UNMAPPED = "not in the map"
    CLOCK = "wrong clock"
    INTERNAL = "internal error"


class Rejected(ValueError):
    """A message that has no effect, and why."""

    def __init__(self, kind: Kind, reason: str) -> None:
        super().__init__(reason)
        self.kind = kind


class Message(NamedTuple):
    address: str
    arguments: list[object]
    tags: str = ""  # as they arrived

    def __str__(self) -> str:
        """Fit for one line of a terminal, whatever the sender put in it."""
        values = " ".join(map(_shown, self.arguments[:16])) + " ..." * (len(self.arguments) > 16)
        return " ".join(filter(None, map(printable, (self.address, self.tags, values))))


def unbundle(datagram: bytes) -> list[tuple[int, bytes]]:
    """Each message in order, however deeply bundled, with the latest time tag of the bundles around it."""
    found = []
    pending = [(AT_ONCE, 0, len(datagram))]
    while pending:
        time_tag, start, end = pending.pop()
        if not datagram.startswith(_BUNDLE, start, end):
            found.append((time_tag, datagram[start:end]))
            continue
        at = start + _BUNDLE_HEADER_BYTES
        time_tag = max(time_tag, int.from_bytes(datagram[start + len(_BUNDLE) : at]))
        elements = []
        while at < end:
            start = at + 4
            at = start + int.from_bytes(datagram[at:start])
            elements.append((time_tag, start, at))
        if at != end:
            raise Rejected(Kind.MALFORMED, "a bundle that is cut short")
        pending.extend(reversed(elements))
    return found


def decode(packet: bytes) -> Message:
    """Every byte must be accounted for: a packet of another length does not mean what its tags say."""
    if not packet.startswith(b"/"):
        raise Rejected(Kind.MALFORMED, "a datagram that is not OSC")
    reader = _Reader(packet)
    address = reader.string()
    tags = reader.string() if reader.left else ","  # the oldest senders leave it out
    if not tags.startswith(","):
        raise _malformed("arguments but no type tags")
    arrays: list[list[object]] = [[]]
    for tag in tags[1:]:
        if tag == "[":
            arrays.append([])
            arrays[-2].append(arrays[-1])
        elif tag == "]":
            arrays.pop()
        else:
            arrays[-1].append(reader.argument(tag))
        if not 0 < len(arrays) <= _MAX_ARRAY_DEPTH:
            break
    if len(arrays) != 1:
        raise _malformed("arrays that do not close, or nest too deeply")
    if reader.left:
        raise _malformed("more bytes than its type tags describe")
    return Message(address, arrays[0], tags[1:])


def encode(message: Message) -> bytes:
    builder = OscMessageBuilder(message.address)
    for argument in message.arguments:
        assert isinstance(argument, int | float | str)
        builder.add_arg(argument)
    return builder.build().dgram


def printable(text: str) -> str:
    """Shortened, with control characters escaped."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:_MAX_SHOWN_CHARACTERS])
    return shown + "..." * (len(text) > _MAX_SHOWN_CHARACTERS)


def _shown(argument: object) -> str:
    if isinstance(argument, float):
        return f"{argument:.7g}"
    return repr(argument[:_MAX_SHOWN_CHARACTERS]) if isinstance(argument, str) else reprlib.repr(argument)


def _malformed(what: str) -> Rejected:
    return Rejected(Kind.MALFORMED, f"a message with {what}")


class _Reader:
    def __init__(self, packet: bytes) -> None:
        self._packet = packet
        self._at = 0

    @property
    def left(self) -> int:
        return len(self._packet) - self._at

    def string(self) -> str:
        """Bytes that are not UTF-8, as in a track's name in another code page, become U+FFFD."""
        end = self._packet.find(0, self._at)
        size = (end if end >= 0 else len(self._packet)) - self._at
        return self._take(size + 1)[:size].decode(errors="replace")

    def argument(self, tag: str) -> object:
        if number := _NUMBERS.get(tag):
            return number.unpack(self._take(number.size))[0]
        if tag in _CONSTANTS:
            return _CONSTANTS[tag]
        if tag in _OPAQUE_BYTES:
            return self._take(_OPAQUE_BYTES[tag])
        if tag in "sS":
            return self.string()
        if tag == "c":
            return self._take(4)[3:].decode("latin-1")
        if tag == "b":
            return self._take(int.from_bytes(self._take(4)))
        raise _malformed(f"the unknown type tag {tag!a}")

    def _take(self, size: int) -> bytes:
        """And pass the padding after it."""
        start, end = self._at, self._at + size
        self._at = end + -size % 4
        if self.left < 0:
            raise _malformed("its end missing")
        if any(self._packet[end : self._at]):
            raise _malformed("padding that is not zeros")
        return self._packet[start:end]
