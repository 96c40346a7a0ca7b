"""What `make web` writes."""

import gzip
import json
import re

from pyrt import _native


def test_the_site_is_under_a_megabyte_compressed(site_folder):
    files = [path for path in site_folder.rglob("*") if path.is_file()]
    assert {"index.html", "pyrt.wasm", "hello.json", "loop.wav"} <= {path.name for path in files}
    assert sum(len(gzip.compress(path.read_bytes(), 6)) for path in files) < 1_000_000


def test_the_pages_addresses_work_in_a_subfolder(site_folder):
    addresses = re.findall(r'(?:href|src)="([^"]+)"', (site_folder / "index.html").read_text("utf-8"))
    assert addresses
    for address in addresses:
        assert not address.startswith("/") and (site_folder / address).is_file()


def test_structs_are_laid_out_for_pointers_of_four_bytes(site_folder):
    structs = json.loads((site_folder / "hello.json").read_text())["structs"]
    assert structs["pyrt_input"] == {"size": 36, "offsets": {"channels": 0, "stride": 32}}
    size, offsets = _native.layout("pyrt_view")  # it has no pointers
    assert structs["pyrt_view"] == {"size": size, "offsets": offsets}
