import numpy as np
import pytest
import pyvista
import trimesh
from matplotlib import colormaps

from explorer.base.errors import InputError
from explorer.mesh.mesh import Mesh
from explorer.shadows.export import save_lines, save_surface
from explorer.shadows.shadow import Shadow
from explorer.shadows.visibility import visibility_of
from tests.support.awkward_parts import toy

SURVEY = np.array([5e5, 4e6, 0]) + 0.123456


def sizes(data, kind):
    return data.compute_cell_sizes()[kind]


@pytest.fixture(scope="module")
def surveyed():
    return Mesh.unrepaired(toy().vertices + SURVEY, toy().faces)


def test_shadows_of_the_toy(gnomon):
    found = gnomon("shadows", "toy", "--light", "0.25,-1,1")
    names = ("gnomon_length", "lit_area", "cast_area", "attached_area")
    assert [found[name] for name in names] == pytest.approx([1.75, 1.125, 0.875, 1])


def test_a_lights_angles_are_from_the_camera(gnomon):
    found = gnomon("shadows", "toy", "--up", "z", "--light", "0,45")
    assert found["light"] == pytest.approx([0, -(0.5**0.5), 0.5**0.5])


@pytest.mark.parametrize("suffix", [".vtp", ".obj", ".VTP"])
@pytest.mark.parametrize(("options", "length"), [((), 1.75), (("--lines", "both"), 2.5 + 17**0.5 / 4)])
def test_saved_lines(gnomon, tmp_path, suffix, options, length):
    path = tmp_path / f"χ of u{suffix}"
    gnomon("shadows", "toy", "--light", "0.25,-1,1", "-o", path, *options)
    assert sizes(pyvista.read(path), "Length").sum() == pytest.approx(length)


@pytest.mark.parametrize("suffix", [".vtp", ".obj"])
def test_no_lines_make_an_empty_file(gnomon, tmp_path, suffix):
    assert (
        gnomon("shadows", "sphere", "--light", "-30,20", "-o", tmp_path / f"a{suffix}")["gnomon_length"] == 0
    )
    assert pyvista.read(tmp_path / f"a{suffix}").n_cells == 0


def test_lines_keep_survey_coordinates(surveyed, tmp_path):
    shadow = Shadow(surveyed, [0, -1, 1])
    save_lines(tmp_path / "a.vtp", shadow)
    lines = pyvista.read(tmp_path / "a.vtp")
    heights = np.where(lines["curve"].repeat(2)[:, None], (1, 0), (0, 1))
    assert (lines.points - SURVEY)[:, 1:] == pytest.approx(heights, abs=1e-8)
    with pytest.raises(InputError, match="gnomon, boundary or both"):
        save_lines(tmp_path / "a.vtp", shadow, "all")


def test_a_saved_surface_is_cut_along_the_shadow(surveyed, tmp_path):
    shadow = Shadow(surveyed, [0.25, -1, 1])
    visibility = visibility_of(surveyed)
    save_surface(tmp_path / "a.vtp", surveyed, visibility, shadow)
    surface = pyvista.read(tmp_path / "a.vtp")
    surface.points -= SURVEY
    areas = sizes(surface, "Area")
    assert np.bincount(surface["state"], areas) == pytest.approx([1.125, 0.875, 1])
    assert surface["direct"] @ areas == pytest.approx(0.8 * 1.125 / np.linalg.norm([0.25, 1, 1]))
    under = surface.find_closest_cell((0.5, 0.5, 0))
    assert surface["visibility"][under] == pytest.approx(0.80986, abs=0.01)
    assert (surface.face_normals @ [0, 1, 1] > 0.99).all()


def test_a_ply_has_colours_and_double_precision(surveyed, tmp_path):
    save_surface(tmp_path / "a.ply", surveyed, visibility_of(surveyed))
    saved = trimesh.load(tmp_path / "a.ply", process=False)
    assert saved.bounds - SURVEY == pytest.approx(np.array([[0, 0, 0], [1, 2, 1]]), abs=1e-8)
    assert saved.area == pytest.approx(3)
    quality = saved.metadata["_ply_raw"]["face"]["data"]["quality"]
    assert saved.area_faces @ quality / 3 == pytest.approx(0.84477, abs=0.002)
    assert np.array_equal(saved.visual.face_colors, colormaps["viridis"](quality, bytes=True))
    assert pyvista.read(tmp_path / "a.ply").n_cells == len(saved.faces)


def test_visibility_of_the_toy(gnomon, tmp_path):
    points = ("--at", "0.5,0.5,0", "--at", "0.5,1,0.2")
    found = gnomon("visibility", "toy", *points, "--light", "0,-1,1", "-o", tmp_path / "a.ply")
    assert found["at"] == pytest.approx([0.80986, 0.92891], abs=0.002)
    assert found["at_points"][1] == pytest.approx([0.5, 1, 0])
    assert (found["min"], found["mean"]) == pytest.approx((0.5, 0.84477), abs=0.005)
    saved = trimesh.load(tmp_path / "a.ply", process=False)
    assert saved.area_faces @ (saved.visual.face_colors[:, 0] > 150) == pytest.approx(1)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("shadows toy", "--light"),
        ("shadows toy --light 0,0,0", "zero vector"),
        ("shadows toy --light 0,0 -o a.stl", ".vtp or .obj"),
        ("shadows toy --light 0,0 --lines both", "--output"),
        ("shadows no_such_mesh.obj --light 0,0", "no_such_mesh.obj"),
        ("visibility toy --at 1,2", "--at"),
        ("visibility toy --at 1e300,0,0", "--at"),
        ("visibility toy --light 0,0", "--output"),
        ("visibility toy -o no/such/folder.ply", "does not exist"),
    ],
)
def test_refusals(refusal, arguments, words):
    assert words in refusal(*arguments.split())
