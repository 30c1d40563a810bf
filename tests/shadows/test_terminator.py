"""The terminator artefact, against the closed form for a prism that is shaded as a cylinder."""

import json

import numpy as np
import pytest

from explorer.base.arrays import unit
from explorer.io.meshes.load import load
from explorer.mesh.vertex_normals import corner_normals
from explorer.scene.arrangement import Arrangement
from explorer.shadows.shadow import Shadow
from explorer.shadows.terminator import terminator_of
from tests.support import exchange_files
from tests.support import mesh_files as files
from tests.support.broken_shapes import prism, prism_terminator, smooth_obj

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")


def areas(mesh, azimuth):
    found = terminator_of(Shadow(mesh, (np.cos(azimuth), np.sin(azimuth), 0)))
    return [found.cut_off_area, found.unlit_area]


def numbers(values, separator=" "):
    return separator.join(map(str, np.ravel(values)))


def as_ply(vertices, faces, normals):
    more = b"".join(b"property double n%c\n" % axis for axis in b"xyz")
    return files.ply(np.c_[vertices, normals], faces).replace(b"element face", more + b"element face")


def as_gltf(vertices, faces, normals):
    """Stored squeezed and mirrored, with a node that undoes both."""
    scale = np.array([-3, 1, 0.5])
    triangles = faces[:, [0, 2, 1, 0, 3, 2]]
    tree = files.gltf_tree(vertices / scale, triangles, NORMAL=unit(normals * scale))
    tree["nodes"][0]["scale"] = scale.tolist()
    return json.dumps(tree)


def as_vtk(vertices, faces, normals):
    more = f"POINT_DATA {len(normals)}\nNORMALS n double\n{numbers(normals)}\n"
    return files.vtk(vertices, faces) + more.encode()


def as_collada(vertices, faces, normals):
    source = (
        f'<source id="n"><float_array id="ns" count="{normals.size}">{numbers(normals)}</float_array>'
        f'<technique_common><accessor source="#ns" count="{len(normals)}" stride="3">'
        + "".join(f'<param name="{axis}" type="float"/>' for axis in "XYZ")
        + '</accessor></technique_common></source><vertices id="v">'
    )
    text = exchange_files.collada("<node>SHAPE</node>", vertices, faces).decode()
    text = text.replace("</vertices>", '<input semantic="NORMAL" source="#n"/></vertices>')
    return text.replace('<vertices id="v">', source)


def as_fbx(vertices, faces, normals):
    head, rest = exchange_files.fbx({"tube": ((0, 0, 0), (1, 1, 1))}).decode().split("Vertices: *24")
    indices = faces ^ np.array([0, 0, 0, -1])
    return (
        f"{head}Vertices: *{vertices.size} {{\na: {numbers(vertices, ',')}\n}}\n"
        f"PolygonVertexIndex: *{faces.size} {{\na: {numbers(indices, ',')}\n}}\n"
        'LayerElementNormal: 0 {\nMappingInformationType: "ByVertice"\nReferenceInformationType: "Direct"\n'
        f"Normals: *{normals.size} {{\na: {numbers(normals, ',')}\n}}\n}}\n"
        'Layer: 0 {\nLayerElement: {\nType: "LayerElementNormal"\nTypedIndex: 0\n}\n}\n}\n'
        + rest[rest.index("Model: ") :]
    )


