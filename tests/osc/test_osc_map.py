"""OSC maps: the format, its errors, and the built-in maps against messages as each DAW sends them."""

import math
import re

import pytest
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import build_msg

from pyrt._base.toml import built_in_names
from pyrt._osc.mapping import BUILT_IN, OscMap
from pyrt._params import PARAMS

from support import ROOT

GAINS = ["tone_db", "transient_db", "noise_db", "output_db"]
FADER = 'address = "/a"\nparameter = "pitch"\n'


@pytest.fixture
def load(tmp_path):
    def load(*bindings, head="pyrt_osc_map = 1\n"):
        path = tmp_path / "desk.toml"
        path.write_text(head + "".join(f"[[binding]]\n{binding}\n" for binding in bindings))
        return OscMap.load(path)

    return load


def send(osc_map, address, *arguments):
    """Through a datagram, so that floats have 32 bits."""
    message = OscMessage(build_msg(address, list(arguments)).dgram)
    return osc_map.changes(message.address, message.params)


@pytest.mark.parametrize(
    ("keys", "sent", "expected"),
    [
        ("", 0.75, 6),
        ("", 7, 12),
        ("", -math.inf, -12),
        ("", True, 12),
        ("input = [0, 128]", 32, -6),
        ("input = [128, 0]", 32, 6),
        ("output = [2, -2]", 0.25, 1),
        ("output = [-2, 2]", 3.0, 2),
        ("input = [0, 1, 3]\noutput = [-12, 0, 1]", 2, 0.5),
        ("input = [3, 1, 0]\noutput = [-12, 0, 1]", 2, -6),
        ('input = "direct"', -3.5, -3.5),
        ('input = "direct"', math.inf, 12),
    ],
)
def test_the_input_range_is_laid_over_the_output_range(load, keys, sent, expected):
    assert send(load(FADER + keys), "/a", sent) == {"pitch": pytest.approx(expected)}


def test_one_message_moves_several_parameters_each_on_its_own_scale(load):
    osc_map = load(*(FADER.replace("pitch", name) for name in ["pitch_below_hz", "atoms", "bypass"]))
    expected = {"pitch_below_hz": pytest.approx(20 * 1000**0.25), "atoms": round(1 + 255 / 4), "bypass": 0}
    assert send(osc_map, "/a", 0.25) == expected


def test_the_value_follows_the_matched_arguments_unless_another_is_named(load):
    assert send(load(FADER + 'match = [2, "x", 0.1]'), "/a", 2.0, "x", 0.1, 1.0, 0.0) == {"pitch": 12}
    assert send(load(FADER + "match = [2.0]\nargument = 3"), "/a", 2, "x", 0.0) == {"pitch": -12}


@pytest.mark.parametrize("message", [("/b", 2, 0.5), ("/a", 1, 0.5), ("/a", "2", 0.5), ("/a",)])
def test_other_messages_are_not_the_maps(load, message):
    assert send(load(FADER + "match = [2]"), *message) is None


def test_an_ignored_value_is_the_maps_and_changes_nothing(load):
    assert send(load(FADER + "ignore = [0.1]"), "/a", 0.1) == {}


@pytest.mark.parametrize("arguments", [[math.nan], ["0.5"], [b"1"], [None], [[0.5]], []])
def test_an_unusable_value_is_refused(load, arguments):
    with pytest.raises(ValueError, match=r"/a .* pitch"):
        load(FADER).changes("/a", arguments)


@pytest.mark.parametrize(
    ("binding", "complaint"),
    [
        ('adress = "/a"\nparameter = "mix"', "unknown key 'adress'; did you mean 'address'?"),
        ('address = "/a"\nparameter = "tone"', "unknown parameter 'tone'; did you mean 'tone_db'?"),
        ('address = "/a"', "parameter is missing"),
        ('address = 1\nparameter = "mix"', "address must be text"),
        ('address = "a"\nparameter = "mix"', "address must start with /, as in '/a'"),
        ('address = "/a 1"\nparameter = "mix"', "leading arguments go in match"),
        ('address = "/a/*"\nparameter = "mix"', "address '/a/*' is a pattern"),
        (FADER + "match = 1", "match must be a list"),
        (FADER + "match = [nan]", "match must be a list"),
        (FADER + "argument = 0", "argument must be a whole number, counted from 1"),
        (FADER + "match = [1]\nargument = 1", "argument 1 is fixed by match"),
        (FADER + "input = 127", "input must be"),
        (FADER + 'input = "drect"', 'input must be "direct" or'),
        (FADER + "input = [0, inf]", "input must be"),
        (FADER + "input = [1, 1]", "input must only rise or only fall"),
        (FADER + "input = [0, 2, 1]\noutput = [0, 1, 2]", "input must only rise or only fall"),
        (FADER + "input = [0, 1, 2]", "input has 3 points and output has 2"),
        (FADER + "output = [0, 13]", "output must lie within -12 to 12"),
        (FADER + 'input = "direct"\noutput = [0, 1]', "output has no effect"),
        (FADER + 'ignore = "x"', "ignore must be numbers"),
    ],
)
def test_a_mistake_is_named_with_its_file_binding_and_key(load, binding, complaint):
    with pytest.raises(ValueError, match=rf"desk\.toml, binding 2: .*{re.escape(complaint)}"):
        load(FADER, binding)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("# To do", "has no bindings"),
        ("[binding]\n" + FADER, "in double brackets"),
        ("[[bindings]]\n" + FADER, "did you mean 'binding'?"),
        (FADER, "address belongs under a [[binding]] line"),
        ("pyrt_osc_map = 2\n", "upgrade pyrt"),
    ],
)
def test_a_file_of_the_wrong_shape_is_explained(load, text, complaint):
    with pytest.raises(ValueError, match=rf"desk\.toml.*{re.escape(complaint)}"):
        load(head=text)


