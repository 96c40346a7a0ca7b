"""OSC's address wildcards, in time proportional to the pattern's length.

The addresses are laid end to end, and an integer has a bit for each place that the pattern can have reached
in them (Baeza-Yates and Gonnet 1992). Each token moves all the bits at once, so nothing backtracks.
"""

import re
from collections.abc import Iterable

_END = "\0"  # no pattern can hold it
# A bracket that does not close takes all the rest, which keeps the scan linear and matches nothing.
_TOKEN = re.compile(r"\[[^\]]*\]?|\{[^}]*\}?|//+|.", re.DOTALL)
_MEMBER = re.compile(r"(.)(?:-(.))?", re.DOTALL)


class AddressSpace:
    def __init__(self, addresses: Iterable[str]) -> None:
        self._starts = 0
        self._ends: dict[str, int] = {}
        self._places: dict[str, int] = {}  # of each character
        place = 1
        for address in addresses:
            self._starts |= place
            for character in address + _END:
                self._places[character] = self._places.get(character, 0) | place
                place <<= 1
            self._ends[address] = place >> 1
        self._in_addresses = place - 1 - self._places.pop(_END)
        self._in_names = self._in_addresses - self._places["/"]

    def matching(self, pattern: str) -> list[str]:
        """The addresses that fit, in their order."""
        if pattern in self._ends:
            return [pattern]
        reached = self._starts
        for token in _TOKEN.finditer(pattern):
            if not (reached := self._step(reached, token[0])):
                return []
        return [address for address, end in self._ends.items() if reached & end]

    def _step(self, reached: int, token: str) -> int:
        if token == "*":  # the carry of the sum runs on to the end of each name
            return reached | (((reached & self._in_names) + self._in_names) ^ self._in_names)
        if token.startswith("//"):  # from a slash to that or any later one of the same address
            slashes = self._places["/"]
            reached &= slashes
            onward = reached | ((reached + self._in_addresses) ^ self._in_addresses)
            return (onward & slashes) << 1
        if token == "?":
            return (reached & self._in_names) << 1
        if token[0] + token[-1] == "[]":
            return (reached & self._listed(token[1:-1])) << 1
        after = 0
        for word in token[1:-1].split(",") if token[0] + token[-1] == "{}" else [token]:
            moved = reached
            for character in word:
                moved = (moved & self._places.get(character, 0)) << 1
            after |= moved
        return after

    def _listed(self, members: str) -> int:
        """The places of the characters that "a-z_" or "!a-z_" stands for."""
        ranges = {(low, high or low) for low, high in _MEMBER.findall(members.removeprefix("!"))}
        listed = sum(bits for c, bits in self._places.items() if any(a <= c <= b for a, b in ranges))
        return self._in_names & (~listed if members.startswith("!") else listed)
