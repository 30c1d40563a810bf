"""Tints, filters, curves and defaults, as the formats' specifications say."""

import io
import json

import numpy as np
import pytest
from PIL import Image, PngImagePlugin
from scipy.ndimage import map_coordinates

from explorer.mesh import corrections
from tests.io.test_albedo import textured_3mf
from tests.io.test_colour import HALVES, LINEAR_ORANGE, MAPPED_OBJ, ORANGE, REC_709, SQUARE, samples
from tests.support import exchange_files as exchange
from tests.support import mesh_files as files
from tests.support.mesh_files import opened

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")


def textured_gltf(picture, uv=SQUARE[:, :2], sampler=None, tint=(1, 1, 1)):
    tree = files.gltf_tree(SQUARE, HALVES, TEXCOORD_0=uv)
    paint = {"baseColorFactor": [*tint, 1], "baseColorTexture": {"index": 0}}
    tree["meshes"][0]["primitives"][0]["material"] = 0
    tree["materials"] = [{"pbrMetallicRoughness": paint}]
    tree["textures"] = [{"source": 0, "sampler": 0}]
    return json.dumps(tree | {"samplers": [sampler or {}], "images": [{"uri": files.data_uri(picture)}]})


def test_a_tint_multiplies_a_texture_channel_by_channel(tmp_path):
    mesh = opened(tmp_path, "a.gltf", textured_gltf(files.png([[ORANGE]]), tint=(1, 0.1, 0.1)))
    expected = LINEAR_ORANGE * (1, 0.1, 0.1)
    assert samples(mesh)[1][0] == pytest.approx(expected, abs=1e-4)
    assert mesh.albedo.largest == pytest.approx(expected @ REC_709, abs=1e-4)
    assert mesh.origin.corrections == (corrections.TINTED_TEXTURES,)


@pytest.mark.parametrize(("wrap", "mode"), [(10497, "grid-wrap"), (33071, "nearest"), (33648, "reflect")])
def test_bilinear_filtering_agrees_with_scipy(tmp_path, wrap, mode):
    levels = np.random.default_rng(1).integers(40, 250, (3, 5, 3))
    sampler = {"magFilter": 9729, "wrapS": wrap, "wrapT": wrap}
    content = textured_gltf(files.png(levels), 3 * SQUARE[:, :2] - 1, sampler, (0.9, 0.5, 0.7))
    mesh = opened(tmp_path, "a.gltf", content)
    points, colours = samples(mesh)
    places = ((3 * points[:, [1, 0]] - 1) * (3, 5) - 0.5).T
    linear = ((levels / 255 + 0.055) / 1.055) ** 2.4 * (0.9, 0.5, 0.7)
    expected = [map_coordinates(linear[..., channel], places, order=1, mode=mode) for channel in range(3)]
    assert colours == pytest.approx(np.transpose(expected), abs=1e-6)
    assert (colours @ REC_709).max() <= mesh.albedo.largest


def test_each_format_can_ask_for_filtering(tmp_path):
    (tmp_path / "map.png").write_bytes(files.png([[100, 200]]))
    (tmp_path / "a.mtl").write_text("newmtl a\nmap_Kd -blendu on map.png\n")
    sampler = (
        '<newparam sid="surface"><surface type="2D"><init_from>map</init_from></surface></newparam>'
        '<newparam sid="s"><sampler2D><source>surface</source><magfilter>LINEAR</magfilter></sampler2D>'
        "</newparam><technique sid"
    )
    paint = '<texture texture="s" texcoord="uv"/>'
    collada = exchange.collada("<node>SHAPE</node>", SQUARE, HALVES, paint=paint, uv=SQUARE[:, :2])
    contents = {
        "a.obj": MAPPED_OBJ,
        "a.dae": collada.replace(b"<technique sid", sampler.encode()),
        "a.3mf": textured_3mf('filter="linear"'),
    }
    for name, content in contents.items():
        mesh = opened(tmp_path, name, content)
        assert len(np.unique(samples(mesh)[1].round(9))) > 100
        assert mesh.origin.corrections == (corrections.FILTERED_TEXTURES,)


