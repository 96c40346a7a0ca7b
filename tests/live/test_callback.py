"""The C callback, called by hand as PortAudio would."""

import numpy as np
import pytest
from live_support import offline
from numpy.testing import assert_array_equal

import pyrt
from pyrt import _native
from pyrt._native import NULL, lib, pointer

RATE = 48000
SETTINGS = {"transient_db": 6, "noise_db": -12}


class Card:
    def __init__(self, channels, inputs, outputs, length=2**64 - 1, record_room=0):
        self.engine = pyrt.Engine(RATE, channels, **SETTINGS)
        self.outputs = outputs
        fields = {"input_channels": inputs, "output_channels": outputs}
        config = _native.new("pyrt_stream_config *", fields | {"length": length, "record_room": record_room})
        self.handle = _native.create(
            lib.pyrt_stream_create, lib.pyrt_stream_destroy, self.engine._handle, config
        )

    def play(self, block, status=0):
        out = np.full((len(block), self.outputs), np.nan, np.float32)
        assert (
            lib.pyrt_stream_callback(pointer(block), pointer(out), len(block), NULL, status, self.handle) == 0
        )
        return out

    def read(self, count):
        out = np.empty((count, self.engine.channels), np.float32)
        return out[: lib.pyrt_stream_read(self.handle, pointer(out), count)]

    @property
    def stats(self):
        return lib.pyrt_stream_statistics(self.handle)


def noise(rng, length, channels):
    return rng.uniform(-0.5, 0.5, (length, channels)).astype(np.float32)


@pytest.mark.parametrize(("channels", "inputs", "outputs"), [(2, 2, 2), (2, 1, 2), (1, 1, 2), (3, 3, 3)])
def test_blocks_of_any_size_give_the_offline_samples_on_every_output(rng, channels, inputs, outputs):
    audio = noise(rng, 9000, inputs)
    card = Card(channels, inputs, outputs)
    out = np.concatenate([card.play(block) for block in np.split(audio, [1, 1, 130, 643, 5000])])
    expected = offline(np.broadcast_to(audio, (9000, channels)), RATE, **SETTINGS)
    assert_array_equal(out, np.broadcast_to(expected, out.shape))
    assert card.stats.peak == np.abs(expected).max()
    assert 0 < card.stats.mean_load <= card.stats.peak_load < np.inf
    assert card.stats.peak_block in (1, 129, 513, 4357, 4000)


def test_the_output_falls_silent_at_the_exact_length(rng):
    audio = noise(rng, 6000, 2)
    card = Card(2, 2, 2, length=4321)
    out = np.concatenate([card.play(block) for block in np.split(audio, 6)])
    assert_array_equal(out[:4321], offline(audio[:4321], RATE, **SETTINGS))
    assert not out[4321:].any()
    assert card.stats.samples == 4321


def test_each_of_portaudios_four_faults_is_an_xrun_and_priming_is_not(rng):
    card = Card(1, 1, 1)
    for status in 0, 1, 2, 4, 8, 1 | 4, 16:
        card.play(noise(rng, 64, 1), status)
    assert card.stats.xruns == 5


def test_the_ring_wraps_and_when_full_loses_the_recording_but_not_the_sound(rng):
    audio = noise(rng, 30 * 300, 2)
    expected = offline(audio, RATE, **SETTINGS)
    card = Card(2, 2, 2, record_room=1000)
    for start in range(0, 7500, 300):
        card.play(audio[start : start + 300])
        assert_array_equal(card.read(999), expected[start : start + 300])
    out = np.concatenate([card.play(block) for block in np.split(audio[7500:], 5)])
    assert_array_equal(out, expected[7500:])
    assert_array_equal(card.read(2000), expected[7500:8400])
    assert card.stats.unrecorded == 600
