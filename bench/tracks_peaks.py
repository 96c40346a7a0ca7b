"""The trackers alone, on the corrupted peaks of one partial (Lagrange, Marchand and Rault 2007)."""

from collections.abc import Iterable, Sequence

import numpy as np

from bench import tables
from bench.samples import RATE_HZ, Signal
from bench.tracks_notes import HOP, HOP_SECONDS, WINDOW, played
from pyrt._tracks.analysis.assembly import members
from pyrt._tracks.analysis.hfc import GHOST
from pyrt._tracks.analysis.linking import link
from pyrt._tracks.analysis.peaks import Peaks
from pyrt._tracks.analysis.tracking import METHODS, SHORTEST_SECONDS, TOLERANCE_BINS

# The efficiency of each of METHODS, in percent.
PUBLISHED = {
    ("added", 0.2): (56, 98, 99),
    ("added", 0.5): (32, 51, 63),
    ("added", 0.8): (15, 34, 35),
    ("randomised", 0.2): (61, 63, 98),
    ("randomised", 0.5): (47, 53, 51),
    ("removed", 0.3): (53, 97, 88),
    ("removed", 0.4): (32, 82, 61),
}


def partials(seeds: Iterable[int]) -> list[Signal]:
    """Frequency and amplitude at each frame, as measured, of five harmonics of each seed's note."""
    found = []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        note = played(rng, 110 * 2 ** rng.uniform(0, 2.5), 1, rng.uniform(4, 7), rng.uniform(0.003, 0.02))
        for k in 1, 2, 4, 8, 12:
            freq, amp = k * note.hertz[::HOP], note.level[::HOP] / k
            found.append(np.array([rng.normal(freq, 0.05 * k), amp * rng.normal(1, 0.002 * k, len(amp))]))
    return found


def corrupted(partial: Signal, how: str, share: float, rng: np.random.Generator) -> tuple[Peaks, Signal]:
    """The peaks, and which of them are true. Random values are uniform over the partial's own range."""
    frames = np.arange(partial.shape[1])
    hit = rng.choice(frames, round(share * len(frames)), replace=False)
    table = np.vstack([frames, partial, np.ones(len(frames))])
    false = np.vstack([hit, *(rng.uniform(row.min(), row.max(), len(hit)) for row in partial), 0 * hit])
    if how == "added":
        table = np.hstack([table, false])
    elif how == "randomised":
        table[1, hit], table[3, hit] = false[1], 0
    else:
        table = np.delete(table, hit, axis=1)
    frame, freq, amp, true = np.ascontiguousarray(table[:, np.lexsort(table[1::-1])])
    bounds = np.searchsorted(frame, np.arange(len(frames) + 1))
    return Peaks(bounds, freq, amp, 0 * freq, np.ones(len(freq), np.bool_)), true


def scores(clean: Sequence[Signal], how: str, share: float, method: str) -> Signal:
    """Mean efficiency, completeness and precision, in percent. With no track, all are 0."""
    rng, total = np.random.default_rng(0), np.zeros(3)
    for partial in clean:
        peaks, true = corrupted(partial, how, share, rng)
        links = link(peaks, method, TOLERANCE_BINS * RATE_HZ / WINDOW, HOP_SECONDS)
        tracks = members(links, peaks, round(SHORTEST_SECONDS / HOP_SECONDS))
        if tracks:
            best = max((true[own["peak"][own["peak"] != GHOST]] for own in tracks), key=np.sum)
            total += 1 / len(tracks), best.sum() / true.sum(), best.mean()
    return 100 * total / len(clean)


def table(seeds: Iterable[int] = range(40)) -> str:
    clean, rows = partials(seeds), []
    for (how, share), published in PUBLISHED.items():
        ours = np.array([scores(clean, how, share, method) for method in METHODS]).T
        cells = (" / ".join(f"{x:.0f}" for x in three) for three in (published, *ours))
        rows.append([f"{share:.0%} {how}", *cells])
    return tables.table(["Peaks", "Published efficiency", "Efficiency", "Completeness", "Precision"], rows)
