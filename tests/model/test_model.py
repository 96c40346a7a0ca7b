"""analyze and Model."""

import numpy as np
import pytest

import pyrt
from pyrt._model.atoms import ATOM, FIELDS
from pyrt._native import _ffi

from support import error_db, kick_and_bass, sonic_pi

RATE = 48000


def by_the_formula(atoms, shape, rate=RATE):
    out = np.zeros((shape[0], *(shape[1:] or [1])))
    for atom in atoms:
        n = np.arange(atom["length"])
        t = (n - (len(n) - 1) / 2) / len(n)
        alpha = atom["amp_change"] * np.log(10) / 20
        envelope = 1 + 2 * t * np.tanh(alpha / 2) if atom["curve"] else np.exp(alpha * t)
        cycles = (atom["freq"] * t + atom["freq_change"] * t**2 / 2) * len(n) / rate
        y = atom["amp"] * envelope * np.cos(atom["phase"] + 2 * np.pi * cycles)
        inside = (atom["start"] + n >= 0) & (atom["start"] + n < len(out))
        out[atom["start"] + n[inside], atom["channel"]] += y[inside]
    return out.reshape(shape)


@pytest.fixture
def model():
    return pyrt.analyze(kick_and_bass(0.1, 2), RATE, atoms=4)


def test_the_table_is_laid_out_as_the_c_struct():
    assert ATOM.itemsize == _ffi.sizeof("pyrt_atom")
    assert {name: ATOM.fields[name][1] for name in FIELDS} == {
        name: field.offset for name, field in _ffi.typeof("pyrt_atom").fields
    }


@pytest.mark.parametrize("frame", [1025, None])
def test_a_known_atom_is_found(frame):
    truth = np.array([(0, 0, 1025, 2000, 150, 0.5, -9, 0, 1.0)], ATOM)
    (atom,) = pyrt.analyze(by_the_formula(truth, (1025,)), RATE, frame=frame, atoms=1).atoms
    assert atom.item() == pytest.approx(truth[0].item(), rel=0.02)


@pytest.mark.parametrize("method", ["pursuit", "joint", "peaks"])
def test_each_channel_has_its_own_frequencies(method):
    hertz = np.array([[500, 1700, 3100, 5300], [1100, 2400, 4200, 6500]])
    t = np.arange(4096) / RATE
    x = 0.2 * np.sin(2 * np.pi * np.multiply.outer(t, hertz)).sum(axis=2)
    model = pyrt.analyze(x, RATE, atoms=4, method=method)
    assert error_db(model.synthesize(), x) < -25


@pytest.mark.parametrize("method", ["pursuit", "joint", "peaks"])
def test_a_channel_is_fitted_as_if_it_were_alone(method):
    x = kick_and_bass(0.3, 3)
    x[:, 1] = 1e-4 * np.roll(x[:, 1], 3000)  # far quieter, with its hits elsewhere
    atoms = pyrt.analyze(x, RATE, atoms=6, method=method).atoms
    for channel in range(3):
        alone = pyrt.analyze(x[:, channel], RATE, atoms=6, method=method).atoms
        alone["channel"] = channel
        np.testing.assert_array_equal(atoms[atoms["channel"] == channel], alone)


