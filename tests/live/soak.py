"""Run `pyrt run` for a long time on a private jackd, under seeded OSC traffic, and check what it did.

It has a sidechain, a subscriber to its notes, and a client of its panel that stays connected. Afterwards the
same changes are replayed, which tells the engine's own worst block from the system's interruptions.
Needs Linux, jackd2, libportaudio2 and sonic-pi-samples. The recording takes 21 MB a minute until the end.
"""

import argparse
import json
import os
import random
import re
import signal
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pytest
import soundfile
from jack_support import RATE, Server
from live_support import PATIENCE_SECONDS, OscClient, bundle, message, read, running
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from pyrt import Engine
from pyrt._bench.replay import own_peak_load
from pyrt._params import PARAMS
from pyrt._transcribe.line import line_of
from pyrt.cli._display import own_load_line

from support import sonic_pi_path

DATAGRAMS_A_SECOND = 200
WARM_UP_SECONDS = 10
MAX_GROWTH_MB = 5
MAX_SILENCE = 64  # samples in a row
# The most that the gains can give, and 12 dB for stems that are larger than their sum.
MAX_GAIN_DB = PARAMS["tone_db"].maximum + PARAMS["output_db"].maximum + 12
LAST = {name: param.default for name, param in PARAMS.items()} | {"output_db": -6.0}
TAIL_SECONDS = 2


def change(rng, made=None):
    """A message that sets any parameter. Its value is noted in `made`."""
    param = rng.choice(list(PARAMS.values()))
    position = rng.random()
    if param.name in ("noise_db", "rest_db"):  # never silent, so that silence in the take is a fault
        position = 0.1 + 0.9 * position
    value = param.typed(param.from_norm(position))
    if made is not None:
        made[param.name] = value
    if rng.random() < 0.5:
        return message(f"/pyrt/{param.name}/norm", position)
    return message(f"/pyrt/{param.name}", value)


def datagram(rng, made):
    """Some traffic, with the numbers of messages in it that must be taken and ignored."""
    kind = rng.random()
    if kind < 0.7:
        return change(rng, made), 1, 0
    if kind < 0.9:
        count = rng.randint(1, 8)
        soon = int((time.time() + 2_208_988_800 + rng.uniform(0, 0.2)) * 2**32) % 2**64
        return bundle(*(change(rng, made) for _ in range(count)), time_tag=rng.choice([1, soon])), count, 0
    garbage = [
        b"?" + rng.randbytes(rng.randrange(200)),
        change(rng)[:-1],
        bundle(change(rng))[:-2],
        message(f"/nowhere/{rng.random()}", 1),
        message("/pyrt/mix", float("nan")),
        message("/pyrt/pitch", "high"),
    ]
    return rng.choice(garbage), 0, 1


def footprint(pid):
    """Resident megabytes, threads and open files."""
    status = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    return int(status["VmRSS"].split()[0]) / 1024, int(status["Threads"]), len(os.listdir(f"/proc/{pid}/fd"))


def send_traffic(process, port, seconds, rng):
    """Returns counts of messages, the footprint of each second, the values at the end, the changes with
    their times, and the note events."""
    counts, footprints, changes, events = Counter(), [], [], []
    with OscClient(port) as client, OscClient(port) as subscriber:
        subscriber.send("/pyrt/subscribe")
        subscriber.socket.setblocking(False)
        began = time.monotonic()
        while (elapsed := time.monotonic() - began) < seconds:
            changes.append((elapsed, made := {}))
            packet, taken, ignored = datagram(rng, made)
            client.socket.send(packet)
            counts.update(datagrams=1, taken=taken, ignored=ignored)
            with suppress(BlockingIOError):
                while True:
                    address, *arguments = subscriber.receive()
                    counts[address] += 1
                    if address == "/pyrt/event/note":
                        events.append(arguments)
            if elapsed > WARM_UP_SECONDS + len(footprints):
                footprints.append(footprint(process.pid))
            time.sleep(max(0, counts["datagrams"] / DATAGRAMS_A_SECOND - elapsed))
        time.sleep(0.5)  # for the dated bundles
        for name, value in LAST.items():
            client.send(f"/pyrt/{name}", value)
        last = {name: client.ask(f"/pyrt/{name}") for name in LAST}
        counts["taken"] += 1 + 2 * len(LAST)
    time.sleep(TAIL_SECONDS)
    return counts, footprints, last, changes, events


def open_panel(process):
    """A connection to the panel, whose address is the next line printed."""
    port = re.search(r":(\d+)/", process.stdout.readline())[1]
    return connect(f"ws://127.0.0.1:{port}/panel", proxy=None)


def watch_panel(panel):
    """Read until the stream ends. Returns the greeting, the number of views, and when the last one came."""
    hello, views, latest = json.loads(panel.recv(PATIENCE_SECONDS)), 0, 0.0
    with suppress(ConnectionClosed):
        for received in panel:
            if isinstance(received, bytes):
                views, latest = views + 1, time.monotonic()
    return hello, views, latest


def scan(take):
    """The peak, which is NaN if any sample is, and the longest run of silence after the first sound."""
    peak, longest, latest, start = 0.0, 0, None, 0
    for block in soundfile.blocks(take, 1 << 18, dtype="float32"):
        peak = np.maximum(peak, np.abs(block).max())
        sounding = start + np.flatnonzero(block.any(axis=1))
        if len(sounding):
            longest = max(longest, np.diff(sounding, prepend=latest or sounding[0]).max() - 1)
            latest = sounding[-1]
        start += len(block)
    return float(peak), int(max(longest, start - 1 - (latest or 0)))


