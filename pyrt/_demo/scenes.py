"""The demo's automation."""

from typing import NamedTuple

from pyrt._demo.loop import LOOP_SECONDS

SCENE_SECONDS = LOOP_SECONDS / 2  # a bar


class Scene(NamedTuple):
    title: str
    params: dict[str, float]


def _mix(title: str, tone_db: float, transient_db: float, noise_db: float) -> Scene:
    return Scene(title, {"tone_db": tone_db, "transient_db": transient_db, "noise_db": noise_db})


SCENES = [
    _mix("As it is", 0, 0, 0),
    _mix("Tone alone", 0, -90, -90),
    _mix("Transient alone", -90, 6, -90),
    _mix("Noise alone", -90, -90, 12),
    _mix("More click, no hiss", -1, 6, -24),
    _mix("Soft and roomy", 0, -18, 9),
]
