"""Checks on a caller's values before C sees them. The C core judges the ranges of its own settings."""

import difflib
import numbers
from collections.abc import Collection, Iterator
from contextlib import contextmanager

import numpy as np

_C_INT_MAX = 2**31 - 1


def real(name: str, value: object) -> float:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            return float(value)
        except OverflowError:
            raise ValueError(f"{name} is far too large") from None
    raise ValueError(f"{name} must be a number, not {value!r}")


def within(name: str, value: object, low: float, high: float) -> float:
    if not low <= (number := real(name, value)) <= high:
        raise ValueError(f"{name} must be from {low:g} to {high:g}, not {shown(value)}")
    return number


def whole(name: str, value: object, low: int, high: int) -> int:
    if not (low <= (number := real(name, value)) <= high and number.is_integer()):
        raise ValueError(f"{name} must be a whole number from {low} to {high}, not {number:.12g}")
    return int(number)


def count(name: str, value: object, allowed: str) -> int:
    """A positive C int. C would read 0 as a request for the default; `allowed` words the range."""
    integral = isinstance(value, numbers.Real) and not isinstance(value, bool) and value % 1 == 0
    if not integral or not 1 <= real(name, value) <= _C_INT_MAX:
        raise ValueError(f"{name} must be {allowed}, not {shown(value)}")
    return int(real(name, value))


def switch(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {shown(value)}")
    return bool(value)


def word(name: str, value: object) -> bytes:
    """The bytes of a C string."""
    if not isinstance(value, str) or not value.isprintable():
        raise ValueError(f"{name} must be a name, not {value!r}")
    return value.encode()


def unknown(kind: str, name: str, known: Collection[str]) -> ValueError:
    """The error for a name that is not among `known`, with the nearest one that is."""
    key = name.lower()
    with_unit = [other for other in known if other.rpartition("_")[0] == key]  # tone is tone_db, not tune
    nearest = with_unit or difflib.get_close_matches(key, known, n=1)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(known)}"
    return ValueError(f"unknown {kind} {name!r}; {hint}")


def shown(value: object) -> str:
    """A value as an error quotes it, without NumPy's wrapping."""
    return str(value) if isinstance(value, numbers.Number) else repr(value)


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put a file's name, or a place in it, on an error that its content causes."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None


def first_init(owner: object) -> None:
    """A second `__init__` would free the C object in `owner._handle`, which another thread may be using."""
    if hasattr(owner, "_handle"):
        raise RuntimeError(f"this {type(owner).__name__} is already made; make another")
