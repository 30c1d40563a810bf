"""Albedo from colours and textures. The sRGB greys 128 and 188 are 0.2159 and 0.5029 in linear light."""

import base64
import json

import numpy as np
import pytest

from explorer.io.meshes.load import load
from tests.support import exchange_files as exchange
from tests.support import mesh_files as files
from tests.support.mesh_files import opened

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")
DARK = 0.2159
LIGHT = 0.5029
SQUARE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float)
HALVES = [(0, 1, 2), (0, 2, 3)]
TOP_LEFT_LIGHT = files.png([[188, 128], [128, 128]])
MAPPED_OBJ = (
    "mtllib my paint.mtl\nusemtl Paint #1\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"
    "vt 0 1\nvt 1 1\nvt 1 0\nvt 0 0\nf 1/4 2/3 3/2 4/1\n"
)


def samples(mesh):
    """Points on the mesh, and the albedo at each."""
    random = np.random.default_rng(0)
    faces = random.integers(len(mesh.faces), size=200)
    weights = random.dirichlet(np.ones(3), 200)
    return mesh.file_from_unit(mesh.points_at(faces, weights)), mesh.albedo.at(faces, weights)


def assert_top_left_is_light(mesh, factor=1):
    points, albedo = samples(mesh)
    expected = np.where((points[:, 0] < 0.5) & (points[:, 1] > 0.5), LIGHT, DARK)
    assert albedo == pytest.approx(factor * expected, abs=1e-4)
    assert mesh.albedo.largest == pytest.approx(factor * LIGHT, abs=1e-4)


@pytest.mark.parametrize("orientation", ["auto", "flip"])
def test_obj_texture_named_as_on_another_computer(tmp_path, orientation):
    (tmp_path / "my paint.mtl").write_text(
        "newmtl Paint #1\nKd 0 0 0\nmap_Kd -bm 1 -s 1 1 1 C:\\art\\My Map.PNG\n"
    )
    (tmp_path / "my map.png").write_bytes(TOP_LEFT_LIGHT)
    assert_top_left_is_light(opened(tmp_path, "a.obj", MAPPED_OBJ, orientation=orientation))


@pytest.mark.parametrize(
    ("library", "missing"),
    [(None, "my paint.mtl"), ("map_Kd gone.png", "gone.png"), ("map_Kd a.obj", "a.obj: this is not a PNG")],
)
def test_a_missing_material_or_texture_gives_a_warning_and_the_default(tmp_path, library, missing):
    if library:
        (tmp_path / "my paint.mtl").write_text(f"newmtl Paint #1\nKd 0.3 0.3 0.3\n{library}\n")
    mesh = opened(tmp_path, "a.obj", MAPPED_OBJ)
    assert (samples(mesh)[1] == 0.8).all()
    assert [missing in warning for warning in mesh.warnings] == [True]


def test_materials_are_linear_and_brought_into_range(tmp_path):
    (tmp_path / "a.mtl").write_text("newmtl black\nKd 0 0 0\nnewmtl white\nKd 1\nnewmtl green\nKd 0 0,5 0\n")
    lines = files.obj(files.CORNERS, files.QUADS[:4]).decode().splitlines()
    for place, name in ((11, "green"), (10, "white"), (9, "black")):
        lines.insert(place, f"usemtl {name}")
    mesh = opened(tmp_path, "a.obj", "\n".join(["mtllib a.mtl", *lines]))
    assert mesh.albedo.corners[::2, 0] == pytest.approx([0.8, 0.01, 0.99, 0.3576])
    assert "Black or white" in mesh.repairs[-1]


def coloured_ply(kind, dark, light):
    properties = "".join(f"property {kind} {name}\n" for name in ("red", "green", "blue"))
    rows = [[*point, *[light if point[0] else dark] * 3] for point in SQUARE]
    return files.ply(rows, HALVES).replace(b"element face", properties.encode() + b"element face")


@pytest.mark.parametrize("orientation", ["auto", "flip"])
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.ply", coloured_ply("uchar", 128, 188)),
        ("a.ply", coloured_ply("float", 128 / 255, 188 / 255)),
        ("a.obj", files.obj([[*p, *[(128 + 60 * p[0]) / 255] * 3] for p in SQUARE], HALVES)),
        ("a.off", b"C" + files.off([[*p, *[128 + 60 * p[0]] * 3, 255] for p in SQUARE], HALVES)),
        (
            "a.gltf",
            json.dumps(files.gltf_tree(SQUARE, HALVES, COLOR_0=DARK + (LIGHT - DARK) * SQUARE[:, [0] * 3])),
        ),
    ],
    ids=["bytes", "floats", "obj", "off", "gltf"],
)
def test_vertex_colours_are_interpolated_in_linear_light(tmp_path, name, content, orientation):
    points, albedo = samples(opened(tmp_path, name, content, orientation=orientation))
    assert albedo == pytest.approx(DARK + (LIGHT - DARK) * points[:, 0], abs=1e-4)


