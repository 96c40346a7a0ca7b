"""The manual says what the code does."""

import re
import shlex

import pytest
import soundfile

import pyrt
from pyrt._params import PARAMS
from pyrt.cli import COMMANDS, build_parser

from support import ROOT, kick_and_bass

README = (ROOT / "README.md").read_text(encoding="utf-8")
REFERENCE = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
PITCH = (ROOT / "docs" / "pitch.md").read_text(encoding="utf-8")
TRACKS = (ROOT / "docs" / "tracks.md").read_text(encoding="utf-8")


def examples(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert found
    return "\n".join(found)


def test_the_parameter_table_is_that_of_the_c_core():
    def row(param):
        default = ("off", "on")[int(param.default)] if param.scale == "toggle" else f"{param.default:g}"
        return f"| `{param.name}` | {param.span} | {default} | {param.help} |"

    section = REFERENCE.split("### Live parameters")[1].split("\n#")[0]
    assert re.findall(r"^\| `.*", section, re.MULTILINE) == [row(param) for param in PARAMS.values()]


def test_the_reference_has_every_public_name_and_command():
    assert [name for name in pyrt.__all__ if name not in REFERENCE] == []
    assert re.findall(r"^\| `pyrt (\w+)", REFERENCE, re.MULTILINE) == list(COMMANDS)


def test_the_readme_lists_every_page():
    pages = {f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md")}
    assert set(re.findall(r"\((docs/[\w-]+\.md)", README)) == pages


@pytest.mark.parametrize(
    "page", [README, REFERENCE, PITCH, TRACKS], ids=["readme", "reference", "pitch", "tracks"]
)
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("kick.wav", kick_and_bass(0.1), 48000)
    names = {}
    exec(examples(page, "python"), names)
    assert names["out"].any()


def test_the_example_atom_file_loads(tmp_path):
    (tmp_path / "atoms.csv").write_text(examples(REFERENCE, "csv"))
    assert pyrt.Model.load(tmp_path / "atoms.csv").synthesize().any()


@pytest.mark.parametrize("page", [README, PITCH, TRACKS], ids=["readme", "pitch", "tracks"])
def test_the_example_commands_parse(page):
    lines = re.findall(r"^pyrt (.*)", examples(page, "sh"), re.MULTILINE)
    assert lines
    for words in (shlex.split(line, comments=True) for line in lines):
        assert build_parser(words[0]).parse_args(words).run


def test_every_make_target_in_the_manual_has_a_rule():
    pages = [README, *(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))]
    named = set(re.findall(r"(?:^|`)make ([a-z][\w-]*)(?:`|$| +[#A-Z])", "\n".join(pages), re.MULTILINE))
    rules = re.findall(r"^([a-z][\w -]*):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    assert {"demo", "soak"} <= named <= set(" ".join(rules).split())