def test_a_mistyped_name_gets_the_nearest_built_in_map():
    with pytest.raises(ValueError, match="did you mean 'ardour'"):
        OscMap.load("ardor")


def reaper(track, db, pan, mute):
    prefix = f"/track/{track}"
    return [(f"{prefix}/volume/db", float(db)), (f"{prefix}/pan", pan), (f"{prefix}/mute", float(mute))]


def ardour(track, db, pan, mute):
    controls = {"gain": float(db), "pan_stereo_position": 1 - pan, "mute": float(mute)}
    return [(f"/strip/{control}", track, value) for control, value in controls.items()]


def bitwig(track, db, pan, mute):
    position = (10 ** (db / 20) / 2) ** (1 / 3)
    controls = {"volume": round(127 * position), "pan": round(127 * pan), "mute": int(mute)}
    return [(f"/track/{track}/{control}", value) for control, value in controls.items()]


def live(track, db, pan, mute):
    second = {1: [("/pitch", pan)], 2: [("/sensitivity", pan)], 4: [("/bypass", 1.0 - mute)]}
    return [("/" + GAINS[track - 1].removesuffix("_db"), 0.85 + db / 40), *second.get(track, [])]


DAWS = [ardour, bitwig, live, reaper]


def mixer(daw, *tracks):
    osc_map, values = OscMap.load(daw.__name__), {}
    for number, track in enumerate(tracks, 1):
        for message in daw(number, *track):
            values |= send(osc_map, *message) or {}
    return values


@pytest.mark.parametrize("daw", DAWS)
def test_four_tracks_at_unity_leave_every_parameter_at_its_default(daw):
    defaults = {name: PARAMS[name].default for name in [*GAINS, "pitch", "sensitivity", "bypass"]}
    assert mixer(daw, *[(0, 0.5, False)] * 4) == pytest.approx(defaults, abs=1e-5)


@pytest.mark.parametrize("daw", DAWS)
def test_faders_set_the_gains_that_they_show_and_pans_rise_to_the_right(daw):
    values = mixer(daw, (-9, 0.75, False), (4.5, 0.0, False), (-18, 0.5, False), (-3, 0.5, True))
    expected = dict(zip(GAINS, [-9, 4.5, -18, -3], strict=True), pitch=6, sensitivity=0, bypass=1)
    assert values == pytest.approx(expected, abs=0.6 if daw is bitwig else 1e-5)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("ardour", ("/strip/gain", 3, -200.0)),
        ("bitwig", ("/track/3/volume", 0)),
        ("live", ("/noise", 0.0)),
        ("reaper", ("/track/3/volume/db", -150.0)),
    ],
)
def test_a_fader_pulled_down_silences_its_stem(name, message):
    assert send(OscMap.load(name), *message) == {"noise_db": -90}


def test_closing_an_ardour_session_does_not_silence_the_stems():
    assert [send(OscMap.load("ardour"), "/strip/gain", strip, -193.0) for strip in (1, 2, 3, 4)] == [{}] * 4


def test_every_built_in_map_is_tested_and_documented_and_the_example_works(load):
    page = (ROOT / "docs" / "guide" / "daws.md").read_text(encoding="utf-8")
    names = built_in_names(BUILT_IN)
    assert names == [daw.__name__ for daw in DAWS]
    assert [name for name in names if f"--osc-map {name}" not in page] == []
    example = load(head=re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1])
    assert send(example, "/track/1/fx/1/fxparam/1/value", 0.75) == {"transient_db": 6}


def test_tune_takes_names_in_the_map_and_in_the_message(load):
    osc_map = load('address = "/a"\nparameter = "tune"\ninput = [60, 71]\noutput = ["C", "b"]')
    assert send(osc_map, "/a", 65) == {"tune": 6}
    assert send(osc_map, "/a", "Gb") == {"tune": 7}
    with pytest.raises(ValueError, match="one of off, C, C#"):
        send(osc_map, "/a", "H")


SHAPING = [
    ("attack_db", "attack_ms"),
    ("duck_db", "duck_release_ms"),
    ("ceiling_dbfs", "decay"),
    ("align", "tune"),
]


def shaping(daw, db, pan):
    osc_map, values = OscMap.load(daw.__name__), {}
    for track, (fader, knob) in enumerate(SHAPING, 5):
        typed = [(f"/{fader}", 0.85 + db / 40), (f"/{knob}", pan)]
        for message in typed if daw is live else daw(track, db, pan, False):
            values |= send(osc_map, *message) or {}
    return values


@pytest.mark.parametrize("daw", DAWS)
def test_tracks_five_to_eight_are_neutral_at_unity_and_reach_the_shaping_parameters(daw):
    defaults = {name: PARAMS[name].default for pair in SHAPING for name in pair}
    assert shaping(daw, 0, 0.5) == pytest.approx(defaults, abs=1e-4)
    faders = {"attack_db": -12, "duck_db": 12, "ceiling_dbfs": -12, "align": 0.5}
    pans = {knob: PARAMS[knob].maximum for _, knob in SHAPING}
    assert shaping(daw, -12, 1.0) == pytest.approx(faders | pans, abs=1e-4)
