"""SDIF files: our own, other programs', and damaged ones."""

import base64
import gc
import importlib.util  # noqa: F401  (loristrck uses it without importing it)
import os
import struct
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import pyrt
from pyrt._tracks.files import sdif, sdif_frames

from support import error_db, sonic_pi

HEADER = b"SDIF" + struct.pack(">III", 8, 3, 1)
# Written by release 0.1.0. Never replace it: every later release must read it.
VERSION_1 = """
U0RJRgAAAAgAAAADAAAAATFOVlQAAACY/+/////////////9AAAAATFOVlQAAAMBAAAAcwAAAAFweXJ0X3RyYWNrcwkxClNhbXBsaW5nUmF0
ZQk0ODAwMApweXJ0X2hvcAk0ODAuMApweXJ0X3NhbXBsZXMJMjAwMApweXJ0X2NoYW5uZWxzCTIKcHlydF9kaW1lbnNpb25zCTIKcHlydF9m
cmFtZXMJNQoAAAAAAAAxVFJDAAAAQD+EeuFHrhR7AAAAAQAAAAExVFJDAAAACAAAAAEAAAAEP/AAAAAAAABAS4AAAAAAAD/gAAAAAAAAAAAA
AAAAAAAxVFJDAAAAQD+UeuFHrhR7AAAAAAAAAAExVFJDAAAACAAAAAEAAAAEQAAAAAAAAABAW4AAAAAAAD/AAAAAAAAAwAAAAAAAAAAxVFJD
AAAAQD+UeuFHrhR7AAAAAQAAAAExVFJDAAAACAAAAAEAAAAEP/AAAAAAAABATAAAAAAAAD/QAAAAAAAAP/AAAAAAAAAxVFJDAAAAID+euFHr
hR64AAAAAAAAAAExVFJDAAAACAAAAAAAAAAEMVRSQwAAACA/nrhR64UeuAAAAAEAAAABMVRSQwAAAAgAAAAAAAAABA==
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "tracks.sdif"


@pytest.fixture
def pysdif():
    return pytest.importorskip("pysdif", reason="pysdif3 has no wheel for this platform")


@pytest.fixture
def loris():
    return pytest.importorskip("loristrck", reason="loristrck has no wheel for this platform")


def matrix(rows, signature=b"1TRC", width=8):
    table = np.array(rows, f">f{width}", ndmin=2) if len(rows) else np.empty((0, 4))
    return signature + struct.pack(">III", width, *table.shape) + table.tobytes() + bytes(-table.nbytes % 8)


def frame(seconds, *matrices, signature=b"1TRC", stream=0):
    body = struct.pack(">dII", seconds, stream, len(matrices)) + b"".join(matrices)
    return signature + struct.pack(">I", len(body)) + body


def loaded(path, *frames):
    path.write_bytes(HEADER + b"".join(frames))
    return pyrt.Tracks.load(path)


def random_tracks(rng, shape=(9000, 2), rate=48000, hop=557, starts=(0, 40), count=12):
    partials = [
        pyrt.Partial(
            int(rng.integers(*starts)),
            rng.uniform(20, 9000, n),
            rng.uniform(0, 1, n),
            rng.uniform(-3, 3, n),
            int(rng.integers(shape[1])) if shape[1:] else 0,
        )
        for n in rng.integers(1, 9, count)
    ]
    return pyrt.Tracks(partials, rate, hop, shape)


def plain(tracks):
    partials = [(p.start, p.channel, *(values.tolist() for values in p[1:4])) for p in tracks.partials]
    return tracks.sample_rate, tracks.hop, tracks.shape, partials


def glide(t):
    """Frequency, amplitude and phase."""
    return 200 + 300 * t, 0.5 - 0.2 * t, 1 + 2 * np.pi * (200 * t + 150 * t**2)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"shape": (9000,), "rate": 44100.5, "hop": 100 / 3},
        {"shape": (9000, 1), "hop": 1},
        {"shape": (5, 8), "count": 3},
        {"shape": (0, 2), "count": 0},
        {"starts": (-(2**31), 2**31)},
        {"starts": (-5, 0), "hop": 48000},
    ],
)
def test_saved_tracks_load_back_exactly(options, path, rng):
    tracks = random_tracks(rng, **options)
    tracks.save(path)
    assert plain(pyrt.Tracks.load(path)) == plain(tracks)


def test_a_file_of_version_1_loads(path):
    path.write_bytes(base64.b64decode(VERSION_1))
    partials = [(1, 1, [55, 56], [0.5, 0.25], [0, 1]), (2, 0, [110], [0.125], [-2])]
    assert plain(pyrt.Tracks.load(path)) == (48000, 480, (2000, 2), partials)


def test_saving_and_loading_need_no_numba(path):
    code = (
        "import pyrt, sys;"
        "pyrt.Tracks([pyrt.Partial(0, [50], [1], [0])], 48000, 480, (9,)).save(sys.argv[1]);"
        "assert len(pyrt.Tracks.load(sys.argv[1])) == 1 and 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code, path], check=True)


def test_a_failed_save_leaves_the_older_file(path, rng, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    path.write_bytes(b"older")
    tracks = random_tracks(rng)
    monkeypatch.setattr(sdif_frames, "float_frame", full)
    with pytest.raises(OSError, match=r"cannot write .*No space"):
        tracks.save(path)
    tracks.partials[1].freq[0] = np.nan
    with pytest.raises(ValueError, match="partial 1: freq"):
        tracks.save(path)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [b"older"]


@pytest.mark.parametrize("width", [4, 8])
def test_extra_columns_and_unknown_frames_and_matrices_are_skipped(width, path):
    other = matrix([[np.nan, 1, 2]], b"XABC", 4)
    frames = [
        frame(k / 100, other, matrix([[7, 100 + k, 0.5, k, np.nan]], width=width), other, stream=5)
        + frame(k / 100, matrix([[1, 2]], b"1FQ0"), signature=b"1FQ0")
        for k in (1, 2)
    ]
    assert plain(loaded(path, *frames)) == (44100, 441, (1323,), [(1, 0, [101, 102], [0.5, 0.5], [1, 2])])


@pytest.mark.parametrize("between", [[], [matrix([])], [matrix([[2, 900, 1, 1]])]])
def test_an_index_that_returns_after_a_gap_is_a_new_partial(between, path):
    point = [matrix([[1, 100, 1, 1]])]
    frames = [frame(k / 100, *(between if k == 2 else point)) for k in range(5)]
    assert [(p.start, p.end) for p in loaded(path, *frames).partials if p.freq[0] == 100] == [(0, 2), (3, 5)]


def test_streams_become_channels_and_may_share_indices(path):
    frames = [frame(k / 100, matrix([[1, 100 * s, 1, 1]]), stream=s) for k in range(3) for s in (9, 4)]
    found = [(p.channel, p.freq.tolist()) for p in loaded(path, *frames).partials]
    assert found == [(0, [400] * 3), (1, [900] * 3)]


def test_the_default_rate_holds_the_highest_partial(path):
    assert loaded(path, frame(0, matrix([[1, 30000, 1, 1]]))).sample_rate == 96000


@pytest.mark.parametrize("kind", ["irregular", "offset", "sparse", "rbep"])
def test_points_off_the_grid_keep_their_sound(kind, path, rng):
    times = {"offset": np.arange(0.0033, 1, 0.01), "sparse": [0, 0.5, 1]}.get(
        kind, np.cumsum(rng.uniform(0.002, 0.018, 110))
    )
    frames = [
        frame(t - late, matrix([[0, *glide(t), 0.3, late]], b"RBEP"), signature=b"RBEP")
        + frame(t, signature=b"RBEP")
        if kind == "rbep"
        else frame(t, matrix([[1, *glide(t)]]))
        for t, late in zip(times, rng.uniform(0, 0.002, len(times)), strict=True)
    ]
    tracks = loaded(path, *frames)
    assert len(tracks) == 1
    middle = np.arange(8000, 35000)
    _, amp, phase = glide(middle / 44100)
    assert error_db(tracks.synthesize()[middle], amp * np.cos(phase)) < -60


def test_missing_phases_follow_from_the_frequency(path):
    tracks = loaded(path, *(frame(k / 100, matrix([[1, 123]])) for k in range(20)))
    assert error_db(tracks.synthesize()[:8000], np.cos(2 * np.pi * 123 * np.arange(8000) / 44100)) < -60


def test_pysdif_reads_our_file(pysdif, path, rng):
    class Reader(pysdif.SdifFile):
        def add_predefined_frametype(self, signature):
            """pysdif3 1.0.1 raises a TypeError here on opening any 1TRC file, even one that it wrote."""

    tracks = random_tracks(rng)
    tracks.save(path)
    file = Reader(str(path))
    assert float(file.get_NVTs()[0][b"SamplingRate"]) == 48000
    found = [
        (f.time, f.id, *row)
        for f in file
        for m in f
        if m.signature == b"1TRC"
        for row in m.get_data().tolist()
    ]
    del file
    gc.collect()  # the file must go before its class does
    assert found == sorted(
        ((p.start + i) * 557 / 48000, p.channel, index, p.freq[i], p.amp[i], p.phase[i])
        for index, p in enumerate(tracks.partials, 1)
        for i in range(len(p.freq))
    )


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_we_read_what_pysdif_writes(dtype, pysdif, path):
    file = pysdif.SdifFile(str(path), "w")
    file.add_NVT({"creator": "another program", "SamplingRate": "32000"})
    file.add_predefined_frametype("1TRC")
    for k in range(3):
        file.new_frame_one_matrix("1TRC", k / 125, "1TRC", np.array([[4, 100 + k, 0.5, k]], dtype))
    file.close()
    assert plain(pyrt.Tracks.load(path)) == (
        32000,
        256,
        (768,),
        [(0, 0, [100, 101, 102], [0.5] * 3, [0, 1, 2])],
    )


def test_loris_reads_whole_partials_from_both_channels(loris, path, rng):
    tracks = random_tracks(rng)
    tracks.save(path)
    found, _ = loris.read_sdif(str(path))
    for theirs, p in zip(found, tracks.partials, strict=True):
        ours = np.column_stack([np.arange(p.start, p.end) * tracks.hop_seconds, *p[1:4]])
        np.testing.assert_allclose(theirs[:, :4], ours, rtol=1e-12)


@pytest.mark.filterwarnings("ignore:.*row_stack:DeprecationWarning")
@pytest.mark.parametrize("writer", ["loris RBEP", "loris 1TRC", "loristrck RBEP"])
def test_a_loris_analysis_gives_back_its_recording(writer, loris, path):
    audio, rate = sonic_pi("bass_thick_c")
    x = audio[: 2 * rate, 0].astype(np.float64)
    partials = loris.analyze(x, rate, 30, windowsize=60, ampfloor=-70)
    if writer == "loristrck RBEP":
        loris.write_sdif(partials, str(path))
    else:
        loris._core._write_sdif(partials, outfile=str(path), labels=None, rbep=writer == "loris RBEP")
    ours = replace(pyrt.Tracks.load(path), shape=x.shape).synthesize()
    assert error_db(ours, x) < -12
    # Loris does not follow the phases, so only its level compares. Its noise is turned off.
    theirs = loris.synthesize([p * [1, 1, 1, 1, 0] for p in partials], rate)
    assert np.std(ours) == pytest.approx(np.std(theirs[: len(x)]), rel=0.02)


POINT = matrix([[1, 100, 1, 0]])
DAMAGED = {
    "not an SDIF file": b"RIFF" + bytes(40),
    "SDIF version 9": b"SDIF" + struct.pack(">III", 8, 9, 1),
    "no 1TRC or RBEP frames": HEADER,
    "no frame starts at byte 16": HEADER + bytes(64),
    "claims 2,147,483,672": HEADER + b"1TRC" + struct.pack(">IdII", 2**31, 0, 0, 0),
    "claims 17,179,869,224": HEADER + b"1TRC" + struct.pack(">IdII", 16, 0, 0, 2**30),
    "claims 34,359,738,424": HEADER + frame(0, b"1TRC" + struct.pack(">III", 8, 2**30, 4)),
    "no column of frequencies": HEADER + frame(0, b"1TRC" + struct.pack(">III", 8, 2**24, 0)),
    "not floats": HEADER + frame(0, b"1TRC" + struct.pack(">III", 0x104, 1, 4) + bytes(16)),
    "time or a value is NaN": HEADER + frame(np.nan, POINT),
    "NaN or infinite": HEADER + frame(0, matrix([[1, 100, np.inf, 0]])),
    "frequency must be from 0": HEADER + frame(0, matrix([[1, -100, 1, 0]])),
    "300 s is out of range": HEADER + frame(0, POINT) + frame(1e300, POINT),
    "on a regular grid": HEADER + b"".join(frame(t, matrix([[i, 9] for i in range(9)])) for t in (0, 2e4)),
    "9 streams": HEADER + b"".join(frame(0, POINT, stream=s) for s in range(9)),
    "version '2'": base64.b64decode(VERSION_1).replace(b"tracks\t1", b"tracks\t2"),
    "no number for pyrt_hop": base64.b64decode(VERSION_1).replace(b"480.0", b"480,0"),
}


@pytest.mark.parametrize("cause", DAMAGED)
def test_a_damaged_file_is_refused_with_its_name_and_the_cause(cause, path):
    path.write_bytes(DAMAGED[cause])
    with pytest.raises(ValueError, match=rf"tracks\.sdif: .*{cause}"):
        pyrt.Tracks.load(path)


def test_a_missing_file_is_named(path):
    with pytest.raises(FileNotFoundError, match=r"cannot read .*tracks\.sdif"):
        pyrt.Tracks.load(path)


def test_an_oversized_file_is_refused_unread(path):
    path.write_bytes(HEADER)
    os.truncate(path, 2**31 + 1)
    with pytest.raises(ValueError, match="larger than 2 GiB"):
        pyrt.Tracks.load(path)
    path.unlink()


@pytest.mark.parametrize("limit", ["POINTS", "PARTIALS", "FRAMES"])
def test_a_limit_holds_for_saving_as_for_loading(limit, path, rng, monkeypatch):
    tracks = random_tracks(rng)
    tracks.save(path)
    for module in sdif, sdif_frames:
        monkeypatch.setattr(module, f"MAX_{limit}", 5, raising=False)
    for action in tracks.save, pyrt.Tracks.load:
        with pytest.raises(ValueError, match=f" 5 {limit.lower()}"):
            action(path)


def test_our_file_is_refused_wherever_it_is_cut(path):
    whole = base64.b64decode(VERSION_1)
    for size in range(len(whole)):
        path.write_bytes(whole[:size])
        with pytest.raises(ValueError, match=r"truncated|not an SDIF|no 1TRC"):
            pyrt.Tracks.load(path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("own", [True, False])
def test_a_mutated_file_loads_or_gets_one_line(own, path):
    rng = np.random.default_rng(8)
    frames = (
        frame(t, matrix([[1, *glide(t), 0, t / 9]], b"RBEP", 4), signature=b"RBEP") for t in rng.random(6)
    )
    whole = base64.b64decode(VERSION_1) if own else HEADER + b"".join(frames)
    words = [
        bytes(4),
        b"\xff" * 4,
        b"\x7f\xef\xff\xff",
        b"\x7f\x80\0\1",
        b"\x80\0\0\0",
        b"\0\0\0\1",
        b"\x41\0\0\0",
    ]
    refused = 0
    for _ in range(1500):
        data = bytearray(whole)
        for at in rng.integers(len(data), size=rng.integers(1, 4)):
            if rng.random() < 0.5:
                data[at] = rng.integers(256)
            else:
                data[at // 4 * 4 : at // 4 * 4 + 4] = words[rng.integers(len(words))]
        path.write_bytes(data)
        try:
            pyrt.Tracks.load(path)
        except ValueError as error:
            assert str(error).startswith(f"{path}: ") and str(error).isprintable()
            refused += 1
    assert 100 < refused < 1400
