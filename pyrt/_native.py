"""The only module that touches cffi: the C core's functions, and the means to hand them memory."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyrt._core import ffi as _ffi
from pyrt._core import lib

__all__ = ["NULL", "address", "checked", "create", "layout", "leak", "lib", "new", "pointer", "raw", "text"]

NULL: Any = _ffi.NULL


def new(ctype: str, value: object = None) -> Any:
    """C memory that lives as long as the result."""
    return _ffi.new(ctype, value)


def pointer(array: NDArray[np.generic], ctype: str = "float[]") -> Any:
    """A contiguous array's own memory."""
    return _ffi.from_buffer(ctype, array)


def address(handle: Any) -> int:
    return int(_ffi.cast("uintptr_t", handle))


def raw(struct: Any) -> bytes:
    """A copy of what a pointer points to."""
    return bytes(_ffi.buffer(struct))


def layout(ctype: str) -> tuple[int, dict[str, int]]:
    """A struct's size, and where each field starts, in bytes."""
    return _ffi.sizeof(ctype), {name: field.offset for name, field in _ffi.typeof(ctype).fields}


def text(string: Any) -> str:
    return str(_ffi.string(string).decode(errors="replace"))


def checked(function: Callable[..., Any], *arguments: object) -> Any:
    """Call a function whose last argument is a `pyrt_error`, and raise that if it returns NULL."""
    error = new("pyrt_error *")
    result = function(*arguments, error)
    if result == NULL:
        raise (MemoryError if error.out_of_memory else ValueError)(text(error.message))
    return result


def create(constructor: Callable[..., Any], destructor: Callable[[Any], None], *arguments: object) -> Any:
    """A C object that is destroyed with its last reference."""
    return _ffi.gc(checked(constructor, *arguments), destructor)


def leak(handle: Any) -> None:
    """Never destroy what `create` made, because a thread that cannot be stopped may still use it."""
    _ffi.gc(handle, None)
