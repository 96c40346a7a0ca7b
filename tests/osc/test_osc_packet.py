"""Reading datagrams and matching addresses, with no socket."""

import fnmatch
import struct
import subprocess

import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from live_support import bundle, message

from pyrt._osc.packet import Rejected, decode, unbundle
from pyrt._osc.pattern import AddressSpace

from support import need_program

SEEDED = settings(max_examples=400, derandomize=True, deadline=None)


def padded(data):
    return data + bytes(-len(data) % 4)


def string(text):
    return padded(text.encode() + b"\0")


def argument(tags, values, pack):
    return st.builds(lambda tag, value: (tag, pack(value), value), st.sampled_from(tags), values)


def joined(arguments):
    return "".join(a[0] for a in arguments), b"".join(a[1] for a in arguments), [a[2] for a in arguments]


# Each is its tags, its bytes as OSC 1.0 lays them out, and its value.
ARGUMENTS = st.recursive(
    argument("i", st.integers(-(2**31), 2**31 - 1), struct.Struct(">i").pack)
    | argument("h", st.integers(-(2**63), 2**63 - 1), struct.Struct(">q").pack)
    | argument("f", st.floats(width=32, allow_nan=False), struct.Struct(">f").pack)
    | argument("d", st.floats(allow_nan=False), struct.Struct(">d").pack)
    | argument("sS", st.text(st.characters(codec="utf-8", min_codepoint=1), max_size=9), string)
    | argument("b", st.binary(max_size=9), lambda blob: struct.pack(">i", len(blob)) + padded(blob))
    | argument("c", st.characters(codec="ascii"), lambda character: struct.pack(">i", ord(character)))
    | argument("rm", st.binary(min_size=4, max_size=4), bytes)
    | argument("t", st.binary(min_size=8, max_size=8), bytes)
    | st.sampled_from([("T", b"", True), ("F", b"", False), ("N", b"", None), ("I", b"", "impulse")]),
    lambda inner: st.lists(inner, max_size=3).map(joined).map(lambda a: (f"[{a[0]}]", *a[1:])),
    max_leaves=4,
)


def packed(arguments):
    tags, data, _ = joined(arguments)
    return string("/pyrt/mix") + string("," + tags) + data


@st.composite
def mutated_datagrams(draw):
    packet = packed(draw(st.lists(ARGUMENTS, max_size=3)))
    data = bytearray(draw(st.sampled_from([packet, bundle(packet), bundle(packet, bundle(packet))])))
    for _ in range(draw(st.integers(1, 3))):
        at, size = draw(st.integers(0, len(data))), draw(st.sampled_from([0, 1, 4, 1000]))
        data[at : at + size] = draw(st.binary(max_size=4) | st.sampled_from([b"[", b"]", b"\xff" * 4]))
    return bytes(data)


@SEEDED
@given(st.lists(ARGUMENTS, max_size=5))
def test_any_run_of_standard_types_is_read_exactly_and_only_when_whole(arguments):
    tags, data, values = joined(arguments)
    packet = packed(arguments)
    assert decode(packet) == ("/pyrt/mix", values, tags)
    for wrong in [packet + bytes(4), *(packet[:-cut] for cut in range(1, len(data) + 1))]:
        with pytest.raises(Rejected):
            decode(wrong)


def test_what_liblo_writes_is_read():
    words = [need_program("oscsend", "liblo-tools"), "-", "/a", "SfcfihdsmTFNI"]
    words += "name 0.5 x 0.25 -1 5000000000 0.1 text 0090407f".split()
    found = decode(subprocess.run(words, capture_output=True, check=True).stdout).arguments
    assert found[:9] == ["name", 0.5, "x", 0.25, -1, 5_000_000_000, 0.1, "text", b"\0\x90\x40\x7f"]
    assert found[9:] == [True, False, None, "impulse"]


@SEEDED
@given(st.binary(max_size=64) | st.binary(max_size=32).map(bundle().__add__) | mutated_datagrams())
@example(bundle() + struct.pack(">i", -4))
@example(string("/a") + string("," + "[" * 30000 + "]" * 30000))
@example(string("/a") + string(",]["))
@example(string("/a") + string(",b") + struct.pack(">i", -4))
@example(message("/\x1b[2J\n\x9b", "\x1b]0;\x07\u202e", b"\x1b" * 60000))
def test_any_datagram_is_rejected_or_gives_messages_fit_for_a_terminal(datagram):
    try:
        lines = [str(decode(packet)) for _, packet in unbundle(datagram)]
        assert all(line.startswith("/") for line in lines)
    except Rejected as reason:
        lines = [str(reason)]
    assert all(line.isprintable() and len(line) < 2000 for line in lines)


NAMES = ["/a", "/b", "/ab", "/aab", "/abc", "/cab", "/a/b", "/ab/c", "/ab/ab", "/c-a"]
TOKENS = [*"abc/*?", "[ab]", "[!a]", "[a-c]", "[!b-c]", "[c-]", "[c-a]", "{a,ab}", "{,b}", "{c}"]


@SEEDED
@given(st.lists(st.sampled_from(TOKENS), max_size=5))
def test_wildcards_match_each_part_as_a_shell_does(tokens):
    assume("//" not in "/" + "".join(tokens))  # a shell has no such wildcard
    globs = ["/"]
    for token in tokens:
        words = token[1:-1].split(",") if token[0] == "{" else [token]
        globs = [glob + word for glob in globs for word in words]

    def fits(name, glob):
        parts = name.split("/"), glob.split("/")
        return len(parts[0]) == len(parts[1]) and all(map(fnmatch.fnmatchcase, *parts))

    expected = [name for name in NAMES if any(fits(name, glob) for glob in globs)]
    assert AddressSpace(NAMES).matching("/" + "".join(tokens)) == expected


@pytest.mark.parametrize("piece", ["*", "*?{,a}", "{,a,aa}", "*[", "{", "//*", "//"])
def test_patterns_that_would_backtrack_for_ever_come_to_an_end(piece):
    space = AddressSpace(["/" + "a" * 40])
    assert space.matching("/" + piece * (60000 // len(piece)) + "b") == []
