"""numba, behind a decorator that keeps a function's type."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def jit(function: Function) -> Function:
    """Compiled on the first call, and cached on disk where some folder allows it."""
    compile_with: Any = numba.njit
    try:
        return cast(Function, compile_with(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:
        return cast(Function, compile_with(nogil=True, error_model="numpy")(function))
