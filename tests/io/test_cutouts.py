import base64
import json

import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from explorer.base.errors import InputError
from explorer.io.meshes.load import load
from tests.support import cards, exchange_files
from tests.support import mesh_files as files
from tests.support.cards import HALVES, QUARTER, SQUARE, UPRIGHT, card_gltf, is_solid
from tests.support.mesh_files import opened, part_areas

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")

POINTS = np.random.default_rng(0).random((4000, 2))
TOP_LEFT = (POINTS[:, 0] < 0.5) & (POINTS[:, 1] > 0.5)
WRAPS = [(10497, "grid-wrap"), (33071, "nearest"), (33648, "reflect")]


def border_length(mesh):
    ends = mesh.vertices[mesh.edges.ends[mesh.edges.face_counts == 1]]
    return np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum()


def test_a_card_casts_the_shadow_of_its_solid_texels(tmp_path, gnomon):
    (tmp_path / "mask.png").write_bytes(files.png(QUARTER))
    path = cards.write_card_obj(tmp_path, "map_d mask.png")
    assert gnomon("shadows", path, "--light", "0,0,1")["cast_area"] == pytest.approx(0.25)
    assert gnomon("shadows", path, "--light", "0,0,1", "--no-cutouts")["cast_area"] == pytest.approx(1)
    (said,) = load(path).warnings
    assert "'card'" in said and "75%" in said and "--no-cutouts" in said
    assert "Cut-outs are off" in load(path, cutouts=False).warnings[0]


@pytest.mark.parametrize("seed", range(6))
def test_noise_is_cut_exactly_and_without_cracks(tmp_path, seed):
    """Its solid texels touch at their corners, and enclose holes."""
    alpha = np.random.default_rng(seed).integers(0, 256, (13, 9))
    cutoff = 0.2 + 0.1 * seed
    mesh = opened(tmp_path, "a.gltf", card_gltf(alpha, alphaCutoff=cutoff))
    solid = np.pad(alpha / 255 >= cutoff, 1)
    assert mesh.area == pytest.approx(solid.sum() / alpha.size, abs=1e-9)
    outline = np.diff(solid, axis=0).sum() / 9 + np.diff(solid, axis=1).sum() / 13
    assert border_length(mesh) == pytest.approx(outline)
    assert mesh.normals[:, 2] == pytest.approx(1)


@pytest.mark.parametrize("bilinear", [False, True])
@pytest.mark.parametrize(("wrap", "mode"), WRAPS)
def test_wrapping_transforms_and_filters_agree_with_scipy(tmp_path, wrap, mode, bilinear):
    alpha = np.random.default_rng(wrap).integers(0, 256, (4, 5))
    sampler = {"wrapS": wrap, "wrapT": wrap, "magFilter": 9729 if bilinear else 9728}
    use = {"extensions": {"KHR_texture_transform": {"offset": [-1, 0.3], "scale": [3, -2], "rotation": 0.4}}}
    content = card_gltf(alpha, SQUARE[:, :2], sampler=sampler, factor=0.8, use=use, alphaCutoff=0.4)
    x, y = (POINTS * (3, -2)).T
    u = np.cos(0.4) * x + np.sin(0.4) * y - 1
    v = np.cos(0.4) * y - np.sin(0.4) * x + 0.3
    values = 0.8 * map_coordinates(alpha / 255, [4 * v - 0.5, 5 * u - 0.5], order=int(bilinear), mode=mode)
    wrong = is_solid(opened(tmp_path, "a.gltf", content), POINTS) != (values >= 0.4)
    assert abs(values[wrong] - 0.4).max(initial=0) < 0.005


def test_a_cut_keeps_the_paint_in_its_place(tmp_path):
    content = card_gltf(cards.disc(16), COLOR_0=np.c_[SQUARE[:, [0, 0, 0]] / 2 + 0.25])
    mesh = opened(tmp_path, "a.gltf", content)
    middles = mesh.vertices[mesh.faces].mean(axis=1)
    found = mesh.albedo.at(np.arange(len(middles)), np.full((len(middles), 3), 1 / 3))
    assert found == pytest.approx((middles[:, 0] / 2 + 0.25) * ((200 / 255 + 0.055) / 1.055) ** 2.4, abs=1e-4)


