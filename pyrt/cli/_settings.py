"""The engine's settings as flags."""

import argparse
import inspect
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from pyrt._engine import FIXED, Engine
from pyrt._native import checked, lib
from pyrt._params import PARAMS
from pyrt._presets import BUILT_IN, load_preset
from pyrt._presets import TRIAL_RATE_HZ as TRIAL_RATE_HZ

# The rate and the channels are not here: they come from the file or the device.
_FIXED_FLAGS: dict[str, tuple[Callable[[str], object], str, str]] = {
    "frame": (int, "N", f"Samples in an analysis frame: {FIXED['frame']} (default: nearest 22 ms)"),
    "method": (str, "NAME", "How atoms are found (default: pursuit)"),
    "wavelet": (str, "NAME", "The wavelet that parts transient from noise, named as in PyWavelets"),
    "levels": (int, "N", f"Depth of the wavelet transform: {FIXED['levels']}"),
}


class UsageError(ValueError):
    """The command line is wrong: exit status 2."""


def add_settings(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each setting."""
    group = parser.add_argument_group("settings")
    group.add_argument(
        "--preset",
        metavar="FILE",
        help=f"A TOML file of settings, or one of {', '.join(BUILT_IN)}; flags win over it",
    )
    for param in PARAMS.values():
        if param.scale == "toggle":
            group.add_argument(flag(param.name), action=argparse.BooleanOptionalAction, help=param.help)
        else:
            metavar = "NAME" if param.choices else "N" if param.scale == "integer" else "X"
            default = param.worded(param.default)
            group.add_argument(
                flag(param.name),
                type=number,
                metavar=param.unit.upper() or metavar,
                help=f"{param.help} ({param.span}, default: {default})".replace("%", "%%"),
            )
    for name, (kind, metavar, summary) in _FIXED_FLAGS.items():
        group.add_argument(flag(name), type=kind, metavar=metavar, help=summary)


def add_options(
    parser: argparse.ArgumentParser, function: Callable[..., object], options: Mapping[str, tuple[str, str]]
) -> None:
    """Add a flag for each of these arguments of `function`, with its metavar, its help and its default."""
    for name, (metavar, summary) in options.items():
        default = inspect.signature(function).parameters[name].default
        parser.add_argument(
            flag(name),
            type=str if isinstance(default, str) else number,
            default=default,
            metavar=metavar,
            help=summary if default is None else f"{summary} (default: %(default)s)",
        )


def settings_from(args: argparse.Namespace) -> dict[str, Any]:
    """The preset's settings and the flags', as keywords for `Engine`. A wrong flag raises `UsageError`."""
    given = {name: getattr(args, name, None) for name in (*PARAMS, *_FIXED_FLAGS)}
    settings: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    check_usage(lambda: Engine(TRIAL_RATE_HZ, 1, **settings))
    return settings if args.preset is None else load_preset(args.preset) | settings


def focused(settings: Mapping[str, Any]) -> bool:
    return bool(PARAMS["focus"].check(settings.get("focus", "all")))


def warn_if_unfocused(settings: Mapping[str, Any]) -> None:
    if settings.get("rest_db") and not focused(settings):
        warnings.warn("--rest-db does nothing without --focus kick", stacklevel=1)


def check_usage(trial: Callable[[], object]) -> None:
    """Let the core judge the flags, so that their ranges stand in one place."""
    checked(lib.pyrt_simd)  # a wrong PYRT_SIMD is no fault of the flags
    try:
        trial()
    except ValueError as error:
        raise UsageError(str(error)) from None


def number(word: str) -> float | str:
    """A flag's value. What is no number passes as it is, for the check that knows the range to refuse it."""
    for kind in (int, float):
        try:
            return kind(word)
        except ValueError:
            pass
    return word


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
