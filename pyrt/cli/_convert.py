"""Stream a file, or every file under a folder, through the engine into new files."""

import argparse
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from pyrt._base.arrays import Samples
from pyrt._base.atomic import check_target, make_folder
from pyrt._base.checks import naming
from pyrt._base.stderr import say
from pyrt._engine import Engine
from pyrt._files import Reader, container_for, write_blocks
from pyrt._lookahead import Prescanned, prescan
from pyrt._loop import Step, looped
from pyrt.cli import _extras, _sampler
from pyrt.cli._progress import REDRAW_SECONDS, progress_bar
from pyrt.cli._settings import check_usage
from pyrt.cli._sidechain import keyed, open_sidechain
from pyrt.cli._tree import result_names, survey


@dataclass(frozen=True)
class Conversion:
    """What a command makes of one file."""

    label: str
    settings: dict[str, Any]
    step: Step
    stems: tuple[str, ...] = ()  # if any, the result is a folder with a float WAV of each name
    growth: float = 1  # the new length over the old
    loop: bool = False
    sidechain: Path | None = None
    container: str | None = None  # the extension of a folder's results
    subtype: str | None = None

    def targets(self, result: Path) -> list[Path]:
        return [result / f"{name}.wav" for name in self.stems] or [result]

    def apply(self, source: Path, result: Path, report: Callable[[float], None]) -> bool:
        """Write `result`, with the folders that it needs, and `report` the part done after each block.

        True if it was to be tuned, but has no note.
        """
        with (
            Reader(source) as reader,
            open_sidechain(self.sidechain) if self.sidechain else nullcontext() as key,
        ):
            rate, channels, length, subtype = reader.source
            with naming(source):
                engine = Engine(rate, channels, **self.settings)
            meta = reader.metadata()
            targets = self.targets(result)
            make_folder(targets[0].parent)
            for target in targets:
                check_target(target, source)
                if self.sidechain:
                    check_target(target, self.sidechain)

            def with_key(blocks: Iterator[Samples]) -> Iterator[Samples]:
                return keyed(blocks, rate, key) if key else blocks

            def counted() -> Iterator[Samples]:
                done = 0
                for block in reader.blocks():
                    yield block
                    done += len(block)
                    report(min(done / length, 1) if length else 0)

            def previewed() -> Iterator[Samples]:
                for block in reader.blocks():
                    yield block
                    report(0)  # which lets a folder's job be stopped

            hits = None if self.stems else prescan(engine, previewed())

            def blocks() -> Iterator[Samples]:
                engine.reset()  # a file may need a second pass
                if self.loop:
                    return looped(self.step, engine, with_key(previewed()), with_key(counted()), self.growth)
                return self.step(engine, Prescanned(with_key(counted()), hits))

            def process(sound: Iterable[Samples]) -> Iterator[Samples]:
                engine.reset()
                return self.step(engine, sound)

            def key_blocks() -> Iterator[Samples]:
                return (block[:, -1:].repeat(channels, axis=1) for block in with_key(previewed()))

            form = reader.source._replace(
                length=round(length * self.growth), subtype="FLOAT" if self.stems else subtype
            )
            finished: _sampler.Blocks = blocks
            if not self.stems:
                pitch, tuned, old = engine.params["pitch"], 0.0, meta
                follows = _sampler.has_key(old)  # otherwise the sound need not be measured
                if follows and hits is not None:
                    tuned = _sampler.tuning(engine, hits, key_blocks if key else None)
                if not _sampler.may_move(engine) or (
                    follows and not _sampler.note_moves(engine, pitch + tuned, previewed, blocks)
                ):
                    pitch = tuned = 0
                meta = _sampler.followed(old, source, self.growth, pitch, tuned)
                if not (self.loop and [loop[:2] for loop in old.loops] == [(0, length)]):
                    finished = _sampler.sustained(
                        blocks, lambda: with_key(previewed()), process, old, meta,
                        source=source, engine=engine, factor=self.growth, semitones=pitch + tuned,
                    )  # fmt: skip
            write_blocks(targets, finished, form, meta, self.subtype)
        return hits is not None and not engine.params["tune"]


def add_paths(parser: argparse.ArgumentParser, verb: str) -> None:
    parser.add_argument(
        "input", metavar="IN", type=Path, help=f"The audio file to {verb}, or a folder of them"
    )
    parser.add_argument(
        "output", metavar="OUT", type=Path, help="The file to write, such as out.wav, or a folder"
    )