def test_vertex_alpha_alone_and_times_a_texture(tmp_path):
    fading = np.c_[np.ones((4, 3)), SQUARE[:, 0]]
    mesh = opened(tmp_path, "a.gltf", card_gltf(None, COLOR_0=fading, alphaCutoff=0.3))
    assert mesh.area == pytest.approx(0.7, abs=1e-6)
    assert border_length(mesh) == pytest.approx(3.4, abs=1e-5)
    mesh = opened(tmp_path, "a.gltf", card_gltf([[255], [153]], COLOR_0=fading, alphaCutoff=0.3))
    assert mesh.area == pytest.approx((0.7 + 0.5) / 2, abs=0.01)


@pytest.mark.parametrize(
    ("alpha", "material", "area", "is_glass"),
    [
        (QUARTER, {"alphaMode": "OPAQUE"}, 1, False),
        (QUARTER, {"alphaMode": "BLEND"}, 0.25, False),
        (QUARTER, {"alphaMode": "BLEND", "factor": 0.3}, 0.25, True),
        (QUARTER, {"alphaCutoff": 0}, 1, False),
        ([[60, 90]], {"alphaMode": "BLEND"}, 1, True),
        ([[255, 255]], {"alphaMode": "BLEND"}, 1, False),
        (None, {"alphaMode": "BLEND", "factor": 0.3}, 1, True),
        (None, {"factor": 0.6}, 1, False),
        (None, {"extensions": {"KHR_materials_transmission": {"transmissionFactor": 1}}}, 1, True),
    ],
)
def test_what_is_a_cut_out_and_what_is_glass(tmp_path, alpha, material, area, is_glass):
    mesh = opened(tmp_path, "a.gltf", card_gltf(alpha, **material))
    assert mesh.area == pytest.approx(area)
    assert (mesh.origin.transparent is not None) == is_glass


def test_a_mask_that_would_leave_nothing_is_not_applied(tmp_path):
    mesh = opened(tmp_path, "a.gltf", card_gltf(None, factor=0.2))
    assert mesh.area == pytest.approx(1)
    assert "nothing was cut" in mesh.warnings[0]


def test_a_two_sided_cage_gets_backs_and_a_mirrored_card_keeps_its_front(tmp_path):
    vertices, faces = files.box()
    uv = (vertices[:, :2] + vertices[:, 2:] * (2, 4)) * (1, -1)
    cage = opened(tmp_path, "a.gltf", card_gltf(QUARTER, uv, (vertices, faces), doubleSided=True))
    assert cage.face_areas @ cage.normals == pytest.approx(0, abs=1e-9)
    assert cage.face_areas[cage.vertices[cage.faces, 2].min(axis=1) == 1].sum() == pytest.approx(0.5)
    tree = json.loads(card_gltf(QUARTER))
    tree["nodes"][0] |= {"scale": [-1, 1, 1], "translation": [1, 0, 0]}
    mesh = opened(tmp_path, "a.gltf", json.dumps(tree))
    assert (is_solid(mesh, POINTS * (-1, 1) + (1, 0)) == TOP_LEFT).all()
    assert mesh.normals[:, 2] == pytest.approx(1)


def test_faces_that_a_repair_has_split_or_turned_are_cut_in_the_right_place(tmp_path):
    vertices = np.r_[SQUARE, [(0.25, 0.25, 1), (0.625, 0.625, 1)]]
    shape = vertices, [(0, 1, 4), (4, 5, 1), (5, 1, 2), (0, 2, 3)]
    mesh = opened(tmp_path, "a.gltf", card_gltf(QUARTER[::-1], vertices[:, :2] * (1, -1) + (0, 1), shape))
    assert (is_solid(mesh, POINTS) == (POINTS < 0.5).all(axis=1)).all()


