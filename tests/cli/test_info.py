import sys

import pytest

from explorer.cli.main import run
from tests.mesh.test_shape_repairs import SITES
from tests.support import mesh_files as files


def test_figures(gnomon):
    facts = gnomon("info", "toy")
    assert (facts["triangles_in_file"], facts["triangles"], facts["closed"], facts["repairs"]) == (
        4,
        4,
        False,
        [],
    )
    assert (facts["area"], facts["diameter"], facts["border_edges"]) == pytest.approx((3, 6**0.5, 6))
    assert gnomon("info", "toy", "--orientation", "flip")["flipped"] == 4


def test_repairs_and_guesses_are_listed_even_without_embree(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "embreex", None)
    path = tmp_path / "{room}.stl"
    path.write_bytes(files.stl_text(*files.inverted((files.CORNERS, files.TRIANGLES[2:]))))
    assert run(["info", str(path)]) == 0
    printed = capsys.readouterr().out
    for text in (
        "{room}.stl",
        "4 border edges",
        "Welded 22 repeated vertices.",
        "like a room",
        "--orientation flip",
    ):
        assert text in printed


def test_repairs_are_listed_with_their_sizes_and_can_be_turned_off(tmp_path, gnomon):
    (path := tmp_path / "site.obj").write_bytes(files.obj(*SITES["cracks"][0]))
    (repair,) = gnomon("info", str(path))["shape_repairs"]
    assert (repair["kind"], repair["size"]) == ("cracks", pytest.approx(0.01))
    facts = gnomon("info", str(path), "--no-repairs")
    assert (facts["shape_repairs"], facts["warnings"], facts["vertices"]) == ([], [], 12)