def add_loop_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--loop",
        action="store_true",
        help="Take each file as a loop, so that the result's end joins its start",
    )


def convert(source: Path, result: Path, conversion: Conversion) -> int:
    """Convert a file or a folder, and return the exit status."""
    if os.path.isdir(source):
        return _convert_folder(source, result, conversion)
    if not conversion.stems:
        check_usage(lambda: container_for(result))
        check_target(result, source)
    with progress_bar(conversion.label) as show:
        untuned = conversion.apply(source, result, show)
    if untuned:
        _say_untuned(source)
    return 0


def _convert_folder(root: Path, output: Path, conversion: Conversion) -> int:
    if os.path.exists(output) and root.samefile(output):
        raise ValueError(f"{output} is the input; choose another folder for the output")
    tree = survey(root, output)
    if not tree.audio:
        raise ValueError(tree.faults[0] if tree.faults else f"{root} holds no audio files")
    old_names = [path.relative_to(root) for path in tree.audio]
    names = result_names(old_names, bool(conversion.stems), conversion.container)
    jobs = {source: output / name for source, name in zip(tree.audio, names, strict=True)}
    copies = {} if conversion.stems else {path: output / path.relative_to(root) for path in tree.extras}
    inputs = set(map(_identity, [*jobs, *copies])) - {None}
    if conversion.sidechain:
        if conversion.sidechain.is_fifo():
            raise ValueError(
                f"{conversion.sidechain} is a pipe, but a folder's sidechain is read for each file"
            )
        with open_sidechain(conversion.sidechain):  # so that a fault of it is told once
            pass
    for target in chain(*map(conversion.targets, jobs.values()), copies.values()):
        if _identity(target) in inputs:
            raise ValueError(f"{target} is one of the inputs; choose another folder for the output")
    make_folder(output)

    faults, untuned = _run_all(jobs, conversion)
    uncopied = _extras.copy_all(copies)
    tree.faults += uncopied
    shifted = any(conversion.settings.get(name) not in (None, 0, "off") for name in ("pitch", "tune"))
    moved = conversion.growth != 1 or shifted
    _extras.warn_of_stale_maps(list(copies.values()), names != old_names, moved)
    others = f"; copied {len(copies) - len(uncopied)} that did not look like audio" if copies else ""
    if passed := tree.others - len(copies):
        others += f"; passed over {passed} that did not look like audio"
    say(f"{len(jobs) - len(faults)} of {len(jobs)} files done{others}")
    for source in untuned:
        _say_untuned(source)
    for fault in tree.faults + faults:
        say(fault)
    return 1 if tree.faults or faults else 0


def _say_untuned(source: Path) -> None:
    say(f"{source} has no note, so it was not tuned")


def _run_all(jobs: dict[Path, Path], conversion: Conversion) -> tuple[list[str], list[Path]]:
    """What went wrong, and the files that had no note to tune.

    Threads fill the cores, as the engine and libsndfile run without the GIL.
    """
    sizes = {source: os.path.getsize(source) + 1 if os.path.exists(source) else 1 for source in jobs}
    total = sum(sizes.values())
    parts = dict.fromkeys(jobs, 0.0)
    untuned: dict[Path, bool] = {}
    stop = threading.Event()

    def work(source: Path) -> str | None:
        def report(part: float) -> None:
            parts[source] = part
            if stop.is_set():
                raise CancelledError

        try:
            untuned[source] = conversion.apply(source, jobs[source], report)
        except (ValueError, OSError, RuntimeError) as error:
            return str(error)
        except MemoryError:
            return f"{source}: out of memory"
        finally:
            parts[source] = 1
        return None

    with progress_bar(conversion.label) as show:
        pool = ThreadPoolExecutor(_core_count())
        try:
            # The largest go first, so that none runs alone at the end.
            futures = {source: pool.submit(work, source) for source in sorted(jobs, key=lambda s: -sizes[s])}
            for future in futures.values():
                while not future.done():
                    show(sum(parts[source] * size for source, size in sizes.items()) / total)
                    time.sleep(REDRAW_SECONDS)
            show(1)
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
    faults = [fault for source in jobs if (fault := futures[source].result())]
    return faults, [source for source in jobs if untuned.get(source)]


def _identity(path: Path) -> tuple[int, int] | None:
    """What all names of one file share."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