@pytest.mark.parametrize(("frame", "budget"), [(32, 2), (333, 5), (1024, 32)])
def test_atoms_keep_to_their_frame_and_their_budget(frame, budget):
    x = kick_and_bass(0.45, 2)
    model = pyrt.analyze(x, RATE, frame=frame, atoms=budget)
    atoms = model.atoms
    first = atoms["start"] // frame
    np.testing.assert_array_equal((atoms["start"] + atoms["length"] - 1) // frame, first)
    counts = np.bincount(2 * first + atoms["channel"], minlength=2 * -(-len(x) // frame))
    assert counts.min() >= 1
    assert counts.max() == budget
    assert error_db(model.synthesize(), x) < -15


def test_more_atoms_fit_a_recorded_kick_more_closely():
    x, rate = sonic_pi("bd_haus")
    few, some, many = (error_db(pyrt.analyze(x, rate, atoms=k).synthesize(), x) for k in (1, 8, 32))
    assert few > some > many
    assert many < -25


@pytest.mark.parametrize("name", ["bd_haus", "drum_heavy_kick"])
def test_one_frame_fits_a_whole_hit_down_to_the_floor(name):
    x, rate = sonic_pi(name)
    model = pyrt.analyze(x[:, 0], rate, frame=None, atoms=4096, floor_db=-50)
    assert error_db(model.synthesize(), x[:, 0]) == pytest.approx(-50, abs=1)
    assert model.atoms["length"].max() > len(x) / 2


def test_a_sound_too_long_for_one_frame_is_refused():
    assert pyrt.analyze(np.zeros(2**21), RATE, frame=None).shape == (2**21,)
    with pytest.raises(ValueError, match="too long for one frame: it has 2,097,153 samples"):
        pyrt.analyze(np.zeros(2**21 + 1), RATE, frame=None)


def test_the_floor_stops_the_fit():
    t = np.arange(4096) / RATE
    x = np.sin(2 * np.pi * 1000 * t) + 0.01 * np.sin(2 * np.pi * 5000 * t)  # 40 dB apart
    assert pyrt.analyze(x, RATE, floor_db=-30).atoms["freq"].round(-2).tolist() == [1000] * 4
    assert 5000 in pyrt.analyze(x, RATE, floor_db=-50).atoms["freq"].round(-2)


@pytest.mark.parametrize("x", [np.zeros(3000), np.full(3000, np.nan), np.zeros(0)])
@pytest.mark.parametrize("frame", [1024, None])
def test_silence_has_no_atoms(x, frame):
    assert len(pyrt.analyze(x, RATE, frame=frame).atoms) == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frame": 31}, "frame.*32"),
        ({"atoms": 0}, "atoms.*1 to 4,?096"),
        ({"atoms": 4097}, "atoms.*1 to 4,?096"),
        ({"method": "guess"}, "method.*pursuit"),
        ({"floor_db": np.nan}, "floor_db"),
        ({"rate": 0}, "sample_rate.*8,?000"),
        ({"atom": 3}, "unknown setting 'atom'; did you mean 'atoms'"),
    ],
)
def test_a_wrong_option_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        pyrt.analyze(np.zeros(100), **{"rate": RATE} | options)


def test_edited_atoms_are_synthesized_by_the_formula(model):
    model.atoms["freq"] *= 1.5
    model.atoms["curve"][::2] = 1
    model.atoms["start"][:2] = -500, -5000
    model.atoms["length"][-1] = 5000
    model.atoms = model.atoms[::-1]
    assert error_db(model.synthesize(), by_the_formula(model.atoms, model.shape)) < -100


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("channel", 2),
        ("channel", -1),
        ("start", 2**62),
        ("length", 0),
        ("length", 2**62),
        ("freq", np.nan),
        ("freq_change", 1e300),
        ("amp", np.inf),
        ("amp_change", 1e6),
        ("curve", 2),
        ("phase", np.nan),
    ],
)
def test_an_impossible_edit_is_refused_with_its_row(model, name, value, tmp_path):
    model.atoms[name][3] = value
    for use in (model.synthesize, lambda: model.save(tmp_path / "atoms.csv")):
        with pytest.raises(ValueError, match=f"^atom 3: {name} must be"):
            use()
    assert not list(tmp_path.iterdir())


def test_a_plain_array_is_no_table_of_atoms():
    with pytest.raises(ValueError, match="structured array"):
        pyrt.Model(np.zeros((3, 9)), RATE, (100,))


@pytest.mark.parametrize("shape", [(0,), (2000,), (2000, 1), (2000, 3)])
def test_save_and_load_give_the_same_model(shape, rng, tmp_path):
    model = pyrt.analyze(rng.standard_normal(shape), 44100.5, atoms=3)
    model.save(tmp_path / "atoms.csv")
    again = pyrt.Model.load(tmp_path / "atoms.csv")
    assert (again.atoms.tobytes(), again.sample_rate, again.shape) == (model.atoms.tobytes(), 44100.5, shape)
