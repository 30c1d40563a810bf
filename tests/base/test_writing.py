"""Nothing is lost or left behind, whatever the disk and whoever else holds the files."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from explorer.base.errors import InputError
from explorer.base.writing import check_not_an_input, check_output, replacing, replacing_all, write_csv

SAVES_SLOWLY = """
import sys
from explorer.base.writing import replacing, write_csv
with replacing(sys.argv[1]) as draft:
    draft.write_text("half")
    print(flush=True)
    input()
"""


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def save(path):
    with replacing(path) as draft:
        draft.write_text("new")


def test_a_killed_saves_draft_goes_with_the_next_save_and_a_living_ones_stays(tmp_path):
    (tmp_path / "a.gnomon").write_text("old")
    command = [sys.executable, "-c", SAVES_SLOWLY, tmp_path / "a.gnomon"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        save(tmp_path / "b.csv")
        writer.kill()
    assert sorted(contents(tmp_path).values()) == ["half", "new", "old"]
    save(tmp_path / "b.csv")
    assert contents(tmp_path) == {"a.gnomon": "old", "b.csv": "new"}


def test_another_machines_draft_gets_a_day_and_other_files_stay(tmp_path):
    old = [".draft-0123456789ab.npz", ".draft-0123456789ab-00000000-1.npz", ".draft-of-my-thesis.tex"]
    fresh = ".draft-ba9876543210-00000000-99999999.npz"
    for name in (*old, fresh):
        (tmp_path / name).touch()
    for name in old:
        os.utime(tmp_path / name, (0, 0))
    save(tmp_path / "a.csv")
    assert set(contents(tmp_path)) == {"a.csv", fresh, old[2]}


@pytest.mark.parametrize("held", "abcd")
def test_a_file_that_is_held_open_leaves_all_as_they_were(tmp_path, monkeypatch, held):
    def replace(source, target):
        if target.name == held:
            raise PermissionError(13, "Access is denied")
        os.replace(source, target)  # noqa: PTH105

    for name in "acd":
        (tmp_path / name).write_text(name)
    monkeypatch.setattr(Path, "replace", replace)
    with (
        pytest.raises(InputError, match=rf"{held}: could not be written.*Excel"),
        replacing_all([tmp_path / name for name in "abcd"]) as drafts,
    ):
        for draft in drafts:
            draft.write_text("new")
    assert contents(tmp_path) == {name: name for name in "acd"}


def test_the_disk_says_whether_two_names_are_one_file(tmp_path):
    (tmp_path / "scan.obj").touch()
    (tmp_path / "twin.obj").hardlink_to(tmp_path / "scan.obj")
    with pytest.raises(InputError, match="-o would overwrite the input"):
        check_not_an_input([tmp_path / "scan.obj"], {"-o": tmp_path / "twin.obj"})
    if not (tmp_path / "SCAN.obj").exists():
        check_not_an_input(
            [tmp_path / "scan.obj"], {"-o": tmp_path / "SCAN.obj", "-p": tmp_path / "Scan.obj"}
        )
    assert len(contents(tmp_path)) == 2


def test_on_a_disk_that_ignores_case(tmp_path, monkeypatch):
    def stat(path, **_):
        same = [other for other in path.parent.iterdir() if other.name.lower() == path.name.lower()]
        return os.stat(same[0] if same else path)  # noqa: PTH116

    (tmp_path / "scan.obj").touch()
    monkeypatch.setattr(Path, "stat", stat)
    monkeypatch.setattr(Path, "exists", lambda path: path.name.lower() in map(str.lower, contents(tmp_path)))
    with pytest.raises(InputError, match="overwrite the input"):
        check_not_an_input([tmp_path / "scan.obj"], {"-o": tmp_path / "SCAN.OBJ"})
    with pytest.raises(InputError, match="--plot would overwrite --map"):
        check_not_an_input([], {"--map": tmp_path / "e.csv", "--plot": tmp_path / "E.csv"})


def test_a_folder_that_refuses_files_is_asked_once(tmp_path, monkeypatch):
    from explorer.report.folder import prepare_folder

    def refuse(path, *_, **__):
        asked.append(path)
        raise PermissionError(13, "Access is denied")

    asked = []
    monkeypatch.setattr(os, "open", refuse)
    with pytest.raises(InputError, match="read-only"):
        check_output(tmp_path / "a.png")
    with pytest.raises(InputError, match="cannot be written"):
        prepare_folder(tmp_path)
    assert len(asked) == 2


def test_control_characters_are_visible_in_a_table(tmp_path):
    write_csv(tmp_path / "a.csv", ["na\tme"], [["\x1b[2J\0\r\n\x85\u202eTürm"], ["\t=1"]])
    lines = (tmp_path / "a.csv").read_text("utf-8").splitlines()
    assert lines == [r"na\tme", r"\x1b[2J\x00\r\n\x85\u202eTürm", r"'\t=1"]
