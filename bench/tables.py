"""Markdown tables, printed and kept in the docs."""

import argparse
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from bench import samples

DOCS = Path(__file__).parent.parent / "docs" / "benchmarks"


def add_write_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--write", action="store_true", help="Also replace the tables in the docs")


def table(header: Sequence[str], rows: Iterable[Sequence[str | float]], labels: int = 1) -> str:
    """The first `labels` columns are set to the left, and the rest to the right. Numbers get one decimal."""
    cells = [[cell if isinstance(cell, str) else f"{cell:.1f}" for cell in row] for row in (header, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * (width - 1) + ("-" if i < labels else ":") for i, width in enumerate(widths)])
    padded = (
        [cell.ljust(widths[i]) if i < labels else cell.rjust(widths[i]) for i, cell in enumerate(row)]
        for row in cells
    )
    return "\n".join(f"| {' | '.join(row)} |" for row in padded)


def report(name: str, text: str, page: Path | None) -> None:
    """Print `text`, and put it in `page` between `<!-- name -->` and `<!-- /name -->`."""
    print(text, end="\n\n", flush=True)
    if page:
        before, opening, rest = page.read_text(encoding="utf-8").partition(f"<!-- {name} -->")
        _, closing, after = rest.partition(f"<!-- /{name} -->")
        if not closing:
            raise SystemExit(f"{page} lacks the markers <!-- {name} --> and <!-- /{name} -->")
        page.write_text(f"{before}{opening}\n\n{text}\n\n{closing}{after}", encoding="utf-8")


def main(description: str, makers: Mapping[str, tuple[str, Callable[[Path], str]]], page: str) -> None:
    """The command line of a page's tables. Each has a caption, and is made from the folder of samples."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", choices=makers, action="append", help="Make this table alone")
    samples.add_folder_argument(parser)
    add_write_argument(parser)
    args = parser.parse_args()
    for name in args.only or makers:
        caption, measure = makers[name]
        report(name, f"{caption}:\n\n{measure(args.samples)}", DOCS / page if args.write else None)
