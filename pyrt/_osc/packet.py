"""Between datagrams and messages. python-osc does the coding; this keeps from it what it would misread."""

from collections.abc import Iterator
from typing import NamedTuple

from pythonosc.osc_message import OscMessage, ParseError
from pythonosc.osc_message_builder import OscMessageBuilder
from pythonosc.parsing import osc_types

_BUNDLE = b"#bundle\0"
_BUNDLE_HEADER_BYTES = 16  # that word and a time tag
# The tags that python-osc knows, with the fewest bytes that each takes. After any other tag it reads the
# next argument from the wrong place, and it fills a float that is cut short with zeros.
_TAG_BYTES = dict.fromkeys("TFN[]", 0) | dict.fromkeys("ifsbrm", 4) | dict.fromkeys("hdt", 8)


class Rejected(ValueError):
    """A message that has no effect, and why."""


class Message(NamedTuple):
    address: str
    arguments: list[object]


def unbundle(datagram: bytes) -> Iterator[bytes]:
    """Each message in turn, however deeply bundled, whatever its time tag.

    python-osc's own reader never returns from an element whose size is -4.
    """
    pending = [datagram]
    while pending:
        packet = pending.pop()
        if packet.startswith(_BUNDLE):
            pending.extend(reversed(list(_elements(packet))))
        else:
            yield packet


def _elements(bundle: bytes) -> Iterator[bytes]:
    end = _BUNDLE_HEADER_BYTES
    while end != len(bundle):
        start = end + 4
        end = start + int.from_bytes(bundle[end:start], "big")
        if end > len(bundle):
            raise Rejected("a bundle that is cut short")
        yield bundle[start:end]


def decode(packet: bytes) -> Message:
    if not packet.startswith(b"/"):
        raise Rejected("a datagram that is not OSC")
    try:
        address, start = osc_types.get_string(packet, 0)
        tags, start = osc_types.get_string(packet, start) if start < len(packet) else (",", start)
        if tags.startswith(",") and (unknown := set(tags[1:]) - _TAG_BYTES.keys()):
            raise Rejected(f"{quoted(address)}: the type tag {min(unknown)!r} is not supported")
        if start + sum(_TAG_BYTES.get(tag, 0) for tag in tags) > len(packet):
            raise Rejected(f"{quoted(address)}: the message is cut short")
        return Message(address, OscMessage(packet).params)
    except (ParseError, osc_types.ParseError, UnicodeDecodeError, OverflowError):
        raise Rejected("a malformed message") from None


def encode(message: Message) -> bytes:
    builder = OscMessageBuilder(message.address)
    for argument in message.arguments:
        assert isinstance(argument, int | float)
        builder.add_arg(argument)
    return builder.build().dgram


def quoted(address: str) -> str:
    """Fit for one line of a terminal, whatever the sender put in it."""
    return repr(address[:80])
