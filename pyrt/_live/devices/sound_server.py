"""The rate of PipeWire or PulseAudio. Through ALSA they take any rate, so PortAudio cannot tell theirs."""

import os
import re
import subprocess

# The ALSA devices that lead to a sound server, where one runs.
ALSA_NAMES = "default", "pipewire", "pulse"
_PATIENCE_SECONDS = 1.0


def server_rate_hz() -> float | None:
    """None if no server answers."""
    settings = ask("pw-metadata", "--name", "settings")
    for key in "force-rate", "rate":
        if found := re.search(rf"key:'clock\.{key}' value:'([1-9]\d*)'", settings):
            return float(found[1])
    found = re.search(r"^Default Sample Specification: .* ([1-9]\d*)Hz", ask("pactl", "info"), re.MULTILINE)
    return float(found[1]) if found else None


def ask(*command: str) -> str:
    """What a tool prints, which is nothing if it is missing or hangs."""
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            env=os.environ | {"LC_ALL": "C"},
            timeout=_PATIENCE_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return done.stdout.decode(errors="replace")
