"""Write the cffi extension's C source: emit_bindings.py OUTPUT HEADER..."""

import re
import sys
from pathlib import Path

import cffi


def declarations(header: Path) -> str:
    """The header without the preprocessor lines, which cffi cannot read."""
    text = re.sub(r"#ifdef __cplusplus.*?#endif", "", header.read_text(), flags=re.DOTALL)
    return re.sub(r"^#.*$", "", text, flags=re.MULTILINE)


def main() -> None:
    output, *headers = map(Path, sys.argv[1:])
    builder = cffi.FFI()
    for header in headers:
        builder.cdef(declarations(header))
    builder.set_source("pyrt._core", "\n".join(f'#include "{header.as_posix()}"' for header in headers))
    builder.emit_c_code(str(output))
    output.touch()  # cffi leaves an unchanged file alone, which the build would take for stale


if __name__ == "__main__":
    main()
