"""A sub takes two of the note's periods, so a loop of an odd number does not join by itself."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

from pyrt._files import Reader
from pyrt._metadata import Loop, Metadata, write_metadata
from pyrt.cli import main

RATE, PERIOD = 16000, 145  # about A2
HERTZ = RATE / PERIOD


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def convert(line, periods, **fields):
    sound = sum(0.2 * np.sin(2 * np.pi * k * np.arange(periods * PERIOD) / PERIOD) / k for k in range(1, 5))
    soundfile.write("in.wav", sound, RATE, "FLOAT")
    write_metadata(Path("in.wav"), "WAV", Metadata(**fields), RATE, len(sound))
    command, *flags = line.split()
    assert main([command, "in.wav", "out.wav", *flags]) == 0
    with Reader("out.wav") as reader:
        return soundfile.read("out.wav")[0], reader.metadata()


def assert_a_steady_sub(loop, hertz, cents):
    held = np.tile(loop, 2 + 2 * RATE // len(loop))
    spectrum, hz = np.fft.fft(held), np.fft.fftfreq(len(held), 1 / RATE)
    sub = 2 * np.fft.ifft(spectrum * (abs(hz - hertz / 2) < hertz / 4))
    assert abs(sub).min() > max(0.1, 0.9 * abs(sub).max())
    found = np.angle(sub[1:] / sub[:-1]) * RATE / (2 * np.pi)
    assert abs(1200 * np.log2(found / (hertz / 2))).max() < cents
    assert abs(np.diff(held, 2)).max() < 1.5 * 0.2 * 10 * (2 * np.pi * hertz / RATE) ** 2


@pytest.mark.parametrize(("start", "periods"), [(8000, 1), (8000, 7), (8000, 41), (500, 41), (500, 71)])
@pytest.mark.parametrize(("line", "pitch"), [("render", 0), ("stretch --factor 1.3 --pitch 2", 2)])
def test_a_sustain_loop_holds_whole_periods_of_the_sub_and_the_root_stays(line, pitch, start, periods):
    y, meta = convert(f"{line} --sub 1", 160, root=45, loops=[Loop(start, start + periods * PERIOD)])
    assert meta.root == 45 + pitch
    assert_a_steady_sub(y[meta.loops[0].start : meta.loops[0].end], HERTZ * 2 ** (pitch / 12), cents=10)


@pytest.mark.parametrize(("periods", "cents"), [(160, 5), (161, 40)])
def test_a_whole_file_joins_as_a_loop(periods, cents):
    y, _ = convert("render --sub 1 --loop", periods)
    assert len(y) == periods * PERIOD
    assert_a_steady_sub(y, HERTZ, cents)


@pytest.mark.parametrize(
    ("flags", "root"),
    [
        ("", 45),
        ("--pitch 3 --mix 0.8", 48),
        ("--pitch -12 --pitch-below-hz 60", 45),
        ("--pitch -12 --mix 0.4", 45),
        ("--pitch 12 --mix 0.4", 45),
        ("--pitch 12 --mix 0.7", 57),
        ("--pitch 12 --pitch-below-hz 60", 45),
    ],
)
@pytest.mark.parametrize("added", ["--sub 2", "--harmonics 2"])
def test_what_is_added_does_not_move_the_root(added, flags, root):
    assert convert(f"render {added} {flags}", 60, root=45)[1].root == root
