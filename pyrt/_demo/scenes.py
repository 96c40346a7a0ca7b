"""The demo's automation."""

from typing import NamedTuple

from pyrt._demo.loop import LOOP_SECONDS

SCENE_SECONDS = LOOP_SECONDS / 2  # a bar


class Scene(NamedTuple):
    title: str
    params: dict[str, float]


def _scene(title: str, pitch: float, tone_db: float, transient_db: float, noise_db: float) -> Scene:
    params = {"pitch": pitch, "tone_db": tone_db, "transient_db": transient_db, "noise_db": noise_db}
    return Scene(title, params)


SCENES = [
    _scene("As it is", 0, 0, 0, 0),
    _scene("Retuned from A to D", 5, 0, 0, 0),
    _scene("Tone alone", 0, 0, -90, -90),
    _scene("Transient alone", 0, -90, 6, -90),
    _scene("Noise alone", 0, -90, -90, 12),
    _scene("More click, no hiss", 0, -1, 6, -24),
    _scene("Soft and roomy", 0, 0, -18, 9),
    _scene("Down to F, and hard", -4, -1, 6, 0),
]
