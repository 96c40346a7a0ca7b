"""The libraries that pyrt is measured beside. Each is imported on use, since a benchmark needs only some."""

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
