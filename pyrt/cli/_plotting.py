"""matplotlib is an extra, so it is imported only for --plot."""

import importlib
from types import ModuleType


def plotting() -> ModuleType:
    try:
        return importlib.import_module("pyrt._plot")
    except ImportError as error:
        raise RuntimeError(f"--plot needs matplotlib: pip install matplotlib ({error})") from None
