"""A lift of the attack, beside Calf's Transient Designer: distortion, and how the input's level counts."""

import argparse
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

import pyrt
from bench import tables
from tests.helpers.shaping import LEAD_S, RATE, Array, boom, gain_db, part, share_above_db

Effect = Callable[[Array], Array]

CALF = "http://calf.sourceforge.net/plugins/TransientDesigner"
LIFT_DB = 6
ATTACK_S = 0.02
LEVELS_DB = 0, -12, -24, -36, -48
LOOKAHEADS = 0, 100  # samples: Calf's default, and its most
KICK = boom(50, 0.1, sweep_hz=120)


def calf(x: Array, boost: float, lookahead: int) -> Array:
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "in.wav"), Path(folder, "out.wav")
        soundfile.write(source, np.pad(np.c_[x, x], ((0, lookahead), (0, 0))), RATE, "FLOAT")
        controls = ["-c", "attack_boost", str(boost), "-c", "lookahead", str(lookahead)]
        subprocess.run(["lv2apply", "-i", source, "-o", result, *controls, CALF], check=True)
        return np.asarray(soundfile.read(result, dtype="float32")[0][lookahead:, 0])


def ours(x: Array, decibels: float) -> Array:
    return pyrt.render(x, RATE, attack_db=decibels)


def lift_db(effect: Effect, x: Array) -> float:
    return gain_db(effect(x), x, 0, ATTACK_S)


def matched(effect: Callable[[Array, float], Array], most: float) -> tuple[float, Effect]:
    """The setting that lifts the kick's attack by LIFT_DB, by bisection, and the effect at that setting."""
    low, high = 0.0, most
    for _ in range(10):
        middle = (low + high) / 2
        below = gain_db(effect(KICK, middle), KICK, 0, ATTACK_S) < LIFT_DB
        low, high = (middle, high) if below else (low, middle)
    return high, lambda x: effect(x, high)


def figures(effect: Effect) -> dict[str, float]:
    found = {
        f"Lift of the kick at gain {10 ** (db / 20):.2g}": lift_db(effect, KICK * 10 ** (db / 20))
        for db in LEVELS_DB
    }
    found["Spread of those lifts"] = float(np.ptp(list(found.values())))
    for hertz in 40, 80:
        for name, decay_s in ("held", np.inf), ("dying", 0.3):
            y = effect(boom(hertz, decay_s, 1))
            found[f"Distortion, {name} {hertz} Hz"] = max(
                share_above_db(part(y, 0.1, 0.6), 1.7 * hertz), -100
            )
    y = effect(boom(40, 0.3, 1))
    found["Above 200 Hz in the attack of 40 Hz"] = share_above_db(part(y, -0.06, 0.1), 200)
    found["Change of the kick's tail"] = gain_db(effect(KICK), KICK, 0.1, 0.4)
    pair = np.concatenate([KICK[: round(0.25 * RATE)], KICK[round(LEAD_S * RATE) :] / 2])
    found["Lift of a softer kick 150 ms later"] = gain_db(effect(pair), pair, 0.15, 0.15 + ATTACK_S)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    tables.add_write_argument(parser)
    args = parser.parse_args()
    if not shutil.which("lv2apply"):
        raise SystemExit("This needs lv2apply and Calf: apt install lilv-utils calf-plugins")
    tools = {"pyrt": matched(ours, 18)}
    tools |= {f"Calf, lookahead {n}": matched(partial(calf, lookahead=n), 1) for n in LOOKAHEADS}
    found = [figures(effect) for effect in (lambda x: x, *(effect for _, effect in tools.values()))]
    rows = [
        ["Setting: `attack_db` or `attack_boost`", "", *(f"{setting:.2f}" for setting, _ in tools.values())],
        *([f"{name}, dB", *(f"{column[name]:z.1f}" for column in found)] for name in found[0]),
        ["Latency, samples", "0", *map(str, (pyrt.Engine(RATE).latency, *LOOKAHEADS))],
    ]
    page = tables.DOCS / "shaping.md" if args.write else None
    tables.report("attack", tables.table(["Figure", "Input", *tools], rows), page)


if __name__ == "__main__":
    main()
