"""Real streams through ALSA on a private PipeWire."""

import signal
import subprocess
from contextlib import closing

import jack_support
import numpy as np
import pytest
import soundfile
from live_support import (
    PATIENCE_SECONDS,
    assert_one_line,
    looped,
    offline,
    read,
    recorded,
    running,
    wait_until,
)
from numpy.testing import assert_allclose, assert_array_equal
from pipewire_support import PipeWire

from support import kick_and_bass, run_pyrt, sonic_pi_path

RATE = 48000


@pytest.fixture
def server():
    with closing(PipeWire(RATE)) as server:
        yield server


@pytest.mark.parametrize(("fault", "duplex"), [(signal.SIGTERM, False), (signal.SIGKILL, True)])
def test_run_says_in_one_line_that_pipewire_has_stopped(server, tmp_path, fault, duplex):
    loop, take = kick_and_bass(channels=2), tmp_path / "take.wav"
    soundfile.write(tmp_path / "loop.wav", loop, RATE, "FLOAT")
    flags = () if duplex else ("--input", tmp_path / "loop.wav")
    with running("--device", "default", "--record", take, "--no-shed", *flags, env=server.env) as (
        process,
        _,
    ):
        wait_until(lambda: recorded(take) > 10000)
        server.process.send_signal(fault)
        assert process.wait(PATIENCE_SECONDS) == 1
        assert (
            process.stderr.read()
            == "pyrt: default has stopped; check its cable or its server and start again\n"
        )
    samples = read(take)
    assert soundfile.info(take).samplerate == RATE
    assert_array_equal(samples, offline(looped(0 * loop if duplex else loop, len(samples)), RATE))


def test_a_take_is_exact_across_a_short_freeze_and_ends_at_ctrl_c(server, tmp_path):
    loop, take = kick_and_bass(channels=2), tmp_path / "take.wav"
    soundfile.write(tmp_path / "loop.wav", loop, RATE, "FLOAT")
    flags = "--device", "default", "--input", tmp_path / "loop.wav", "--record", take, "--no-shed"
    with running(*flags, "--block", 1024, env=server.env) as (process, _):
        wait_until(lambda: recorded(take))
        server.process.send_signal(signal.SIGSTOP)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.3)
        server.process.send_signal(signal.SIGCONT)
        so_far = recorded(take)
        wait_until(lambda: recorded(take) > so_far + 10000)
        process.send_signal(signal.SIGINT)
        assert (process.wait(PATIENCE_SECONDS), process.stderr.read()) == (0, "")
    samples = read(take)
    assert_array_equal(samples, offline(looped(loop, len(samples)), RATE))


def test_a_looped_file_is_resampled_to_a_rate_that_is_forced_on_the_graph(server):
    server.tool("pw-metadata", "--name", "settings", "0", "clock.force-rate", "96000")
    flags = "--device", "default", "--osc-port", 0, "--seconds", 0.1, "--no-shed"
    result = run_pyrt("run", *flags, "--input", sonic_pi_path("bd_haus"), env=server.env)
    assert_one_line(result, 0, "resampled to 96000 Hz")
    assert "default, 96000 Hz" in result.stdout


@pytest.mark.parametrize(
    ("layout", "flags", "source", "sinks"),
    [
        ("FL FR", "--device-inputs 1", 1, (1, 2)),
        ("FL FR FC LFE RL RR SL SR", "--device-inputs 5 --device-outputs 3 4", 5, (3, 4)),
        (" ".join(f"AUX{n}" for n in range(12)), "--device-inputs 11 --device-outputs 3 4", 11, (3, 4)),
    ],
    ids=["stereo", "7.1", "12 AUX"],
)
def test_chosen_channels_are_the_cards_own(tmp_path, layout, flags, source, sinks):
    """Each input holds a level of its own, so an output's level tells what reaches it."""
    numbers = np.arange(1, len(layout.split()) + 1)
    levels, heard = numbers / 16, tmp_path / "heard.wav"
    soundfile.write(tmp_path / "levels.wav", np.tile(levels, (RATE, 1)), RATE, "FLOAT")
    flags = "--device", "default", "--channels", 1, "--no-shed", *flags.split()
    with closing(PipeWire(RATE, layout)) as server, running(*flags, env=server.env):
        server.record(heard)
        server.play(tmp_path / "levels.wav")
        samples = server.end_recording(heard)
    sounding = samples[np.abs(samples).max(axis=1) > 1e-3]
    assert_allclose(np.median(sounding, axis=0), levels[source - 1] * np.isin(numbers, sinks), atol=1e-4)


@pytest.mark.parametrize("kind", ["input", "output"])
def test_a_channel_that_the_card_lacks_is_refused(server, kind):
    result = run_pyrt("run", "--device", "default", f"--device-{kind}s", 3, 4, "--seconds", 1, env=server.env)
    assert_one_line(result, 1, f"default has no {kind} 4; it has {kind}s 1 to 2")


def test_an_alsa_input_with_a_jack_output_is_refused_for_that(server):
    with closing(jack_support.Server("mixed")) as jack:
        env = server.env | {"JACK_DEFAULT_SERVER": jack.name}
        rows = [line.split() for line in run_pyrt("devices", env=env).stdout.splitlines()]
        numbers = {row[1]: row[0] for row in rows}
        result = run_pyrt("run", "--device", f"{numbers['default']},{numbers['system']}", env=env)
    assert_one_line(result, 1, "default is on ALSA", "system on JACK", "choose both from one system")