@pytest.mark.parametrize("budget", [1500, 6000])
def test_the_budget_holds_and_coarsening_keeps_the_area(tmp_path, budget):
    vertices, faces = files.together(*[(SQUARE + np.array([0, 0, k]), HALVES) for k in range(50)])
    content = card_gltf(cards.disc(256), np.tile(UPRIGHT, (50, 1)), (vertices, faces), doubleSided=True)
    mesh = opened(tmp_path, "a.gltf", content, cutouts=budget)
    assert budget / 2 < len(mesh.faces) - 200 <= budget
    assert mesh.area == pytest.approx(100 * np.pi * 0.16, rel=0.02)
    assert any(f"at most {budget:,} triangles" in warning for warning in mesh.warnings)


def test_a_fence_that_no_budget_could_hold_stays_solid(tmp_path):
    mesh = opened(tmp_path, "a.gltf", card_gltf(QUARTER, 30_000 * UPRIGHT))
    assert len(mesh.faces) == 2
    assert "cast solid shadows" in mesh.warnings[0]
    with pytest.raises(InputError, match="budget"):
        load(tmp_path / "a.gltf", cutouts=-1)


@pytest.mark.parametrize(
    ("picture", "material", "area"),
    [
        (cards.rgba(QUARTER), "map_Kd a.png\nmap_d a.png", 0.25),
        (cards.rgba(QUARTER), "map_Kd a.png", 1),
        (files.png(QUARTER), "map_Kd a.png\nmap_d a.png", 1),
        (files.png([[130, 125]]), "map_d a.png", 0.5),
        (files.png(QUARTER), "map_d -s 2 1 -clamp on a.png", 0.125),
        (files.png([[(255, 0, 0), (0, 255, 0), (0, 255, 0)]]), "map_d -imfchan r a.png", 1 / 3),
    ],
    ids=range(6),
)
def test_masks_in_mtl(tmp_path, picture, material, area):
    (tmp_path / "a.png").write_bytes(picture)
    assert part_areas(load(cards.write_card_obj(tmp_path, material)))["card"] == pytest.approx(area)


def test_masks_in_collada_fbx_and_trimesh(tmp_path):
    import trimesh

    (tmp_path / "map.png").write_bytes(files.png(255 - QUARTER))
    plain = exchange_files.collada("<node>SHAPE</node>", SQUARE, HALVES, uv=SQUARE[:, :2])
    mask = b'</diffuse><transparent opaque="RGB_ZERO"><texture texture="map" texcoord="uv"/></transparent>'
    assert (is_solid(opened(tmp_path, "a.dae", plain.replace(b"</diffuse>", mask)), POINTS) == TOP_LEFT).all()

    image = base64.b64encode(cards.rgba(QUARTER)).decode()
    assert (is_solid(opened(tmp_path, "a.fbx", FBX.replace("IMAGE", image)), POINTS) == TOP_LEFT).all()

    (tmp_path / "a.gltf").write_text(card_gltf(QUARTER))
    assert (is_solid(load(trimesh.load(tmp_path / "a.gltf")), POINTS) == TOP_LEFT).all()


FBX = """; FBX 7.4.0 project file
FBXHeaderExtension: {
FBXVersion: 7400
}
Objects: {
Geometry: 1, "Geometry::card", "Mesh" {
Vertices: *12 {
a: 0,0,1,1,0,1,1,1,1,0,1,1
}
PolygonVertexIndex: *4 {
a: 0,1,2,-4
}
LayerElementUV: 0 {
MappingInformationType: "ByPolygonVertex"
ReferenceInformationType: "Direct"
UV: *8 {
a: 0,0,1,0,1,1,0,1
}
}
LayerElementMaterial: 0 {
MappingInformationType: "AllSame"
ReferenceInformationType: "IndexToDirect"
Materials: *1 {
a: 0
}
}
Layer: 0 {
LayerElement: {
Type: "LayerElementUV"
TypedIndex: 0
}
LayerElement: {
Type: "LayerElementMaterial"
TypedIndex: 0
}
}
}
Model: 5, "Model::card", "Mesh" {
}
Material: 2, "Material::leaf", "" {
}
Texture: 3, "Texture::map", "" {
RelativeFilename: "gone.png"
}
Video: 4, "Video::map", "Clip" {
RelativeFilename: "gone.png"
Content: ,
 "IMAGE"
}
}
Connections: {
C: "OO",5,0
C: "OO",1,5
C: "OO",2,5
C: "OP",3,2,"TransparentColor"
}
"""
