"""Print a list from pyproject.toml for `pip install -r`: requirements.py build|run|EXTRA"""

import sys
import tomllib
from pathlib import Path


def main() -> None:
    config = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8"))
    lists = {
        # pip's own isolated build fetches these two where they are missing; the Makefile calls them itself.
        "build": [*config["build-system"]["requires"], "cmake>=3.21", "ninja"],
        "run": config["project"]["dependencies"],
        **config["project"]["optional-dependencies"],
    }
    print(*lists[sys.argv[1]], sep="\n")


if __name__ == "__main__":
    main()
