"""Names follow their faces through every reader and repair."""

import json

import numpy as np
import pytest

from explorer.io.meshes.load import load
from explorer.mesh.coarse import coarsened
from tests.support import mesh_files as files
from tests.support.mesh_files import CORNERS, TRIANGLES, opened, part_areas


def statements(*lines):
    """An OBJ file in which a number stands for a triangle of that area."""
    faces = (f"v 0 0 {k}\nv 2 0 {k}\nv 0 {line} {k}\nf -3 -2 -1" for k, line in enumerate(lines))
    return "".join(
        f"{line if isinstance(line, str) else face}\n" for line, face in zip(lines, faces, strict=True)
    )


@pytest.mark.parametrize(
    ("lines", "areas"),
    [
        ((1, 2), {"a.obj": 3}),
        (("o Nord Türme", 1, "o b", 2, "o empty", "o Nord Türme", 4), {"Nord Türme": 5, "b": 2}),
        ((1, "g a", 2, "g default", 4, "g", 8), {"(unnamed)": 13, "a": 2}),
        (("o site", "g a", 1, "g b", 2), {"a": 1, "b": 2}),
        (
            ("o x", "g roof", 1, "g wall", 2, "o y", "g roof", 4, "o z", 8),
            {"x/roof": 1, "x/wall": 2, "y": 4, "z": 8},
        ),
        (("g layer", "o x", 1, "g layer", "o y", 2, "o flat", 0), {"x": 1, "y": 2}),
    ],
)
def test_obj_objects_and_groups(tmp_path, lines, areas):
    mesh = opened(tmp_path, "a.obj", statements(*lines))
    assert part_areas(mesh) == pytest.approx(areas)
    assert mesh.origin.up is None


def test_stl_solids_that_share_a_name_stay_apart(tmp_path):
    solids = [files.stl_text(CORNERS * k + 9 * k, TRIANGLES) for k in (1, 2, 3)]
    mesh = opened(tmp_path, "a.stl", solids[0] + solids[1] + solids[2].replace(b"part", b"part (2)"))
    assert part_areas(mesh) == pytest.approx({"part": 6, "part (3)": 24, "part (2)": 54})


def test_gltf_nodes(tmp_path):
    tree = files.gltf_tree(CORNERS, TRIANGLES)
    tree["meshes"].append(tree["meshes"][0] | {"name": "shape"})
    tree["nodes"] = [
        {"name": "block", "children": [1, 2, 3]},
        {"mesh": 0},
        {"mesh": 1, "translation": [3, 0, 0], "scale": [2, 2, 2]},
        {"mesh": 1, "translation": [9, 0, 0], "scale": [3, 3, 3], "name": "tower"},
    ]
    mesh = opened(tmp_path, "a.gltf", json.dumps(tree))
    assert part_areas(mesh) == pytest.approx({"block": 6, "shape": 24, "tower": 54})
    assert mesh.origin.up == "y"


def test_scenes_in_memory():
    import pyvista
    import trimesh

    shapes = {"small": files.box(), "large": files.box(2, 4)}
    blocks = pyvista.MultiBlock({name: pyvista.PolyData.from_regular_faces(*s) for name, s in shapes.items()})
    scene = trimesh.Scene({name: trimesh.Trimesh(*shape) for name, shape in shapes.items()})
    for source in (blocks, scene):
        assert part_areas(load(source)) == pytest.approx({"small": 6, "large": 24})


def test_parts_survive_repairs(tmp_path):
    text = files.obj(np.r_[CORNERS, [(0, 0, 0.5)]], []).decode() + (
        "o split\nf 1 9 4\nf 9 2 4\nf 1 1 2\no rest\n"
        + files.obj([], np.r_[TRIANGLES[1:7], TRIANGLES[7:, ::-1], TRIANGLES[1:2]]).decode()
    )
    mesh = opened(tmp_path, "a.obj", text, orientation="flip")
    assert len(mesh.repairs) == 5
    assert part_areas(mesh) == part_areas(coarsened(mesh, 999)) == pytest.approx({"split": 0.5, "rest": 5.5})
