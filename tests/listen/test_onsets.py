"""Onsets are found where a hit or a note starts, and nowhere else."""

from functools import cache

import numpy as np
import pytest
from onset_probe import LEGATO, onsets, records
from played import BETWEEN_S, LENGTH_S, STARTS_S, line, vibrato
from sounds import RATE, at, burst, click, hits, kick, saw, seconds

from support import known_fault, sonic_pi

THIRTY_SECOND_S = 60 / 180 / 8


@pytest.mark.parametrize("semitones", [-5, 0, 7])
@pytest.mark.parametrize("name", ["moving filter", "detuned stack", "stiff string", "driven 808"])
def test_a_detached_note_has_one_onset(name, semitones):
    assert onsets(line(name, semitones)) == pytest.approx(STARTS_S, abs=0.001)


@pytest.mark.parametrize("rate", [22050, 44100, 96000])
def test_the_rate_and_a_silent_channel_make_no_difference(rate):
    x = line("driven 808", rate=rate)[:, np.newaxis] * [0, 1]
    assert onsets(x, rate) == pytest.approx(STARTS_S, abs=0.001)


def resonant_saw(keys):
    """Each note is as loud as the last, and far brighter than that one's end."""
    t, notes = seconds(0.18), []
    gate, cutoff = np.minimum(np.minimum(t / 0.002, t[::-1] / 0.005), 1), 300 + 3000 * np.exp(-t / 0.07)
    for key in keys:
        hertz = 440 * 2 ** ((key - 69) / 12) * np.arange(1, 70)[:, np.newaxis]
        s = 1j * hertz / cutoff
        partials = np.exp(2j * np.pi * hertz * t) / (s * s + s / 4 + 1) * hertz[0] / hertz
        notes.append(0.2 * gate * partials.imag.sum(0))
    return np.concatenate(notes)


@pytest.mark.parametrize("keys", [(41, 29, 36, 29, 34, 39), (32, 44, 32, 37, 42, 30)])
def test_a_note_that_fades_in_is_not_superseded_by_its_first_edge(keys):
    assert not records(resonant_saw(keys))["supersedes"].any()


def test_a_new_notes_edges_are_not_judged_by_the_last_notes_period():
    assert len(records(resonant_saw((44, 32, 35, 32, 39, 32)))) == 6


def test_a_faint_tick_does_not_hide_a_click_that_follows_within_a_period():
    bass = 0.4 * np.sin(2 * np.pi * 45 * seconds(0.6))
    ticks = hits([0.03 * click(), 0.4 * click(1)], [0.3, 0.325], len(bass))
    assert records(bass + ticks)["time"][1:] / RATE == pytest.approx([0.3, 0.325], abs=0.001)


@pytest.mark.parametrize("start_s", [0.302, 0.306, 0.31])
def test_a_boom_with_no_click_is_a_hit_over_a_brighter_note(start_s):
    t = seconds(0.6)
    bass = 0.07 * sum(np.sin(2 * np.pi * 65 * k * t + k * k) for k in (1, 2, 3, 4))
    boom = 0.6 * np.exp(-t / 0.05) * np.sin(2 * np.pi * 42 * t)
    found = records(bass + hits([boom], [start_s], len(bass)))
    assert found["time"][found["articulation"] != LEGATO][1:] / RATE == pytest.approx([start_s], abs=0.004)


@cache
def onsets_of_clicks_over_a_saw(hertz):
    bass = saw(hertz, LENGTH_S)
    return onsets(bass + hits(map(click, range(len(BETWEEN_S))), BETWEEN_S, len(bass)))


@pytest.mark.parametrize("hertz", [41.2, 55, 82.4])
def test_a_click_is_found_over_a_loud_bright_bass(hertz):
    misses_s = abs(np.subtract.outer(onsets_of_clicks_over_a_saw(hertz), BETWEEN_S)).min(axis=0)
    assert misses_s.max() < 0.002


@pytest.mark.parametrize(
    "hertz",
    [41.2, 55, 82.4],
)
def test_a_click_over_a_bass_has_one_onset(hertz):
    assert len(onsets_of_clicks_over_a_saw(hertz)) == 1 + len(BETWEEN_S)