def tail_error(take, loop):
    """At the last settings the output is the loop at a known gain. A lost sample puts it out of step."""
    length = soundfile.info(take).frames
    tail = soundfile.read(take, start=length - RATE // 2)[0]
    places = np.arange(length - len(tail), length) - Engine(RATE).latency
    return np.abs(tail - 10 ** (LAST["output_db"] / 20) * loop[places % len(loop)]).max()


def are_whole_notes(events):
    """Whether starts and ends take turns on each key."""
    sounding = set()
    for note, velocity in events:
        if (note in sounding) == bool(velocity):
            return False
        sounding ^= {note}
    return True


def own_load(loop, key, changes, length, period):
    """With the notes followed, as they were for the subscriber."""
    engine = Engine(RATE, 2)
    return own_peak_load(engine, loop, key, changes, length, period, engine._events.reader().read)


def last_note_seconds(take):
    """When the last note starts, for one transcriber that hears the whole take."""
    notes = line_of(soundfile.blocks(take, 1 << 18, dtype="float32"), RATE, 2, kicks=False)
    return notes["start"].max(initial=0)


def soak(seconds, seed, period, take):
    """Print the readings, and return whether every check passed."""
    source, sidechain = sonic_pi_path("loop_amen_full"), sonic_pi_path("bd_haus")
    flags = "--device", "system", "--input", source, "--record", take
    flags += "--sidechain", sidechain, "--panel", 0
    with (
        closing(Server("soak", mode="-R", period=period)) as server,
        ThreadPoolExecutor(2) as pool,
        running(*flags, env=server.env) as (process, port),
        open_panel(process) as panel,
    ):
        err = pool.submit(process.stderr.readlines)
        watched = pool.submit(watch_panel, panel)
        counts, footprints, last, changes, events = send_traffic(process, port, seconds, random.Random(seed))
        ended = time.monotonic()
        process.send_signal(signal.SIGINT)
        status = process.wait(PATIENCE_SECONDS)
        summary = process.stdout.read()
        surprises = [
            line for line in err.result() if not re.match("pyrt: warning: (OSC: ign|shedding)", line)
        ]
        surprises += [line for line in err.result() if "internal error" in line]
    print(summary, *surprises, sep="", end="")
    if "Shed" not in summary:
        print("Shed     never")
    if status:
        print(f"FAILED   exit status {status}")
        return False

    loop, length = read(source), soundfile.info(take).frames
    own = own_load(loop, read(sidechain).mean(axis=1), changes, length, period)
    print(own_load_line(own, float(re.search(r"([\d.]+)% worst block", summary)[1]) / 100))
    unchanged = set(PARAMS).difference(*(made for _, made in changes))
    last_note = last_note_seconds(take)
    peak, silence = scan(take)
    error, meters = tail_error(take, loop), counts["/pyrt/meter/load"]
    memory, threads, files = zip(*footprints, strict=True)
    messages = f"{counts['taken']} taken, {counts['ignored']} ignored"
    hello, views, latest_view = watched.result()
    checks = {
        f"unexpected lines on stderr: {len(surprises)}": not surprises,
        f"recorded {length / RATE:.2f} s, all that was played": f"Played   {length / RATE:.2f} s" in summary,
        f"played at least 90% of {seconds:g} s": length / RATE > 0.9 * seconds,
        f"finite and bounded: peak {peak:.1f}": peak < np.abs(loop).max() * 10 ** (MAX_GAIN_DB / 20),
        f"longest silence: {silence} samples": silence <= MAX_SILENCE,
        f"in step with the loop at the end: error {error:.1e}": error < 1e-4,
        f"memory: {memory[0]:.1f} MB, at most {max(memory):.1f} MB": max(memory) - memory[0] < MAX_GROWTH_MB,
        f"threads: {threads[0]}, at most {max(threads)}": max(threads) == threads[0],
        f"open files: {files[0]}, at most {max(files)}": max(files) == files[0],
        f"every OSC message counted: {messages}": messages in summary,
        f"meter readings to the subscriber: {meters}": meters > 10 * seconds,
        f"note events to the subscriber, in pairs: {len(events)}": events and are_whole_notes(events),
        f"a transcriber finds notes in the take until {last_note:.1f} s": last_note > length / RATE - 10,
        f"the engine's own worst block is within its period: {own:.1%}": own < 1,
        f"parameters that were never changed: {len(unchanged)}": not unchanged,
        "the stream has a sidechain": hello["info"]["sidechain"],
        f"views to the panel, until the end: {views}": views > 10 * seconds and latest_view > ended - 1,
        "every parameter holds its last value": last == LAST,
    }
    for words, passed in checks.items():
        print("ok      " if passed else "FAILED  ", words)
    return all(checks.values())


def main():
    parser = argparse.ArgumentParser(prog="make soak ARGS=", description=__doc__)
    parser.add_argument("minutes", nargs="?", type=float, default=20, help="(default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--period", type=int, default=256, help="jackd's, in samples (default: %(default)s)")
    args = parser.parse_args()
    if not 60 * args.minutes > WARM_UP_SECONDS + 1:
        parser.error("give at least 0.2 minutes")
    print(f"Soak     {args.minutes:g} min, seed {args.seed}, period {args.period} at {RATE} Hz", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        try:
            return 0 if soak(60 * args.minutes, args.seed, args.period, Path(folder, "take.wav")) else 1
        except (pytest.skip.Exception, OSError) as error:
            return f"FAILED   {error}"


if __name__ == "__main__":
    sys.exit(main())
