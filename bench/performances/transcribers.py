"""pyrt, aubio and basic-pitch, each as a function from a sound to its notes."""

import contextlib
import io
import logging
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import soundfile

import pyrt
from bench.samples import Signal

BLOCK = 128  # samples
ONSET_WINDOW, ONSET_HOP = 1024, 512  # aubio's defaults; the hop is a whole number of blocks
ONSET_THRESHOLD = 0.5  # the default takes a low note's periods for onsets
ONSET_GAP_MS = 100
YIN_WINDOW = 4096
BASS_HZ = 28, 200

# Seconds and MIDI number. Live, the time is the end of the block that gave the note. From a file, its start.
Heard = list[tuple[float, int]]
Transcriber = Callable[[Signal, int], Heard]


def live() -> dict[str, Transcriber]:
    peers = {
        "aubio, `notes`": aubio_notes,
        "aubio, quick": partial(aubio_yin, hold_s=0.005, wait_s=0.045),
        "aubio, sure": partial(aubio_yin, hold_s=0.02, wait_s=0.07),
    }
    return {"pyrt": pyrt_live} | (peers if _installed("aubio", "aubio") else {})


def files() -> dict[str, Transcriber]:
    peers = {"basic-pitch": basic_pitch, "basic-pitch, bass range": partial(basic_pitch, range_hz=BASS_HZ)}
    return {"pyrt": pyrt_file} | (peers if _installed("basic-pitch", "basic_pitch", "onnxruntime") else {})


def pyrt_live(x: Signal, rate: int) -> Heard:
    engine = pyrt.Engine(rate, channels=1)
    engine.events()  # starts the listening
    heard = []
    for now_s, block in _blocks(x, rate, BLOCK):
        engine.process(block)
        heard += [(now_s, event.note) for event in engine.events() if event.velocity]
    return heard


def pyrt_file(x: Signal, rate: int) -> Heard:
    return pyrt.transcribe(x, rate)[["start", "note"]].tolist()


def aubio_notes(x: Signal, rate: int) -> Heard:
    import aubio

    detect = aubio.notes("default", ONSET_WINDOW, ONSET_HOP, rate)
    return [(now_s, note) for now_s, block in _blocks(x, rate, ONSET_HOP) if (note := int(detect(block)[0]))]


def aubio_yin(x: Signal, rate: int, hold_s: float, wait_s: float) -> Heard:
    """A note is a pitch that holds for `hold_s`, and that differs from the last note or follows an onset.

    None is sent for `wait_s` after an onset, while the window still holds the last note.
    """
    import aubio

    pitch = aubio.pitch("yinfast", YIN_WINDOW, BLOCK, rate)
    pitch.set_unit("midi")
    onset = aubio.onset("hfc", ONSET_WINDOW, ONSET_HOP, rate)
    onset.set_threshold(ONSET_THRESHOLD)
    onset.set_minioi_ms(ONSET_GAP_MS)
    onsets_s = {now_s: onset.get_last_s() for now_s, hop in _blocks(x, rate, ONSET_HOP) if onset(hop)[0]}
    heard, candidate, since_s, sent, onset_s = [], 0, 0.0, 0, 0.0
    for now_s, block in _blocks(x, rate, BLOCK):
        if now_s in onsets_s:
            onset_s, sent = onsets_s[now_s], 0
        note = round(float(pitch(block)[0]))
        if note != candidate:
            candidate, since_s = note, now_s
        if note > 0 and note != sent and now_s >= max(since_s + hold_s, onset_s + wait_s):
            heard.append((now_s, note))
            sent = note
    return heard


def basic_pitch(x: Signal, rate: int, range_hz: tuple[float | None, float | None] = (None, None)) -> Heard:
    # It warns of each runtime that it does not use, and prints its progress.
    logging.disable(logging.WARNING)
    with warnings.catch_warnings(action="ignore"):
        from basic_pitch.inference import predict
    logging.disable(logging.NOTSET)
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        path = Path(folder, "line.wav")
        soundfile.write(path, x, rate, "FLOAT")
        *_, notes = predict(path, minimum_frequency=range_hz[0], maximum_frequency=range_hz[1])
    return sorted((float(start), int(note)) for start, _, note, *_ in notes)


def _blocks(x: Signal, rate: int, size: int) -> Iterator[tuple[float, Signal]]:
    """Each with the time of its end."""
    for end in range(size, len(x) + 1, size):
        yield end / rate, np.ascontiguousarray(x[end - size : end], np.float32)


def _installed(peer: str, *modules: str) -> bool:
    """Says so if it is not."""
    missing = [module for module in modules if find_spec(module) is None]
    if missing:
        print(f"Skipped {peer}'s columns: {missing[0]} is not installed\n", file=sys.stderr)
    return not missing