def test_ply_texture(tmp_path):
    (tmp_path / "map.png").write_bytes(TOP_LEFT_LIGHT)
    text = files.ply(SQUARE, [(0, 1, 2, 3)]).decode().rstrip() + " 8 0 0 1 0 1 1 0 1\n"
    text = text.replace(
        "end_header", "property list uchar float texcoord\ncomment TextureFile map.png\nend_header"
    )
    assert_top_left_is_light(opened(tmp_path, "a.ply", text))


def textured_gltf(vertices, faces, uv, **texture):
    tree = files.gltf_tree(vertices, faces, TEXCOORD_0=uv)
    paint = {"baseColorFactor": [0.5, 0.5, 0.5, 1], "baseColorTexture": {"index": 0, **texture}}
    tree["materials"] = [{"pbrMetallicRoughness": paint}]
    tree["meshes"][0]["primitives"][0]["material"] = 0
    return tree | {"textures": [{"source": 0}], "images": [{"uri": files.data_uri(TOP_LEFT_LIGHT)}]}


def test_gltf_texture_follows_a_split_at_a_t_junction(tmp_path):
    vertices = np.r_[SQUARE, [(0.25, 0.25, 0), (0.625, 0.625, 0)]]
    tree = textured_gltf(
        vertices, [(0, 1, 4), (4, 1, 5), (5, 1, 2), (0, 2, 3)], vertices[:, :2] * (1, -1) + (0, 1)
    )
    mesh = opened(tmp_path, "a.gltf", json.dumps(tree))
    assert mesh.origin.file_faces.tolist() == [0, 1, 2, 3, 3, 3]
    assert_top_left_is_light(mesh, 0.5)


def test_gltf_texture_transform_and_mirrored_repeat(tmp_path):
    transform = {"KHR_texture_transform": {"offset": [2, 1], "scale": [-1, -1]}}
    tree = textured_gltf(SQUARE, HALVES, SQUARE[:, :2], extensions=transform)
    tree["textures"][0]["sampler"] = 0
    tree["samplers"] = [{"wrapS": 33648}]
    assert_top_left_is_light(opened(tmp_path, "a.gltf", json.dumps(tree)), 0.5)


def test_trimesh_textures_and_colours(tmp_path):
    import trimesh

    (tmp_path / "a.gltf").write_text(
        json.dumps(textured_gltf(SQUARE, HALVES, SQUARE[:, :2] * (1, -1) + (0, 1)))
    )
    assert_top_left_is_light(load(trimesh.load(tmp_path / "a.gltf")), 128 / 255)
    painted = trimesh.Trimesh(SQUARE, HALVES, face_colors=[[128] * 3, [188] * 3])
    assert load(painted).albedo.corners[:, 0] == pytest.approx([DARK, LIGHT], abs=1e-4)
    (tmp_path / "a.obj").write_text(MAPPED_OBJ)
    assert load(trimesh.load(tmp_path / "a.obj")).albedo.largest == 0.8


@pytest.mark.parametrize(
    ("wrap", "light_between"), [(33071, [(-9, 0.5)]), (33648, [(-2.5, -1.5), (-0.5, 0.5), (1.5, 2.5)])]
)
def test_gltf_wraps_each_sample_and_not_the_corners(tmp_path, wrap, light_between):
    tree = textured_gltf(SQUARE, HALVES, SQUARE[:, :2] * (5, 3) - (2, 3))
    tree["textures"][0]["sampler"] = 0
    tree["samplers"] = [{"wrapS": wrap, "wrapT": 33071}]
    points, albedo = samples(opened(tmp_path, "a.gltf", json.dumps(tree)))
    u = 5 * points[:, 0] - 2
    is_light = np.any([(low < u) & (u < high) for low, high in light_between], axis=0)
    assert albedo == pytest.approx(np.where(is_light, LIGHT, DARK) / 2, abs=1e-4)


def test_obj_clamps_and_tiles(tmp_path):
    (tmp_path / "map.1012.png").write_bytes(TOP_LEFT_LIGHT)
    for options in ("-clamp on -s 9 9 -o -4 -4 map.1012.png", "-o 1 1 map.<UDIM>.png"):
        (tmp_path / "my paint.mtl").write_text(f"newmtl Paint #1\nmap_Kd {options}\n")
        assert_top_left_is_light(opened(tmp_path, "a.obj", MAPPED_OBJ))


@pytest.mark.parametrize(("encoding", "word"), [("cp1251", "кирпич"), ("gbk", "砖墙"), ("cp1252", "à côté")])
def test_names_of_materials_and_files_in_a_legacy_encoding(tmp_path, encoding, word):
    (tmp_path / f"{word}.png").write_bytes(TOP_LEFT_LIGHT)
    (tmp_path / f"{word}.mtl").write_text(f"newmtl {word}\nmap_Kd {word}.png\n", encoding)
    text = MAPPED_OBJ.replace("my paint", word).replace("Paint #1", word)
    assert_top_left_is_light(opened(tmp_path, "a.obj", text.encode(encoding)))


