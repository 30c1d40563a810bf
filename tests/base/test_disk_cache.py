import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest

from explorer.base import code_version, disk_cache
from explorer.base.array_tree import digest_of
from explorer.base.arrays import Array

pytestmark = pytest.mark.usefixtures("empty_cache")


class Leaf(NamedTuple):
    values: Array
    side: int


class Tree(NamedTuple):
    leaves: list[Leaf]
    mean: float


@dataclass
class Question:
    size: int


def tree():
    return Tree([Leaf(np.arange(6, dtype=np.uint16).reshape(2, 3), 4), Leaf(np.zeros((0, 3)), 16)], 0.1)


def is_the_tree(found):
    return repr(found) == repr(tree())


def never():
    raise AssertionError("computed again")


def test_a_record_comes_back_with_its_types_and_opens_in_plain_numpy():
    disk_cache.kept("tree", Question(1), Tree, tree)
    assert is_the_tree(disk_cache.kept("tree", Question(1), Tree, never))
    (entry,) = disk_cache.entries()
    with entry.path.open("rb") as file:
        arrays = {name: np.load(file, allow_pickle=False) for name in np.load(file, allow_pickle=False)}
    assert np.array_equal(arrays["record.leaves.0.values"], [[0, 1, 2], [3, 4, 5]])


def test_questions_that_differ_in_any_way_have_different_digests():
    four = np.arange(4)
    questions = [
        four,
        four.reshape(2, 2),
        four.view(float),
        four[::-1],
        [0, 1, 2, 3],
        1,
        1.0,
        "1",
        b"1",
        True,
    ]
    questions += [None, "None", [[1], 2], [1, [2]], ["a;b"], ["a", "b"], Question(1), Question(2), {"a": 1}]
    assert len({digest_of(question) for question in questions}) == len(questions)
    with pytest.raises(TypeError):
        digest_of(object())


def test_other_code_does_not_see_a_result(monkeypatch):
    disk_cache.kept("tree", 1, Tree, tree)
    monkeypatch.setattr(disk_cache, "code_version", lambda: "newer")
    assert disk_cache.kept("tree", 1, Tree, lambda: Tree([], 2.0)).mean == 2


def test_no_damage_gives_a_wrong_result():
    disk_cache.kept("tree", 1, Tree, tree)
    (entry,) = disk_cache.entries()
    whole = entry.path.read_bytes()
    damaged = [whole[:length] for length in range(0, len(whole), 97)]
    damaged += [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in range(0, len(whole), 5)]
    damaged.append(whole.replace(b"(2, 3)", b"(1, 3)"))
    for content in damaged:
        entry.path.write_bytes(content)
        assert is_the_tree(disk_cache.kept("tree", 1, Tree, tree))
    assert is_the_tree(disk_cache.kept("tree", 1, Tree, never))


def test_a_file_under_the_name_of_another_is_not_believed():
    disk_cache.store("part", 1, {"x": np.ones(1)})
    disk_cache.store("part", 2, {"x": np.zeros(1)})
    first, second = (entry.path for entry in disk_cache.entries())
    first.replace(second)
    assert disk_cache.load("part", 1) is None and disk_cache.load("part", 2) is None


def test_the_longest_unused_result_makes_room(monkeypatch):
    monkeypatch.setenv(disk_cache.LIMIT_VARIABLE, "0.00025")
    arrays = {"x": np.zeros(100_000, np.uint8)}
    for age, kind in enumerate(["first", "second"]):
        disk_cache.store(kind, 0, arrays)
        os.utime(next(disk_cache.folder().glob(f"{kind}-*")), (age, age))
    disk_cache.load("first", 0)
    disk_cache.store("third", 0, arrays)
    assert not disk_cache.store("huge", 0, {"x": np.zeros(300_000, np.uint8)})
    assert {entry.kind for entry in disk_cache.entries()} == {"first", "third"}


def test_a_limit_of_zero_turns_it_off(monkeypatch):
    disk_cache.store("part", 1, {"x": np.ones(1)})
    monkeypatch.setenv(disk_cache.LIMIT_VARIABLE, "0")
    assert disk_cache.load("part", 1) is None and not disk_cache.store("part", 2, {})


@pytest.mark.parametrize("trouble", ["no folder", "nearly full", "fills up"])
def test_a_disk_that_takes_nothing_only_costs_time(trouble, empty_cache, monkeypatch):
    def fill_up(*given, **named):
        raise OSError(28, "No space left on device")

    if trouble == "no folder":
        monkeypatch.setenv(disk_cache.FOLDER_VARIABLE, str(__file__) + "/inside")
    elif trouble == "nearly full":
        monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1e6))
    else:
        monkeypatch.setattr(np.lib.format, "write_array", fill_up)
    assert is_the_tree(disk_cache.kept("tree", 1, Tree, tree))
    assert not list(empty_cache.iterdir())


def test_clearing_leaves_other_files(empty_cache):
    (empty_cache / "my-cone.arrays").write_text("mine")
    disk_cache.store("part", 1, {"x": np.ones(1)})
    disk_cache.clear()
    assert [path.name for path in empty_cache.iterdir()] == ["my-cone.arrays"]


_BUSY = """
import numpy as np
from explorer.base import disk_cache
hits = 0
for step in np.random.default_rng().integers(6, size=200).tolist():
    found = disk_cache.load("part", step)
    if found is None:
        disk_cache.store("part", step, {"x": np.full(10_000, step)})
    else:
        assert (found["x"] == step).all() and len(found["x"]) == 10_000
        hits += 1
assert hits
"""


def test_two_processes_share_a_cache_that_is_too_small_for_them(monkeypatch):
    monkeypatch.setenv(disk_cache.LIMIT_VARIABLE, "0.0003")
    processes = [subprocess.Popen([sys.executable, "-c", _BUSY]) for _ in range(2)]
    assert [process.wait() for process in processes] == [0, 0]
    assert 0 < sum(entry.size for entry in disk_cache.entries()) <= 300_000


def test_code_that_changes_while_it_runs_shares_no_results(tmp_path, monkeypatch):
    source = tmp_path / "module.py"
    source.write_text("new = 1")
    monkeypatch.setattr(code_version, "_PACKAGE", tmp_path)
    version = code_version.code_version.__wrapped__
    monkeypatch.setattr(code_version, "_IMPORTED", source.stat().st_mtime + 1)
    settled = version()
    assert version() == settled
    monkeypatch.setattr(code_version, "_IMPORTED", source.stat().st_mtime - 1)
    assert version() != settled
