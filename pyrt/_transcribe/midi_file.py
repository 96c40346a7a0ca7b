"""Notes as a standard MIDI file."""

import struct

from pyrt._transcribe.line import Notes

MIN_BPM, MAX_BPM = 20, 400

_TICKS_PER_BEAT = 960
_NOTE_OFF, _NOTE_ON, _RELEASE_VELOCITY = 0x80, 0x90, 64
_DRUM_CHANNEL = 9  # General MIDI's channel 10, where note 36 is a kick
_TRACK_NAME, _TEMPO, _END_OF_TRACK = b"\xff\x03", b"\xff\x51\x03", b"\xff\x2f\x00"


def midi_bytes(name: str, notes: Notes, bpm: float, drums: bool) -> bytes:
    """Format 0. The tempo sets the grid, and the notes keep their times in seconds."""
    beat_us = round(60e6 / bpm)
    ticks_per_second = _TICKS_PER_BEAT * 1e6 / beat_us
    channel = _DRUM_CHANNEL if drums else 0
    events = []
    for start, end, note, _, velocity in notes.tolist():
        first, last = round(start * ticks_per_second), round(end * ticks_per_second)
        events.append((first, bytes([_NOTE_ON | channel, note, velocity])))
        events.append((max(last, first + 1), bytes([_NOTE_OFF | channel, note, _RELEASE_VELOCITY])))
    title = name.encode(errors="replace")
    track = bytearray(b"\0" + _TRACK_NAME + _quantity(len(title)) + title)
    track += b"\0" + _TEMPO + beat_us.to_bytes(3, "big")
    now = 0
    for tick, message in sorted(events):  # within a tick, the ends come first
        track += _quantity(tick - now) + message
        now = tick
    track += b"\0" + _END_OF_TRACK
    return struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, _TICKS_PER_BEAT, b"MTrk", len(track)) + track


def _quantity(number: int) -> bytes:
    """Seven bits to a byte, with the top bit set in all but the last."""
    groups = [number & 0x7F]
    while number := number >> 7:
        groups.append(number & 0x7F | 0x80)
    return bytes(reversed(groups))
