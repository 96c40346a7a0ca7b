"""Atom files, as pyrt and other programs save them."""

import pytest

import pyrt

FILE = """\
# pyrt_atoms=1
# sample_rate=48000
# samples=100
# channels=1
# dimensions=1
channel,start,length,freq,freq_change,amp,amp_change,curve,phase
0,10,50,440.0,-20.0,0.5,-6.0,1,0.25
"""


SAVED_AS = {
    "plain": FILE,
    "padded": FILE.replace("\n", ",,\r\n,,\r\n"),
    "old Mac": FILE.replace("\n", "\r"),
    "semicolons": FILE.replace(",", ";").replace(".", ",").replace("\n", ";;\r\n\r\n"),
    "tabs": FILE.replace(",", "\t").replace(".", ","),
    "separator line": "sep=;\n" + FILE.replace(",", ";"),
    "quoted": "\n".join('"' + line.replace(",", '","').replace(".", ",") + '"' for line in FILE.splitlines()),
    "capitals": FILE.upper(),
    "comment": FILE.replace("# samples", '# Café; 12" mix, take 2\n# samples'),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("form", SAVED_AS)
def test_a_version_1_file_loads_however_it_was_saved(form, encoding, tmp_path):
    (tmp_path / "atoms.csv").write_bytes(SAVED_AS[form].encode(encoding))
    model = pyrt.Model.load(tmp_path / "atoms.csv")
    assert model.atoms.tolist() == [(0, 10, 50, 440, -20, 0.5, -6, 1, 0.25)]
    assert (model.sample_rate, model.shape) == (48000, (100,))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (FILE, "", "not an atom file"),
        ("440", "\xff", "line 7: freq must be a number"),
        ("440.0", '"1,440"', "line 7: freq_change.*both a point and a comma"),
        (",50,", ',"1,000",', "line 7: length.*thousands"),
        (",50,", ",1.000,", "line 7: length.*thousands"),
        ("0,10,", "#REF!,10,", "line 7: .*#REF!"),
        ("48000", "48000,5", "line 2: sample_rate has more than one value"),
        (",phase", ",phase,amp", "line 6: two columns are named amp"),
        (",50,", ",1e9,", "line 7: length must be a whole number from 1 to 16777216"),
        ("100\n# channels=1", "1e9\n# channels=8", "samples times channels"),
        pytest.param("440", "4" * 10**6, "line 7: .*too long", id="long line"),
        ("atoms=1", "atoms=2", "version 2"),
        ("# samples=100\n", "", "'# samples=...' is missing"),
        ("samples=100", "samples=1e15", "samples must be a whole number from 0 to"),
        ("48000", "nan", "sample_rate must be"),
        (",phase", "", "line 6: no column is named phase"),
        ("440.0", "A4", "line 7: freq must be a number, not 'A4'"),
        ("440.0", "440,5", "line 7: 10 values for 9 columns"),
        (",0.25", "", "line 7: 8 values for 9 columns"),
        (",50,", ",50.5,", "line 7: length must be a whole number"),
    ],
)
def test_a_malformed_file_is_refused_with_the_cause(old, new, message, tmp_path):
    (tmp_path / "atoms.csv").write_bytes(FILE.replace(old, new).encode("latin-1"))
    with pytest.raises(ValueError, match=f"atoms.csv: .*{message}"):
        pyrt.Model.load(tmp_path / "atoms.csv")


def test_a_huge_file_is_refused_unread(tmp_path):
    with open(tmp_path / "atoms.csv", "w") as file:
        file.write(FILE)
        file.truncate(2**32 + 1)
    with pytest.raises(ValueError, match="over the limit"):
        pyrt.Model.load(tmp_path / "atoms.csv")