WRITERS = {
    "a.obj": smooth_obj,
    "textured.obj": lambda *shape: smooth_obj(*shape, "{0}/1/{0}"),
    "a.ply": as_ply,
    "a.gltf": as_gltf,
    "a.vtk": as_vtk,
    "a.dae": as_collada,
    "a.fbx": as_fbx,
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_closed_form(tmp_path, name):
    mesh = files.opened(tmp_path, name, WRITERS[name](*prism(7)))
    for azimuth in np.random.default_rng(1).uniform(0, 2 * np.pi, 6):
        assert areas(mesh, azimuth) == pytest.approx(prism_terminator(7, azimuth), abs=1e-5)


def test_the_normals_follow_flips_splits_and_a_ground(tmp_path):
    vertices, faces, normals = prism(8)
    # One facet is two quadrilaterals, one above the other, so its neighbours are split at T-junctions.
    vertices = np.vstack([vertices, vertices[:2] + np.array([0, 0, 0.5])])
    normals = np.vstack([normals, normals[:2]])
    faces = np.vstack([faces[1:], (0, 1, 17, 16), (16, 17, 9, 8)])
    faces[[0, 3]] = faces[[0, 3], ::-1]
    mesh = files.opened(tmp_path, "a.obj", smooth_obj(vertices, faces, normals))
    assert mesh.origin.flipped.any()
    assert len(mesh.faces) > mesh.origin.triangles_in_file
    assert corner_normals(mesh) == pytest.approx(mesh.vertices[mesh.faces] * (1, 1, 0), abs=1e-6)
    standing = Arrangement("z", ground=True).of(mesh)
    assert areas(standing, 0.3) == pytest.approx(prism_terminator(8, 0.3), abs=1e-5)


def test_another_shadow_hides_the_artefact(tmp_path):
    """A screen shades the lowest quarter of the prism."""
    screen = "v 5 -9 -1\nv 5 9 -1\nv 5 9 0.5\nv 5 -9 0.5\nf -4 -3 -2 -1\n"
    mesh = files.opened(tmp_path, "a.obj", smooth_obj(*prism(7)) + screen)
    for azimuth in (0.1, 0.3, -0.4):
        found = terminator_of(Shadow(mesh, (np.cos(azimuth), np.sin(azimuth), 0)))
        cut_off, unlit = prism_terminator(7, azimuth)
        assert (found.cut_off_area, found.unlit_area) == pytest.approx((cut_off, 0.75 * unlit), abs=1e-5)
        assert found.exposed_area == pytest.approx(0.75 * cut_off, rel=0.03)
        sides = found.unlit[:, 1:] - found.unlit[:, :1]
        drawn = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1).sum() / 2
        assert drawn == pytest.approx(found.unlit_area)


@pytest.mark.parametrize("two_sided", [False, True])
def test_a_card_is_shaded_by_its_normals_even_if_they_point_backward(tmp_path, two_sided):
    tree = files.gltf_tree([(0, 0, 0), (2, 0, 0), (0, 1, 0)], [(0, 1, 2)], NORMAL=[(0.6, 0, -0.8)] * 3)
    tree["materials"] = [{"doubleSided": two_sided}]
    tree["meshes"][0]["primitives"][0]["material"] = 0
    found = terminator_of(Shadow(files.opened(tmp_path, "a.gltf", json.dumps(tree)), (0, 0, -1)))
    assert (found.cut_off_area, found.unlit_area) == pytest.approx((1, two_sided * 1))


def test_there_is_none_along_the_axis_at_night_or_without_normals(tmp_path):
    mesh = files.opened(tmp_path, "a.obj", smooth_obj(*prism(7)))
    for shadow in (Shadow(mesh, (0, 0, 1)), Shadow(mesh, (1, 0.3, 0), shines=False)):
        assert set(terminator_of(shadow).as_json().values()) == {0}
    assert terminator_of(Shadow(load("toy"), (0, 1, 1))) is None


@pytest.mark.parametrize("damage", ["-nan(ind) 0 0", "nan nan nan", "0 0 0", "1", ""])
def test_damaged_normals_do_not_stop_a_file_from_opening(tmp_path, damage):
    text = smooth_obj(*prism(7)).replace("vn 1.0 0.0 0.0", f"vn {damage}")
    mesh = files.opened(tmp_path, "a.obj", text)
    assert len(mesh.faces) == 14
    assert np.isfinite(corner_normals(mesh)).all()
