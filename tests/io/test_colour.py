"""A mesh keeps its colours. The sRGB levels 64, 128 and 188 are 0.0513, 0.2159 and 0.5029 in linear light."""

import json

import numpy as np
import pytest

from explorer.io.meshes.load import load
from explorer.io.pictures import texture
from explorer.mesh.coarse import coarsened
from explorer.scene.arrangement import Arrangement
from tests.support import exchange_files as exchange
from tests.support import mesh_files as files
from tests.support.mesh_files import opened

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")
REC_709 = [0.2126, 0.7152, 0.0722]
ORANGE = 188, 128, 64
LINEAR_ORANGE = np.array([0.5029, 0.2159, 0.0513])
SQUARE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float)
HALVES = [(0, 1, 2), (0, 2, 3)]
MAPPED_OBJ = (
    "mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"
    "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n"
)


def samples(mesh, count=None):
    """Points on the mesh's first faces, and the colour at each, whose luminance is the grey albedo."""
    random = np.random.default_rng(0)
    faces = random.integers(count or len(mesh.faces), size=200)
    weights = random.dirichlet(np.ones(3), 200)
    colours = mesh.albedo.colour_at(faces, weights)
    assert colours @ REC_709 == pytest.approx(mesh.albedo.at(faces, weights), abs=3e-3)
    return mesh.file_from_unit(mesh.points_at(faces, weights)), colours


def coloured_ply(vertices, faces, colours):
    properties = "".join(f"property uchar {name}\n" for name in ("red", "green", "blue"))
    rows = [[*point, *colour] for point, colour in zip(vertices, colours, strict=True)]
    return files.ply(rows, faces).replace(b"element face", properties.encode() + b"element face")


ORANGE_FILES = {
    "a.ply": coloured_ply(SQUARE, HALVES, [ORANGE] * 4),
    "vertices.obj": files.obj([[*point, *ORANGE] for point in SQUARE], HALVES),
    "material.obj": MAPPED_OBJ,
    "a.off": b"C" + files.off([[*point, *ORANGE, 255] for point in SQUARE], HALVES),
    "a.gltf": json.dumps(files.gltf_tree(SQUARE, HALVES, COLOR_0=[LINEAR_ORANGE] * 4)),
    "a.dae": exchange.collada("<node>SHAPE</node>", paint="<color>0.5029 0.2159 0.0513 1</color>"),
    "a.3mf": exchange.package_3mf(
        exchange.model_3mf(
            '<basematerials id="1"><base name="a" displaycolor="#BC8040"/></basematerials>'
            f'<object id="2" pid="1" pindex="0">{exchange.mesh_3mf()}</object>',
            '<item objectid="2"/>',
        )
    ),
}


@pytest.mark.parametrize("name", ORANGE_FILES)
def test_every_reader_keeps_a_colour(tmp_path, name):
    (tmp_path / "a.mtl").write_text("newmtl a\nKd 0.5029 0.2159 0.0513\n")
    mesh = opened(tmp_path, name, ORANGE_FILES[name])
    assert mesh.albedo.is_coloured
    assert samples(mesh)[1] == pytest.approx(np.tile(LINEAR_ORANGE, (200, 1)), abs=1e-4)


def test_a_grey_mesh_holds_no_colours(tmp_path):
    (tmp_path / "a.mtl").write_text("newmtl a\nmap_Kd a.png\n")
    (tmp_path / "a.png").write_bytes(files.png([[[128] * 3]]))
    for mesh in (opened(tmp_path, "a.obj", MAPPED_OBJ), load((SQUARE, HALVES))):
        assert not mesh.albedo.is_coloured
        assert not np.ptp(samples(mesh)[1], axis=1).any()


@pytest.mark.parametrize("orientation", ["auto", "flip"])
def test_vertex_colours_follow_a_split_a_turn_and_a_ground(tmp_path, orientation):
    vertices = np.r_[SQUARE, [(0.25, 0.25, 0)]]
    tree = files.gltf_tree(vertices, [(0, 1, 4), (4, 1, 2), (0, 2, 3)], COLOR_0=0.1 + 0.8 * vertices)
    mesh = opened(tmp_path, "a.gltf", json.dumps(tree), orientation=orientation)
    grounded = Arrangement("y", ground=True).of(mesh)
    points, colours = samples(grounded, len(mesh.faces))
    assert len(mesh.faces) == 4
    assert colours == pytest.approx(0.1 + 0.8 * points, abs=1e-6)
    assert grounded.albedo.colour_at(np.array([-1]), np.eye(3)[:1])[0] == pytest.approx([0.8] * 3)


@pytest.mark.parametrize("largest", [4096, 2])
def test_a_texture_keeps_its_colours_when_it_is_averaged_down(tmp_path, monkeypatch, largest):
    monkeypatch.setattr(texture, "LARGEST_TEXTURE", largest)
    picture = np.array([[ORANGE, ORANGE[::-1]], [ORANGE[::-1], ORANGE[::-1]]]).repeat(2, 0).repeat(2, 1)
    (tmp_path / "a.png").write_bytes(files.png(picture))
    (tmp_path / "a.mtl").write_text("newmtl a\nmap_Kd a.png\n")
    points, colours = samples(opened(tmp_path, "a.obj", MAPPED_OBJ))
    is_top_left = (points[:, :1] < 0.5) & (points[:, 1:2] > 0.5)
    assert colours == pytest.approx(np.where(is_top_left, LINEAR_ORANGE, LINEAR_ORANGE[::-1]), abs=1e-4)


def test_every_channel_stays_below_one_and_black_is_lifted(tmp_path):
    for level, expected in (((255, 0, 0), [0.99, 0, 0]), ((0, 0, 0), [0.01] * 3)):
        mesh = opened(tmp_path, "a.ply", coloured_ply(SQUARE, HALVES, [level] * 4))
        assert samples(mesh)[1][0] == pytest.approx(expected)


def test_a_coarse_copy_keeps_the_colours(tmp_path):
    ball = load("sphere")
    painted = opened(
        tmp_path, "a.ply", coloured_ply(ball.vertices, ball.faces, [ORANGE] * len(ball.vertices))
    )
    coarse = coarsened(painted, 100)
    assert len(coarse.faces) < len(painted.faces)
    assert samples(coarse)[1] == pytest.approx(np.tile(LINEAR_ORANGE, (200, 1)), abs=1e-4)
