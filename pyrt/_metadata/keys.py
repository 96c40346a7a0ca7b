"""Moving a key, as a number or as text."""

import re

KEY_TAGS = ("KEY", "INITIALKEY")
_SHARPS = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_FLATS = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B")
_KEY = re.compile(r"([A-G])([#b]?)( ?(?:m|min|minor|maj|major)?)")


def in_its_octave(key: int, semitones: float) -> int:
    return key - key % 12 + (key + round(semitones)) % 12


def transposed(words: str, semitones: float) -> str | None:
    """A key such as "F#m". None if it would have to move, but is not written so."""
    if not round(semitones) % 12:
        return words
    if not (match := _KEY.fullmatch(words)):
        return None
    letter, sign, mode = match.groups()
    key = _SHARPS.index(letter) + (sign == "#") - (sign == "b") + round(semitones)
    return (_FLATS if sign == "b" else _SHARPS)[key % 12] + mode
