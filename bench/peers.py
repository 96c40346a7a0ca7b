"""The libraries that pyrt is measured beside. Each is imported on use, since a benchmark needs only some."""

from typing import Any

import numpy as np

from bench.samples import Signal


def essentia_sines(x: Signal, rate: float, partials: int, window: Signal, hop: int) -> Signal:
    """`x` rebuilt from the strongest sinusoids that Essentia's SineModelAnal finds at each hop.

    The synthesis is Serra's, triangular overlap-add with the measured phases, but from exact cosines.
    `window` has an odd length.
    """
    import essentia

    essentia.log.infoActive = False
    from essentia.standard import SineModelAnal

    analyse = SineModelAnal(
        sampleRate=rate,
        maxFrequency=rate / 2,
        maxPeaks=partials,
        maxnSines=partials,
        orderBy="magnitude",
        magnitudeThreshold=-140,
    )
    half, size = len(window) // 2, 2 << len(window).bit_length()  # padding sharpens the interpolation
    padded, out = np.pad(x, (half, half + hop)), np.zeros(len(x) + 3 * hop)
    n = np.arange(-hop, hop)
    for centre in range(0, len(x) + hop, hop):
        frame = padded[centre : centre + len(window)] * window * (2 / window.sum())
        zero_phase = np.roll(np.pad(frame, (0, size - len(frame))), -half)
        analyse.reset()  # without old tracks to hold places, every partial is one of this frame's strongest
        hz, db, phase = analyse(np.fft.rfft(zero_phase).astype(np.complex64))
        cosines = np.cos(2 * np.pi / rate * np.outer(hz, n) + phase[:, np.newaxis])
        out[centre : centre + 2 * hop] += (10 ** (db / 20) * (hz > 0)) @ cosines * (1 - abs(n) / hop)
    return out[hop : hop + len(x)]


def essentia_analysis(x: Signal, rate: float) -> list[Any]:
    """Window, FFT, peaks and tracking, with no synthesis: 32 sinusoids from 2,048 samples at a hop of 512."""
    import essentia

    essentia.log.infoActive = False
    from essentia import standard

    size, hop, partials = 2048, 512, 32
    window, transform = standard.Windowing(type="hamming", size=size), standard.FFT(size=size)
    sines = standard.SineModelAnal(
        sampleRate=rate, maxPeaks=partials, maxnSines=partials, orderBy="magnitude"
    )
    return [sines(transform(window(frame))) for frame in standard.FrameGenerator(x, size, hop)]


def hpss_default(x: Signal) -> tuple[Signal, Signal, Signal]:
    """librosa's median filtering at its default sizes. A margin above 1 leaves a third part."""
    from librosa.effects import hpss

    tone, transient = hpss(x, margin=2.0)
    return tone, transient, x - tone - transient


def hpss_tuned(x: Signal) -> tuple[Signal, Signal, Signal]:
    """Two passes, set for kick and bass: a filter short in time lets a sweep count as tone, and short frames
    then find the clicks in what is left."""
    from librosa.effects import hpss

    tone = hpss(x, n_fft=1024, kernel_size=(5, 129), margin=4.0)[0]
    transient = hpss(x - tone, n_fft=128, kernel_size=(31, 17), margin=4.0)[1]
    return tone, transient, x - tone - transient


# Silence around a shifter's input, so that no peer is judged on the edges of a file.
MARGIN = 16000
_BLOCK = 512


def _trimmed(y: Signal, skip: int, length: int) -> Signal:
    return np.pad(y, (0, length))[skip : skip + length]


def _rubber_band(rate: int, live: bool, semitones: float = 0, factor: float = 1) -> Any:
    from pylibrb import Option, RubberBandStretcher

    shifter = RubberBandStretcher(
        sample_rate=rate,
        channels=1,
        options=Option.ENGINE_FINER | (Option.PROCESS_REALTIME if live else Option.PROCESS_OFFLINE),
        initial_time_ratio=factor,
        initial_pitch_scale=2 ** (semitones / 12),
    )
    shifter.set_max_process_size(_BLOCK)
    return shifter


def _feed(shifter: Any, x: Signal) -> Signal:
    out = []
    for start in range(0, len(x), _BLOCK):
        shifter.process(x[np.newaxis, start : start + _BLOCK], final=start + _BLOCK >= len(x))
        out.append(shifter.retrieve_available()[0])
    return np.concatenate(out)


def rubber_band_shift(x: Signal, rate: int, semitones: float) -> Signal:
    """The R3 engine in real-time mode, primed and trimmed by the amounts that it asks for."""
    shifter = _rubber_band(rate, live=True, semitones=semitones)
    y = _feed(shifter, np.pad(x, (shifter.get_preferred_start_pad(), MARGIN)).astype(np.float32))
    return _trimmed(y, shifter.get_start_delay(), len(x))


def rubber_band_latency(rate: int, semitones: float) -> int:
    return _rubber_band(rate, live=True, semitones=semitones).get_start_delay()


def rubber_band_offline_shift(x: Signal, rate: int, semitones: float) -> Signal:
    return rubber_band_stretch(x, rate, 1, semitones)


def rubber_band_stretch(x: Signal, rate: int, factor: float, semitones: float = 0) -> Signal:
    """The R3 engine in offline mode, which studies the whole input first."""
    shifter = _rubber_band(rate, live=False, semitones=semitones, factor=factor)
    padded = np.pad(x, MARGIN).astype(np.float32)
    shifter.study(padded[np.newaxis], final=True)
    return _trimmed(_feed(shifter, padded), round(MARGIN * factor), round(len(x) * factor))


def _signalsmith(rate: int) -> Any:
    from python_stretch import Signalsmith

    shifter = Signalsmith.Stretch()
    shifter.preset(1, rate)
    return shifter


def signalsmith(x: Signal, rate: int, semitones: float = 0, factor: float = 1) -> Signal:
    """Signalsmith Stretch at its default preset. The binding takes out the latency."""
    shifter = _signalsmith(rate)
    shifter.setTransposeSemitones(semitones)
    shifter.timeFactor = 1 / factor
    y = shifter.process(np.pad(x, MARGIN).astype(np.float32)[np.newaxis])[0]
    return _trimmed(y, round(MARGIN * factor), round(len(x) * factor))


def signalsmith_latency(rate: int) -> int:
    shifter = _signalsmith(rate)
    return shifter.inputLatency() + shifter.outputLatency()
