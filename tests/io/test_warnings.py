"""What can change a result is said, wherever the mesh is opened."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import explorer
from explorer.cli.main import run
from explorer.io.meshes.load import load
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair import overlap as overlaps
from explorer.mesh.repair.facing import checked_upright
from explorer.mesh.warning import MeshWarning
from tests.support import mesh_files as files
from tests.support.mesh_files import CORNERS, TRIANGLES, box, inverted, opened, together
from tests.support.towns import rectangle

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")
SURVEY = np.array([5e5, 5.4e6, 0])
HOUSE = CORNERS * (10.03, 8.3, 3) + SURVEY


def sheet(*bounds):
    return rectangle(*bounds), [(0, 1, 2), (0, 2, 3)]


@pytest.mark.parametrize(
    "command",
    [["info"], ["shadows", "--light", "1,2,3"], ["build", "--lights", "4", "--size", "4", "-o", "a.npz"]],
    ids=lambda command: command[0],
)
def test_commands_warn_on_standard_error_and_in_json(tmp_path, capsys, monkeypatch, recwarn, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.stl").write_bytes(files.stl_binary(HOUSE, TRIANGLES))
    assert run([command[0], "a.stl", *command[1:], "--json"]) == 0
    printed = capsys.readouterr()
    (warning,) = json.loads(printed.out)["warnings"]
    assert warning.startswith("a.stl: ") and "steps of 0.5" in warning
    said = [line for line in printed.err.splitlines() if not line.endswith(" s left")]  # Progress, when slow.
    assert said == [f"gnomon: warning: {warning}"]
    assert not [one for one in recwarn if one.category is MeshWarning]


def test_harmless_repairs_are_no_warnings_and_a_refusal_stays_one_line(tmp_path, gnomon, refusal):
    (tmp_path / "a.stl").write_bytes(files.stl_binary(*inverted(box())))
    facts = gnomon("info", tmp_path / "a.stl")
    assert (len(facts["repairs"]), facts["warnings"]) == (2, [])
    (tmp_path / "a.stl").write_bytes(files.stl_binary(HOUSE, TRIANGLES))
    assert "light" in refusal("shadows", tmp_path / "a.stl", "--light", "0,0,0")


def test_the_api_warns_at_the_line_that_called_it():
    with pytest.warns(MeshWarning, match="single precision") as caught:
        explorer.shadow((HOUSE.astype(np.float32), TRIANGLES), (1, 2, 3))
    assert [one.filename for one in caught] == [__file__]


def written(style, vertices):
    return files.obj([[format(value, style) for value in row] for row in vertices.tolist()], TRIANGLES)


def placed_gltf():
    return json.dumps(
        files.gltf_tree(HOUSE - SURVEY, TRIANGLES) | {"nodes": [{"mesh": 0, "translation": [5e5, 5.4e6, 0]}]}
    )


@pytest.mark.parametrize(
    ("name", "content", "step"),
    [
        ("a.glb", files.glb(HOUSE, TRIANGLES), 0.5),
        ("a.obj", written(".6f", HOUSE.astype(np.float32)), 0.5),
        ("a.obj", written("e", HOUSE), 1),
        ("a.obj", written("g", HOUSE), 10),
        ("a.obj", written(".15e", HOUSE), None),
        ("a.obj", written(".1f", HOUSE.round()), None),
        ("a.gltf", placed_gltf(), None),
    ],
    ids=["glb", "singles as text", "%e", "%g", "doubles", "whole metres", "placed by a node"],
)
def test_rounding_far_from_the_origin(tmp_path, name, content, step):
    warnings = opened(tmp_path, name, content).warnings
    assert [f"steps of {step}:" in warning for warning in warnings] == [True] * bool(step)


def test_a_stray_part_that_coarsens_the_tolerance_is_named(tmp_path):
    house = files.obj(HOUSE, TRIANGLES)
    marker = files.obj(CORNERS, TRIANGLES + 8)
    assert opened(tmp_path, "a.obj", house).warnings == ()
    for heading, name in ((b"o marker\n", "'marker'"), (b"", "faces 12 to 23")):
        (warning,) = opened(tmp_path, "a.obj", house + heading + marker).warnings
        assert "tolerance of shadows, 2.7," in warning and name in warning
    assert "crop" in load(together(sheet(-1e6, -1e6, 1e6, 1e6), box())).warnings[0]


def test_a_road_in_the_plane_of_the_ground():
    ground = sheet(0, 0, 60, 60)
    road, halves = sheet(5, 20, 55, 26)
    assert "an area of 300 is" in load(together(ground, (road, halves))).warnings[0]
    assert load(together(ground, (road + np.array([0, 0, 0.01]), halves))).warnings == ()
    assert load(together(ground, box(), box((1, 0, 0), (2, 1, 1)))).warnings == ()


@given(st.integers(0, 9999))
def test_overlap_agrees_with_counting_cells(seed):
    random = np.random.default_rng(seed)
    cover = np.zeros((2, 8, 8))
    sheets = []
    for level in random.integers(2, size=7):
        low = random.integers(0, 8, 2)
        high = random.integers(low + 1, 9)
        cover[level, low[0] : high[0], low[1] : high[1]] += 1
        sheets.append((rectangle(*low, *high) + np.array([0, 0, level / 1000]), sheet(0, 0, 1, 1)[1]))
    vertices, faces = together(*sheets)
    turn = np.linalg.qr(random.normal(size=(3, 3)))[0] if seed % 2 else np.eye(3)
    area, exact = overlaps.overlap(Mesh.unrepaired(vertices @ turn, faces))
    assert exact and area == pytest.approx(np.maximum(cover - 1, 0).sum(), abs=1e-4)


def test_overlap_says_when_it_is_an_estimate(monkeypatch):
    monkeypatch.setattr(overlaps, "_MOST_PIECES", 2000)
    lots = (sheet(x + y / 30, y, x + y / 30 + 0.5, y + 0.5) for x in range(20) for y in range(20))
    (warning,) = load(together(sheet(-1, -1, 21, 21), *lots)).warnings
    assert float(warning.split("about ")[1].split()[0]) == pytest.approx(100, rel=0.1)


def test_ground_that_faces_down():
    site = load(together(inverted(sheet(-9, -9, 9, 9)), box(1, 2)))
    with pytest.warns(MeshWarning, match="faces down, toward -z.*--orientation flip"):
        assert len(checked_upright(site, "z").warnings) == 1
    room = load(inverted((CORNERS, TRIANGLES[2:])))
    tray = load((CORNERS, TRIANGLES[:10]))
    for mesh, up in ((site, "-z"), (site, "y"), (room, "z"), (tray, "z")):
        assert checked_upright(mesh, up) is mesh
