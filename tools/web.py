"""Build the static site that runs pyrt in a browser: python -m tools.web [FOLDER]"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
import wave
from pathlib import Path

import numpy as np

from pyrt import Engine, _native
from pyrt._demo.loop import synthesize_loop
from pyrt._panel.feed import Feed

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "pyrt/_panel/page"
HEADER = ROOT / "csrc/pyrt.h"
CLANG = ["clang", "--target=wasm32-wasi"]
PACKAGES = "clang lld llvm wasi-libc libclang-rt-dev-wasm32"
LOOP_RATE_HZ = 44100


def build(site: Path) -> None:
    module = build_module()
    (site / "page").mkdir(parents=True, exist_ok=True)
    shutil.copy(module, site / "pyrt.wasm")
    copy_page(site)
    (site / "hello.json").write_text(json.dumps(hello(), separators=(",", ":")))
    write_loop(site / "loop.wav")


def build_module() -> Path:
    """Only what has changed is compiled again."""
    folder = ROOT / "build/wasm"
    cmake = _tool("cmake")
    if not (folder / "build.ninja").exists():
        _check_compiler()
        options = ["--toolchain", ROOT / "tools/wasm.cmake", f"-DCMAKE_MAKE_PROGRAM={_tool('ninja')}"]
        subprocess.run(
            [cmake, "--fresh", "-S", ROOT, "-B", folder, "-G", "Ninja", "--log-level=WARNING", *options],
            check=True,
        )
    subprocess.run([cmake, "--build", folder, "--", "--quiet"], check=True)
    return folder / "pyrt.wasm"


def copy_page(site: Path) -> None:
    """The panel's page under the files of web/. Its addresses become relative, for a site in a subfolder."""
    page = site / "page"
    shutil.rmtree(page)
    for source in (PAGE, ROOT / "web"):
        if source.exists():
            shutil.copytree(source, page, dirs_exist_ok=True)
    index = (page / "index.html").replace(site / "index.html")
    index.write_text(index.read_text("utf-8").replace('="/page/', '="page/'), "utf-8")


def hello() -> dict[str, object]:
    feed = Feed(Engine(LOOP_RATE_HZ, 2), device="", sidechain=False, levels=dict)
    structs = struct_layouts()
    return feed.hello(feed.values()) | {"view": structs["pyrt_view"], "structs": structs}


def struct_layouts() -> dict[str, dict[str, object]]:
    """The size and the fields' offsets of each struct of pyrt.h, as clang lays it out for wasm32."""
    names = re.findall(r"typedef struct \{[^}]*\} (\w+);", HEADER.read_text("utf-8"))
    fields = {name: list(_native.layout(name)[1]) for name in names}
    terms = []
    for name in names:
        terms += [f"sizeof({name})", *(f"offsetof({name}, {field})" for field in fields[name])]
    compiled = subprocess.run(
        [*CLANG, "-include", HEADER, "-S", "-x", "c", "-", "-o", "-"],
        input="".join(f"const int number_{i} = {term};\n" for i, term in enumerate(terms)),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    numbers = map(int, re.findall(r"^number_\d+:\s+\.int32\s+(\d+)", compiled.stdout, re.MULTILINE))
    return {
        name: {"size": next(numbers), "offsets": {field: next(numbers) for field in fields[name]}}
        for name in names
    }


def write_loop(path: Path) -> None:
    samples = synthesize_loop(LOOP_RATE_HZ)
    with wave.open(str(path), "wb") as file:
        file.setparams((samples.shape[1], 2, LOOP_RATE_HZ, len(samples), "NONE", ""))
        file.writeframes(np.round(samples * 32767).astype("<i2").tobytes())


def _tool(name: str) -> str:
    found = shutil.which(name) or shutil.which(name, path=Path(sys.executable).parent)
    return found or sys.exit(f"The site needs {name}, which `make web` installs")


def _check_compiler() -> None:
    advice = f"The site needs clang for WebAssembly: apt install {PACKAGES}"
    if not (shutil.which(CLANG[0]) and shutil.which("llvm-ar")):
        sys.exit(advice)
    with tempfile.TemporaryDirectory() as folder:
        program = b"#include <stdlib.h>\nint main(void) { return 0; }"
        if subprocess.run([*CLANG, "-x", "c", "-", "-o", f"{folder}/empty"], input=program).returncode:
            sys.exit(advice)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("build/web"))
    site = parser.parse_args().folder
    build(site)
    print(f"The site is in {site}. To open it, run this and visit http://localhost:8000")
    print(f"    python3 -m http.server --bind 127.0.0.1 --directory {site}")


if __name__ == "__main__":
    main()
