"""The demo's automation, and the sound under it."""

from typing import NamedTuple

import numpy as np

from pyrt._base.arrays import Samples
from pyrt._demo.loop import LOOP_SECONDS, synthesize_drums, synthesize_held_bass, synthesize_loop
from pyrt._params import PARAMS
from pyrt._presets import load_preset

SCENE_SECONDS = LOOP_SECONDS / 2  # a bar


class Scene(NamedTuple):
    title: str
    params: dict[str, float]


def _scene(title: str, pitch: float, tone_db: float, transient_db: float, noise_db: float) -> Scene:
    params = {"pitch": pitch, "tone_db": tone_db, "transient_db": transient_db, "noise_db": noise_db}
    return Scene(title, params)


def _preset(title: str, name: str, **more: float) -> Scene:
    settings = load_preset(name) | more
    return Scene(title, {key: PARAMS[key].check(value) for key, value in settings.items()})


_OF_THE_MIX = [
    _scene("As it is", 0, 0, 0, 0),
    _scene("Retuned from A to D", 5, 0, 0, 0),
    _scene("Tone alone", 0, 0, -90, -90),
    _scene("Transient alone", 0, -90, 6, -90),
    _scene("Noise alone", 0, -90, -90, 12),
    _scene("More click, no hiss", 0, -1, 6, -24),
    _scene("Soft and roomy", 0, 0, -18, 9),
    _scene("Down to F, and hard", -4, -1, 6, 0),
]
_OF_THE_BASS = [
    Scene("A held bass", {}),
    # The kick is only in the sidechain, so what is heard is the room that the bass makes for it.
    _preset("Ducked by the kick", "make-room"),
    _preset("With harmonics", "phone"),
    # Few speakers play the octave below the bass's own A.
    _preset("Up to E, with a sub", "weight", pitch=7),
]
_OF_THE_DRUMS = [
    Scene("A drum loop", {}),
    _preset("Its kick alone", "no-bleed"),
    Scene("All but its kick", {"focus": 1, "tone_db": -90, "transient_db": -90, "noise_db": -90}),
    _preset("Its kick, punchier", "punchy-loop"),
]
# The bass rests, since `tune` would learn its notes too.
_OF_THE_KICK = [
    _preset("Punchier kick", "punchy"),
    _preset("Tight kick", "tight"),
    _preset("Long 808", "long-808"),
    _preset("Kick in C", "in-key"),
]
SCENES = _OF_THE_MIX + _OF_THE_BASS + _OF_THE_DRUMS + _OF_THE_KICK


def synthesize_input(rate_hz: float) -> Samples:
    """A bar for each scene."""
    parts = [
        (_OF_THE_MIX, synthesize_loop(rate_hz)),
        (_OF_THE_BASS, synthesize_held_bass(rate_hz)),
        (_OF_THE_DRUMS, synthesize_drums(rate_hz)),
        (_OF_THE_KICK, synthesize_loop(rate_hz, with_bass=False)),
    ]
    return np.concatenate([two_bars for scenes, two_bars in parts for _ in scenes[::2]])


def synthesize_sidechain(rate_hz: float) -> Samples:
    """The kick, to be looped beside the input."""
    return synthesize_loop(rate_hz, with_bass=False)


def changes_at(bar: int) -> dict[str, float]:
    """The bar's scene, and the default of whatever else the scene before it had set."""
    before, scene = SCENES[(bar - 1) % len(SCENES)], SCENES[bar % len(SCENES)]
    return {name: PARAMS[name].default for name in before.params} | scene.params
