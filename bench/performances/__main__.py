"""pyrt beside its peers on real performances. docs/benchmarks/performances.md gives the folder's layout."""

import argparse
import sys
from pathlib import Path

from bench import tables
from bench.performances import (
    adding,
    costing,
    ducking,
    isolating,
    shifting,
    splitting,
    takes,
    transcribing,
    tuning,
)

SUBJECTS = shifting, splitting, tuning, isolating, ducking, adding, transcribing, costing
TABLES = {table.name: table for subject in SUBJECTS for table in subject.TABLES}
PAGE = tables.DOCS / "performances.md"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.performances", description=__doc__)
    parser.add_argument("folder", type=Path, help=f"Holds any of {takes.LAYOUT}")
    parser.add_argument("--only", choices=TABLES, action="append", help="Make this table alone")
    tables.add_write_argument(parser)
    args = parser.parse_args()
    folder = args.folder.expanduser()
    if not folder.is_dir():
        parser.error(f"{folder} is not a folder")
    if not any((folder / name).is_dir() for name in takes.SUBFOLDERS):
        parser.error(f"{folder} holds none of {takes.LAYOUT}")
    made = 0
    for name in args.only or TABLES:
        try:
            text = TABLES[name].measure(folder)
        except takes.Missing as reason:
            print(f"Skipped the table {name}: {reason}\n", file=sys.stderr)
            continue
        tables.report(name, f"{TABLES[name].caption}:\n\n{text}", PAGE if args.write else None)
        made += 1
    if not made:
        raise SystemExit(f"Nothing in {folder} could be measured")


if __name__ == "__main__":
    main()
