"""Settings kept in TOML files. The built-in ones lie beside this module."""

from pathlib import Path
from typing import Any

from pyrt._base import checks
from pyrt._base.atomic import StrPath
from pyrt._base.toml import built_in_names, read_document
from pyrt._engine import FIXED, Engine
from pyrt._native import checked, lib
from pyrt._params import PARAMS

VERSION_KEY, VERSION = "pyrt_preset", 1
BUILT_IN = built_in_names(Path(__file__).parent)
# Settings are tried before the real rate is known; any valid one serves.
TRIAL_RATE_HZ = 48000

_OF_THE_AUDIO = ("sample_rate", "channels")
_KEYS = [name for name in (*PARAMS, *FIXED) if name not in _OF_THE_AUDIO]


def load_preset(name_or_path: StrPath) -> dict[str, Any]:
    """The settings in a TOML file or a built-in preset, as keywords for `Engine`, `render` and the rest."""
    settings, label = read_document(name_or_path, "preset", VERSION_KEY, VERSION, Path(__file__).parent)
    checked(lib.pyrt_simd)  # a wrong PYRT_SIMD is no fault of the file
    with checks.naming(label):
        for key, value in settings.items():
            if key in _OF_THE_AUDIO:
                raise ValueError(f"{key} comes from the audio, so a preset cannot set it")
            if isinstance(value, dict):
                raise ValueError(f"a preset has no sections; remove the line [{key}]")
            if key not in _KEYS:
                raise checks.unknown("setting", key, [*_KEYS, VERSION_KEY])
        Engine(TRIAL_RATE_HZ, 1, **settings)
    return settings
