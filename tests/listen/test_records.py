"""The listener's record of each onset: its kind, its strength and its end."""

import numpy as np
import pytest
from onset_probe import KICK, NOTE, OTHER, records
from played import line
from sounds import RATE, burst, drum, hits, kick, saw, snare, swept_kick

from support import sonic_pi

HAT = burst(5000, 15000, 0.02)


def groove(*sounds):
    """The records of sounds half a second apart."""
    times_s = 0.1 + 0.5 * np.arange(len(sounds))
    found = records(hits(sounds, times_s, round((times_s[-1] + 1) * RATE)))
    return found[abs(np.subtract.outer(times_s * RATE, found["time"])).argmin(axis=1)]


@pytest.mark.parametrize("level", [1, 0.001])
def test_kicks_are_told_from_the_other_drums_within_the_lookahead(level):
    thud = swept_kick(90, 0.01)
    kit = [thud, HAT, snare(), 0.3 * thud, drum(110, 0.08), thud]
    found = groove(*(level * sound for sound in kit))
    assert list(found["early_kind"]) == [KICK, OTHER, OTHER, KICK, OTHER, KICK]


@pytest.mark.parametrize(
    "name",
    ["bd_808", "bd_klub", "bd_tek", "drum_heavy_kick", "bd_haus"],
)
def test_a_recorded_kick_is_one(name):
    x, rate = sonic_pi(name)
    first = records(np.pad(x, [(999, rate // 4), (0, 0)]), rate)[0]
    assert first["early_kind"] == first["kind"] == KICK


@pytest.mark.parametrize("name", ["moving filter", "detuned stack", "stiff string"])
def test_a_bass_line_is_notes(name):
    found = records(line(name))
    assert set(found["kind"]) == set(found["early_kind"][1:]) == {NOTE}


def test_strength_is_against_the_strongest_recent_hit():
    strengths = groove(0.5 * kick(), kick(), 0.25 * kick())["strength"]
    assert strengths == pytest.approx([1, 1, 0.25], rel=0.1)


def test_a_note_ends_where_it_stops_and_not_at_a_hat():
    x = hits([saw(55, 0.6), HAT], [0.1, 0.4], RATE)
    note, hat = records(x)[:2]
    assert hat["kind"] == OTHER
    assert note["end"] / RATE == pytest.approx(0.7, abs=0.02)


def test_a_kick_ends_where_the_next_takes_over():
    first, second = records(hits([kick(), kick()], [0.1, 0.3], RATE))
    assert first["end"] == second["time"]