@pytest.mark.parametrize("choked", [False, True])
def test_every_hit_in_a_roll_of_32nds_at_180_bpm_is_found(choked):
    hit = kick() + at(click(), 0, len(kick()))
    if choked:  # over the 2 ms before the next, which may then be dated from there
        hit *= np.clip((THIRTY_SECOND_S * RATE - np.arange(len(hit))) / 96, 0, 1)
    times_s = 0.05 + THIRTY_SECOND_S * np.arange(16)
    assert onsets(hits([hit] * 16, times_s, RATE)) == pytest.approx(times_s, abs=0.0025 if choked else 0.001)


@pytest.mark.parametrize("hertz", [55, 110])
def test_gated_notes_are_dated_alike_wherever_they_fall(hertz):
    note = saw(hertz, 0.2)
    t = np.arange(len(note)) / RATE
    gate = np.clip(np.minimum(t, 0.18 - t) / 0.002, 0, 1)
    assert onsets(np.tile(note * gate, 24)) == pytest.approx(0.2 * np.arange(24), abs=0.001)


@pytest.mark.parametrize("semitones", [-5, 0, 7])
def test_a_change_of_note_at_one_level_is_found(semitones):
    """A saw shows its new pitch only at its next edge, so up to a period and a little later."""
    found = onsets(line("legato", semitones))
    assert len(found) == len(STARTS_S)
    assert np.all((found > STARTS_S - 0.001) & (found < STARTS_S + 0.03))


@pytest.mark.parametrize("hertz", [27.5, 30.9, 41.2, 55, 98])
def test_a_held_low_saw_has_only_its_start(hertz):
    assert onsets(saw(hertz, 0.7)) == pytest.approx([0], abs=0.001)


@pytest.mark.parametrize(
    ("hertz", "cents"),
    [
        (30.9, 20),
        (41.2, 50),
        (55, 50),
        (98, 50),
        known_fault(27.5, 50, reason="so slow a vibrato is taken for a change of note"),
        (55, 100),
    ],
)
def test_vibrato_sets_off_no_onset(hertz, cents):
    assert onsets(vibrato(hertz, cents)).max() < 0.05


def test_a_click_is_not_dated_from_a_faint_pulse_of_the_bass_before_it():
    bass, rate = sonic_pi("bass_thick_c")
    bass = bass[:24000].reshape(24000, -1).mean(axis=1)
    for start in range(15000, 20000, 50):
        found = onsets(bass + at(click(), start, len(bass)), rate) * rate
        assert abs(found - start).min() < 20


def ringing(hertz, level, duration=0.2):
    return level * np.sin(2 * np.pi * hertz * seconds(duration))


@pytest.mark.parametrize("lead_s", [0.008, 0.015, 0.03])
def test_a_pluck_supersedes_the_touch_before_it(lead_s):
    old = ringing(55, 0.1, 0.5)
    pluck = ringing(73, 0.25) + at(burst(800, 4000, 0.002), 0, len(seconds(0.2)))
    x = old + hits([0.1 * click(), pluck], [0.3 - lead_s, 0.3], len(old))
    assert records(x)["supersedes"].tolist() == [0, 0, 1]
    assert onsets(x) == pytest.approx([0, 0.3], abs=0.001)


@pytest.mark.parametrize("lead_s", [-0.02, -0.01, 0.008, 0.014, 0.025])
def test_a_kick_keeps_its_time_beside_a_hat(lead_s):
    x = hits([0.5 * burst(5000, 15000, 0.02), kick(), click()], [0.1 - lead_s, 0.1, 0.1], RATE // 4)
    assert onsets(x) == pytest.approx([0.1], abs=0.002)


@pytest.mark.parametrize("start_s", [0.3, 0.303, 0.306])
def test_a_soft_pluck_of_the_same_note_is_a_hit(start_s):
    swell = np.interp(seconds(0.5), [start_s, start_s + 0.008], [1, 3])
    found = records(swell * ringing(82, 0.1, 0.5))[1:]
    assert found["time"][found["articulation"] != LEGATO] / RATE == pytest.approx([start_s], abs=0.01)


def test_a_faint_rattle_of_a_ringing_string_is_no_onset():
    x = ringing(55, 0.5, 0.5)
    assert len(onsets(x + at(0.01 * click(), RATE // 4, len(x)))) == 1


def test_a_kick_over_a_bass_is_dated_from_its_faint_click():
    bass = ringing(65, 0.3, 0.4)
    hit = ringing(50, 0.7, 0.1) * np.minimum(seconds(0.1) / 0.003, 1) ** 2
    for start in range(12000, 12700, 100):
        x = bass + at(hit, start, len(bass)) + at(0.005 * click(), start, len(bass))
        assert abs(onsets(x) * RATE - start).min() < 0.001 * RATE