def test_a_coarse_texture_that_is_not_filtered_gets_a_note(tmp_path):
    mesh = opened(tmp_path, "a.gltf", textured_gltf(files.png([[100, 200]]), sampler={"magFilter": 9728}))
    assert len(np.unique(samples(mesh)[1].round(9))) == 2
    assert "2×1 texels is not blended" in mesh.repairs[0]
    assert mesh.origin.corrections == ()


def test_gltf_without_a_colour_is_white_unless_it_is_bare_geometry(tmp_path):
    tree = files.gltf_tree(SQUARE, HALVES)
    assert opened(tmp_path, "a.gltf", json.dumps(tree)).albedo.largest == 0.8
    tree["meshes"][0]["primitives"][0]["material"] = 0
    mesh = opened(tmp_path, "a.gltf", json.dumps(tree | {"materials": [{}]}))
    assert (mesh.albedo.largest, mesh.origin.corrections) == (0.99, (corrections.DEFAULT_WHITE,))


def test_morph_targets_change_colours(tmp_path):
    tree = files.gltf_tree(SQUARE, HALVES, COLOR_0=np.full((4, 4), 0.2), offsets=np.tile([1, 0.5, 0], (4, 1)))
    primitive = tree["meshes"][0]["primitives"][0]
    primitive["targets"] = [{"COLOR_0": primitive["attributes"].pop("offsets")}]
    tree["meshes"][0]["weights"] = [0.5]
    mesh = opened(tmp_path, "a.gltf", json.dumps(tree))
    assert samples(mesh)[1][0] == pytest.approx([0.7, 0.45, 0.2])
    assert mesh.origin.corrections == (corrections.MORPHED_PAINT,)


def test_mtl_options_may_follow_the_name(tmp_path):
    (tmp_path / "wood -s 2.png").write_bytes(files.png([[100, 200]]))
    found = []
    for statement in ("-s 2 2 1 -clamp on wood -s 2.png", "wood -s 2.png -s 2 2 1 -bm 0.5 -clamp on"):
        (tmp_path / "a.mtl").write_text(f"newmtl a\nmap_Kd {statement}\n")
        mesh = opened(tmp_path, "a.obj", MAPPED_OBJ)
        points, colours = samples(mesh)
        assert ((colours[:, 0] > 0.3) == (points[:, 0] > 0.25)).all()
        found.append(mesh.origin.corrections)
    assert found == [(), (corrections.TRAILING_OPTIONS,)]


@pytest.mark.parametrize(("kd", "noted"), [("0.25", True), ("1 0.6 0.6", True), ("0.64 0.64 0.64", False)])
def test_a_kd_beside_a_texture_gets_a_note_if_it_would_matter(tmp_path, kd, noted):
    (tmp_path / "a.png").write_bytes(files.png([[128]]))
    (tmp_path / "a.mtl").write_text(f"newmtl a\nKd {kd}\nmap_Kd a.png\n")
    assert any("Kd" in note for note in opened(tmp_path, "a.obj", MAPPED_OBJ).repairs) == noted


def test_a_texture_is_decoded_with_its_own_gamma_except_in_gltf(tmp_path):
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"gAMA", (100_000).to_bytes(4, "big"))
    Image.fromarray(np.uint8([[ORANGE]])).save(packed := io.BytesIO(), "png", pnginfo=chunks)
    (tmp_path / "a.png").write_bytes(packed.getvalue())
    (tmp_path / "a.mtl").write_text("newmtl a\nmap_Kd a.png\n")
    mesh = opened(tmp_path, "a.obj", MAPPED_OBJ)
    assert samples(mesh)[1][0] == pytest.approx(np.divide(ORANGE, 255), abs=4e-3)
    assert mesh.origin.corrections == (corrections.TEXTURE_CURVES,)
    mesh = opened(tmp_path, "a.gltf", textured_gltf(packed.getvalue()))
    assert samples(mesh)[1][0] == pytest.approx(LINEAR_ORANGE, abs=1e-4)