@pytest.mark.parametrize(
    ("statement", "albedo", "said"),
    [
        ("Kd xyz 0.9 0.3 0.1", 0.3, ""),
        ("Kd spectral red2.rfl", 0.8, "cannot be read"),
        ("d 0.3", 0.8, "opaque"),
    ],
)
def test_what_a_material_says_is_used_or_reported(tmp_path, statement, albedo, said):
    (tmp_path / "my paint.mtl").write_text(f"newmtl unused\nd 0.5\nnewmtl Paint #1\n{statement}\n")
    mesh = opened(tmp_path, "a.obj", MAPPED_OBJ)
    assert mesh.albedo.largest == pytest.approx(albedo)
    assert [said in warning for warning in mesh.warnings] == [True] * bool(said)


def test_textures_of_floats_are_linear(tmp_path):
    import tifffile

    tifffile.imwrite(tmp_path / "map.tif", np.float32([[LIGHT, DARK], [DARK, DARK]]))
    (tmp_path / "my paint.mtl").write_text("newmtl Paint #1\nmap_Kd map.tif\n")
    assert_top_left_is_light(opened(tmp_path, "a.obj", MAPPED_OBJ))


def textured_3mf(sampler=""):
    corners = "".join(f'<m:tex2coord u="{u}" v="{v}"/>' for u, v, _ in SQUARE)
    shape = exchange.mesh_3mf(SQUARE, HALVES, "PAINT")
    for a, b, c in HALVES:
        shape = shape.replace("PAINT", f'pid="2" p1="{a}" p2="{b}" p3="{c}"', 1)
    resources = (
        f'<m:texture2d id="1" path="/3D/map.png" contenttype="image/png" {sampler}/>'
        f'<m:texture2dgroup id="2" texid="1">{corners}</m:texture2dgroup>'
        f'<object id="3" pid="2" pindex="0">{shape}</object>'
    )
    return exchange.package_3mf(
        exchange.model_3mf(resources, '<item objectid="3"/>'), {"3D/map.png": TOP_LEFT_LIGHT}
    )


def test_textures_in_collada_and_3mf(tmp_path):
    paint = '<texture texture="map" texcoord="uv"/>'
    beside = exchange.collada("<node>SHAPE</node>", SQUARE, HALVES, paint=paint, uv=SQUARE[:, :2])
    within = beside.replace(
        b"<init_from>map.png</init_from>", f"<data>{TOP_LEFT_LIGHT.hex()}</data>".encode()
    )
    assert_top_left_is_light(opened(tmp_path, "a.dae", within))
    assert_top_left_is_light(opened(tmp_path, "a.3mf", textured_3mf()))
    (tmp_path / "map.png").write_bytes(TOP_LEFT_LIGHT)
    assert_top_left_is_light(opened(tmp_path, "a.dae", beside))


def test_a_texture_inside_an_fbx_file(tmp_path):
    image = base64.b64encode(files.png([[188]])).decode()
    objects = (
        'Material: 2, "Material::paint", "" {\n}\n'
        'Texture: 3, "Texture::map", "" {\nRelativeFilename: "gone.png"\n}\n'
        f'Video: 4, "Video::map", "Clip" {{\nRelativeFilename: "gone.png"\nContent: ,\n "{image}"\n}}\n'
    )
    layers = (
        'LayerElementUV: 0 {\nMappingInformationType: "ByVertice"\nReferenceInformationType: "Direct"\n'
        f"UV: *16 {{\na: {','.join('0' * 16)}\n}}\n}}\n"
        'LayerElementMaterial: 0 {\nMappingInformationType: "AllSame"\n'
        'ReferenceInformationType: "IndexToDirect"\nMaterials: *1 {\na: 0\n}\n}\nLayer: 0 {\n'
        + "".join(
            f'LayerElement: {{\nType: "LayerElement{kind}"\nTypedIndex: 0\n}}\n'
            for kind in ("UV", "Material")
        )
    )
    text = (
        exchange.fbx({"cube": ((0, 0, 0), (1, 1, 1))}).decode().replace("Vertices:", layers + "}\nVertices:")
    )
    links = 'C: "OO",2,10\nC: "OP",3,2, "DiffuseColor"\nC: "OO",4,3\n'
    text = text.replace("Objects: {\n", "Objects: {\n" + objects).replace(
        "Connections: {\n", "Connections: {\n" + links
    )
    mesh = opened(tmp_path, "a.fbx", text)
    assert (mesh.albedo.largest, mesh.warnings) == (pytest.approx(LIGHT, abs=1e-4), ())
