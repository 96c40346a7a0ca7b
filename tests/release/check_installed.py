"""The installed package, and the VST3s in the folder PYRT_VST3, on any system."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pedalboard
import pytest
import soundfile

import pyrt


def test_the_demo_plays(tmp_path):
    demo = [sys.executable, *"-m pyrt demo --device virtual --seconds 2".split()]
    subprocess.run(demo, cwd=tmp_path, check=True, timeout=120)
    assert 0.05 < abs(soundfile.read(tmp_path / "out" / "demo.wav")[0]).max() <= 1


@pytest.mark.parametrize(("layout", "channels"), [("mono", 1), ("stereo", 2)])
def test_a_vst3_treats_a_kick_as_the_package_does(layout, channels):
    time = np.arange(24000) / 48000
    kick = 0.5 * np.exp(-time / 0.1) * np.sin(2 * np.pi * (50 * time - 2 * np.exp(-time / 0.02)))
    audio = np.float32(np.outer(kick, np.ones(channels)))
    plugin = pedalboard.load_plugin(str(Path(os.environ["PYRT_VST3"]) / f"pyrt-{layout}.vst3"))
    plugin.parameters["tone_db"].raw_value = 0.5
    expected = pyrt.render(audio, 48000, tone_db=-33)  # the middle of the fader
    assert abs(plugin(audio.T.copy(), 48000).T - expected).max() < 1e-3
