"""What the manual shows is what the program does."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from explorer.cli.main import run

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
# One is a sketch of internal code, one has tests of its own, and one needs a display.
NOT_SCRIPTS = ("docs/architecture.md", "docs/reference/proof-files.md", "docs/python.md")
INTERVAL = re.compile(r"([\d.]+)° to ([\d.]+)° \(certified\)")
NUMBER = re.compile(r"\d+(?:,\d{3})*(?:\.\d+)?")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE)


def is_same_line(shown, printed):
    """An estimate's last digit can differ between processors, and so can the width of a true interval."""
    for one, other in zip(INTERVAL.findall(shown), INTERVAL.findall(printed), strict=False):
        if float(one[0]) > float(other[1]) or float(other[0]) > float(one[1]):
            return False
    shown = INTERVAL.sub("an interval", shown)
    printed = INTERVAL.sub("an interval", printed)
    if NUMBER.sub("0", shown).split() != NUMBER.sub("0", printed).split():
        return False
    for one, other in zip(NUMBER.findall(shown), NUMBER.findall(printed), strict=True):
        last_digit = 10.0 ** -len(one.partition(".")[2]) if "." in one else 0
        if abs(float(one.replace(",", "")) - float(other.replace(",", ""))) > 2.5 * last_digit:
            return False
    return True


def is_shown(shown, printed):
    """A line of "…" stands for any number of lines."""
    if not shown:
        return not printed
    if shown[0] == "…":
        return any(is_shown(shown[1:], printed[skipped:]) for skipped in range(len(printed) + 1))
    return bool(printed) and is_same_line(shown[0], printed[0]) and is_shown(shown[1:], printed[1:])


def test_a_transcript_that_is_wrong_is_noticed():
    printed = ["Subject toy", "Area 1.25 in 3 parts", "Done"]
    assert is_shown(["…", "Area 1.26 in 3 parts", "…"], printed)
    for wrong in ("Area 1.35 in 3 parts", "Area 1.25 in 4 parts", "Size 1.25 in 3 parts"):
        assert not is_shown(["…", wrong, "…"], printed)
    assert not is_shown(printed[:2], printed)
    assert not is_shown(["1.0° to 1.9° (certified)"], ["2.0° to 2.5° (certified)"])


def script_of(page):
    return "" if page in NOT_SCRIPTS else "\n".join(blocks(page, "python"))


def check_transcripts(page, capsys):
    transcript = "".join(blocks(page, "console")).replace("\\\n", " ")
    for exchange in re.split(r"^\$ ", transcript, flags=re.MULTILINE)[1:]:
        command, *shown = exchange.rstrip().splitlines()
        program, *arguments = shlex.split(command, comments=True)
        assert program == "gnomon"
        code = run(arguments)
        output = capsys.readouterr()
        assert code == 0, output.err
        warnings = [line for line in output.err.splitlines() if line.startswith("gnomon: ")]
        printed = [*warnings, *output.out.splitlines()]
        assert is_shown(shown, printed), "\n".join([f"$ {command}", *printed])


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console") or script_of(page)])
def test_a_pages_examples_do_what_it_shows(page, tmp_path, monkeypatch, capsys):
    """Its Python may read the files that its commands wrote."""
    shutil.copytree(ROOT / "resources" / "examples", tmp_path / "resources" / "examples")
    monkeypatch.chdir(tmp_path)
    check_transcripts(page, capsys)
    exec(script_of(page), {})


def test_the_reference_is_made_from_todays_help_and_docstrings():
    for name, make in runpy.run_path(str(ROOT / "docs" / "make_reference.py"))["PAGES"].items():
        assert PAGES[f"docs/reference/{name}"] == make(), "run python docs/make_reference.py"
