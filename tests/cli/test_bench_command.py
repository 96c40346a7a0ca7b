"""`pyrt bench`: its arithmetic on made-up timings, and the shape of real runs."""

import json
import re
from itertools import product

import numpy as np
import pytest
import soundfile

import pyrt
from pyrt._bench import block_times, grid
from pyrt._bench.figures import Row, Setup, cost_of, smallest_safe
from pyrt._bench.timing import Timing, time_run
from pyrt._native import lib
from pyrt.cli import main

from support import ROOT, kick_and_bass

ONE_SETUP = ["--method", "pursuit", "--frame", 512, "--atoms", 8, "--seconds", 0.1]


def bench(capsys, *words):
    status = main(["bench", *map(str, words)])
    return status, *capsys.readouterr()


def timed(seconds, instructions=None, cycles=None):
    return Timing(np.array(seconds, float), instructions, cycles)


def make_up(monkeypatch, seconds, **counts):
    """Let every block take `seconds`. Returns the (engine, audio, sidechain) of each run."""
    runs = []

    def made_up(engine, audio, block, sidechain):
        runs.append((engine, audio, sidechain))
        return timed([seconds] * (len(audio) // block), **counts)

    monkeypatch.setattr(grid, "time_run", made_up)
    return runs


@pytest.mark.parametrize("channels", [None, 2])
def test_timing_feeds_the_engine_every_whole_block_and_no_more(channels):
    audio = kick_and_bass(0.1, channels)
    engine, twin = (pyrt.Engine(48000, channels or 1, noise_db=-12) for _ in range(2))
    seconds = block_times(engine, audio, 128)
    assert seconds.shape == (4800 // 128,)
    assert (seconds >= 0).all()
    twin.process(audio[: len(seconds) * 128])
    np.testing.assert_array_equal(engine.process(audio), twin.process(audio))


def test_timing_feeds_the_sidechain_in_step():
    audio = kick_and_bass(0.2, 2)
    key = audio[::-1, 0].copy()
    engine, twin, unkeyed = (pyrt.Engine(48000, 2, duck_db=12) for _ in range(3))
    assert (time_run(engine, audio, 128, key).seconds >= 0).all()
    twin.process(audio, key)
    unkeyed.process(audio)
    after = engine.process(audio)
    np.testing.assert_array_equal(after, twin.process(audio))
    assert not np.array_equal(after, unkeyed.process(audio))


def test_a_counter_counts_while_the_thread_works():
    counter = lib.pyrt_probe_counter_start(lib.PYRT_COUNT_TASK_CLOCK)
    if counter < 0:
        pytest.skip("this system does not allow perf_event_open")
    pyrt.render(kick_and_bass(0.1), 48000)
    assert lib.pyrt_probe_counter_stop(counter) > 0


def test_a_counter_that_never_started_counts_nothing():
    assert lib.pyrt_probe_counter_stop(-1) == 0


def test_the_figures_of_a_known_spread_of_times(rng):
    times = rng.permutation(np.arange(1, 2001)) * 1e-6
    cost = cost_of([timed(half, 6e8, 2e8) for half in np.split(times, 2)], period=0.002)
    assert cost.blocks == 2000
    assert cost.realtime_factor == pytest.approx(4 / 2.001)
    assert (cost.median, cost.p999, cost.worst) == pytest.approx((0.50025, 0.999, 1))
    assert (cost.mips, cost.tsc_mcycles_per_second) == pytest.approx((300, 100))


def test_the_own_worst_block_leaves_out_what_does_not_repeat():
    cost = cost_of([timed([9, 3, 1]), timed([1, 4, 7])], period=10)
    assert (cost.own_worst, cost.worst) == pytest.approx((0.3, 0.9))


@pytest.mark.parametrize(("blocks", "expected"), [(999, None), (1000, 1)])
def test_the_percentile_needs_a_thousand_blocks(blocks, expected):
    assert cost_of([timed([5] + [1] * (blocks - 1))], period=1).p999 == expected


def test_a_count_that_one_pass_lacks_is_unknown():
    assert cost_of([timed([1], 5e6), timed([1])], period=1).mips is None


@pytest.mark.parametrize(
    ("shares", "expected"),
    [((0.9, 0.5, 0.2), 128), ((0.4, 0.2, 0.1), 64), ((0.4, 0.6, 0.2), 256), ((0.4, 0.4, 0.51), None)],
)
def test_a_block_is_safe_within_half_its_period_if_all_larger_ones_are(shares, expected):
    rows = [
        Row(Setup("pursuit", 1024, 32), block, 0, cost_of([timed([share])], period=1))
        for block, share in zip((64, 128, 256), shares, strict=True)
    ]
    safe = smallest_safe(rows)
    assert (safe and safe.block) == expected


def test_the_json_has_a_row_for_each_combination_and_only_documented_keys(capsys):
    lists = "--method", "peaks", "joint", "--frame", 256, 512, "--atoms", 4, "--block", 128, 64, 64
    status, out, err = bench(
        capsys, *lists, "--sample-rate", 16000, "--levels", 2, "--channels", 3, "--seconds", 0.2, "--json"
    )
    report = json.loads(out)
    assert (status, err, report["format"], report["version"]) == (0, "", "pyrt-bench", 1)
    assert (report["sample_rate"], report["channels"], report["settings"]) == (16000, 3, {"levels": 2})
    found = [(row["method"], row["frame"], row["block"]) for row in report["rows"]]
    assert found == list(product(["peaks", "joint"], [256, 512], [64, 128]))
    for row in report["rows"]:
        assert row["blocks"] == 4 * (3200 // row["block"])
        assert (
            row["latency"] == pyrt.Engine(16000, frame=row["frame"], method=row["method"], levels=2).latency
        )
        assert max(row["median"], row["dearest"]) <= row["worst"]
    page = (ROOT / "docs" / "reference" / "measuring.md").read_text(encoding="utf-8")
    assert [key for key in (*report, *report["machine"], *report["rows"][0]) if f"`{key}`" not in page] == []


def test_the_default_grid_starts_at_the_engines_defaults_and_fills_every_percentile(capsys, monkeypatch):
    make_up(monkeypatch, 0.001)
    report = json.loads(bench(capsys, "--json")[1])
    engine = pyrt.Engine(48000)
    usual = {"method": engine.method, "frame": engine.frame, "atoms": engine.params["atoms"]}
    assert report["recommended"][0] == usual | {"block": 128}  # 1 ms is half of 96 samples
    assert all(row["p999"] for row in report["rows"])


@pytest.mark.parametrize(
    ("counts", "title", "cell"),
    [
        ({"instructions": 3e7, "cycles": 1e7}, "MIPS", "300.0"),
        ({"cycles": 1e7}, "Mcycles/s", "100.0"),
        ({}, "MIPS", "-"),
    ],
)
def test_the_table_names_what_was_counted_and_cuts_nothing(capsys, monkeypatch, counts, title, cell):
    monkeypatch.setenv("COLUMNS", "60")
    make_up(monkeypatch, 0.0008, **counts)
    out = bench(capsys, *ONE_SETUP, "--block", 48, 96)[1]
    assert re.search(rf"^Method .* {title} *$", out, re.MULTILINE)
    assert ["*96", "2.5x", "40.0%", "-", "40.0%", "40.0%", cell] in map(str.split, out.splitlines())
    assert "--block 96 (2.0 ms)" in " ".join(out.split())
    assert "needs 1000 blocks" in out


@pytest.mark.parametrize(("words", "rows"), [("", 4), ("--atoms 8 16", 8), ("--all", 48)])
def test_the_answer_comes_first_and_the_table_is_short_unless_more_is_asked(capsys, monkeypatch, words, rows):
    make_up(monkeypatch, 0.001)
    out = bench(capsys, "--seconds", 0.1, *words.split())[1]
    assert out.startswith("Recommended for pursuit, frame 1024")
    assert len(re.findall(r" \d+\.\dx ", out)) == rows


def test_the_json_keeps_the_whole_grid_and_its_released_keys(capsys, monkeypatch):
    make_up(monkeypatch, 0.001)
    report = json.loads(bench(capsys, "--seconds", 0.1, "--json")[1])
    assert len(report["rows"]) == 48
    keys = "format version machine input sample_rate channels seconds settings rows passes safe_share"
    assert " ".join(report) == f"{keys} recommended"


def test_a_sidechain_is_made_mono_resampled_and_repeated(capsys, monkeypatch, tmp_path):
    runs = make_up(monkeypatch, 0.001)
    path = tmp_path / "kick.wav"
    soundfile.write(path, np.outer(np.hanning(1200), [0.2, 0.6]), 24000, "FLOAT")
    status, out, err = bench(capsys, *ONE_SETUP, "--sidechain", path, "--duck-db", 6, "--json")
    assert (status, err, json.loads(out)["sidechain"]) == (0, "", str(path))
    engine, _, key = runs[0]
    assert engine.params["duck_db"] == 6
    np.testing.assert_allclose(key, np.tile(0.4 * np.hanning(2400), 2), atol=0.01)


def test_ducking_without_a_sidechain_is_pointed_out(capsys, monkeypatch):
    make_up(monkeypatch, 0.001)
    assert "give --sidechain" in bench(capsys, *ONE_SETUP, "--duck-db", 6)[2]


def test_a_machine_too_slow_gets_no_recommendation(capsys, monkeypatch):
    make_up(monkeypatch, 0.1)
    assert "No block measured is safe" in bench(capsys, *ONE_SETUP)[1]
    assert json.loads(bench(capsys, *ONE_SETUP, "--json")[1])["recommended"][0]["block"] is None


def test_a_short_file_is_repeated_at_its_own_rate_with_the_settings_given(capsys, monkeypatch, tmp_path):
    runs = make_up(monkeypatch, 0.001)
    audio = kick_and_bass(0.05, 2, 44100)
    soundfile.write(tmp_path / "in.wav", audio, 44100, "FLOAT")
    assert bench(capsys, *ONE_SETUP, "--input", tmp_path / "in.wav", "--pitch", -2)[0] == 0
    engine, heard, _ = runs[0]
    assert (engine.sample_rate, engine.params["pitch"], engine.params["atoms"]) == (44100, -2, 8)
    np.testing.assert_array_equal(heard, np.vstack([audio, audio]))


@pytest.mark.parametrize(("length", "status", "words"), [(0, 1, "holds no audio"), (100, 0, "is silent")])
def test_a_file_with_no_sound_is_pointed_out(capsys, tmp_path, length, status, words):
    soundfile.write(tmp_path / "in.wav", np.zeros(length), 48000)
    found, _, err = bench(capsys, *ONE_SETUP, "--input", tmp_path / "in.wav")
    assert found == status
    assert words in err


def test_the_plot_is_written_beside_the_json(capsys, tmp_path):
    out = bench(capsys, *ONE_SETUP, "--json", "--plot", tmp_path / "cost.png")[1]
    assert json.loads(out)["rows"]
    assert (tmp_path / "cost.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("--block 64 0", 2, "block must"),
        ("--block 64,128", 2, "block must"),
        ("--frame 512 1000", 2, "frame must"),
        ("--atoms 999", 2, "atoms must"),
        ("--method pursuit best", 2, "method must"),
        ("--seconds 0.01", 2, "seconds must"),
        ("--seconds nan", 2, "seconds must"),
        ("--sample-rate 0", 2, "sample_rate must"),
        ("--channels 9", 2, "channels must"),
        ("--input in.wav --sample-rate 44100", 2, "keeps its own"),
        ("--plot cost.txt", 2, "cost.txt"),
        ("--plot missing/cost.png", 1, "folder does not exist"),
        ("--sidechain missing.wav", 1, "missing.wav"),
        ("--input missing.wav", 1, "missing.wav"),
    ],
)
def test_a_wrong_flag_gets_one_line_before_anything_is_timed(capsys, monkeypatch, words, status, cause):
    runs = make_up(monkeypatch, 0.001)
    found, out, err = bench(capsys, *words.split())
    assert (found, out, runs, err.count("\n")) == (status, "", [], 1)
    assert cause in err
