from dataclasses import replace

import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st

from explorer.app.study.probe import sky_of, sky_within
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.app.study.study_file import load_study, save_study
from explorer.base.arrays import even_spread
from explorer.io.meshes.load import load
from explorer.mesh.creases import creases_of, is_faceted
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import nearest_point
from explorer.scene.arrangement import Arrangement
from explorer.scene.directions import UP_AXES, upright_axes
from explorer.scene.options import SceneOptions
from explorer.scene.sun import Sun
from explorer.scene.upright import upright_of
from explorer.shadows.shadow import Shadow
from explorer.shadows.skies.point import point_sky
from tests.support.site import write_site

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")
# Under the buildings; the annex's roof, end and sides in the house; and the house's wall in the annex.
BURIED = (100 + 400 + 48) + (12 + 30 + 20) + 30


def test_parts_have_their_closed_forms_and_name_the_shadow(site_mesh):
    shadow = Shadow(site_mesh, (0, -1, 1))
    parts = {name: areas for name, *areas in shadow.parts}
    assert parts["tower"] == pytest.approx([400, 0, 1000])
    assert parts["ground"][1] == pytest.approx(548 + 10 * 30 + 20 * 8 + 8 * 5)
    found = shadow.at([(-15, 20, 0), (40, 40, 0), (-15, 5, 9)])
    assert [one[1:] for one in found] == [
        ("ground", "cast", "tower"),
        ("ground", "lit", None),
        ("tower", "attached", None),
    ]


@settings(max_examples=10)
@given(
    st.tuples(*[st.integers(-3, 3)] * 3).filter(any),
    st.booleans(),
    st.sets(st.sampled_from(["ground", "tower", "annex"])),
)
def test_the_parts_add_up_to_the_whole(site_mesh, light, ground, hidden):
    mesh = Arrangement("z", ground, tuple(hidden)).of(site_mesh)
    shadow = Shadow(mesh, light)
    areas = np.array([part[1:] for part in shadow.parts])
    assert areas.sum(axis=0) == pytest.approx(shadow.areas) and areas.sum() == pytest.approx(
        mesh.area + shadow.beyond_ground
    )
    assert not hidden & {part.name for part in shadow.parts}
    assert shadow.unreachable.cast_area <= shadow.areas.cast
    assert shadow.unreachable.area <= mesh.area - shadow.areas.lit + 1e-6


def test_what_is_buried_is_set_apart(site_mesh):
    shadow = Shadow(site_mesh, (0, 0, 1))
    assert shadow.unreachable.area == pytest.approx(BURIED)
    assert shadow.unreachable.cast_area == shadow.areas.cast == pytest.approx(548 + 12)


def test_a_closed_shell_hides_what_is_inside_and_a_small_hole_does_not():
    inner = trimesh.creation.box((1, 1, 1))
    outer = trimesh.creation.icosphere(2, 3)
    for missing, area in ((0, 6), (1, 0)):
        faces = np.concatenate([inner.faces, 8 + outer.faces[missing:]])
        mesh = Mesh.unrepaired(np.concatenate([inner.vertices, outer.vertices]), faces)
        assert Shadow(mesh, (1, 2, 3)).unreachable.area == pytest.approx(area)


@pytest.mark.parametrize("up", UP_AXES)
def test_a_cubes_shadow_on_its_ground_is_exact(up):
    cube = load(trimesh.creation.box((2, 2, 2)).apply_translation((5, 6, 7)))
    right, top, front = upright_axes(up)
    shadow = Shadow(Arrangement(up, True).of(cube), 0.5 * right + top + 0.25 * front)
    assert shadow.parts[1][:3] == ("ground", pytest.approx(100 - 7), pytest.approx(4 + 2 + 1))
    assert shadow.gnomon_length == pytest.approx(8)
    assert shadow.unreachable.cast_area == pytest.approx(4)


def test_the_ground_is_cut_around_a_floor_of_the_meshs_own(site_mesh):
    shadow = Shadow(Arrangement("z", True).of(site_mesh), (0, -2, 1))
    name, lit, cast, _ = shadow.parts[-1]
    # The tower's shadow is 60 long, and leaves the site after 45.
    assert (name, lit + cast, cast) == ("added ground", pytest.approx(220**2 - 100**2), pytest.approx(150))


def test_a_study_keeps_the_world_and_the_probe_keeps_its_place(site, site_mesh, tmp_path):
    sun = Sun(-33.87, 151.21, "2026-12-21T09:00+11:00")
    study = Study(open_contents(site, SceneOptions.of(sun, north=10.0)))
    camera = study.scene.camera
    spot = [15, 2, 8]
    study.probe(nearest_point(study.mesh, np.array(spot)))
    study.update(ground=True, hidden=("tower",), north=40.0, world=replace(study.settings.world, days=7))
    assert study.settings.probe.position(study.mesh) == pytest.approx(spot)
    assert study.scene.compass.angles(study.settings.light) == pytest.approx((94.47, 38.51), abs=0.01)
    assert study.scene.camera == camera
    again = Study(load_study(save_study(study.contents(), tmp_path / "a.gnomon").file))
    assert again.settings == study.settings and again.settings.world.sun.offset == 11 * 3600
    assert again.mesh.area == pytest.approx(study.mesh.area)
    study.undo()
    assert study.mesh.area == pytest.approx(site_mesh.area)
    assert study.settings.probe.position(study.mesh) == pytest.approx(spot)


def test_a_handed_mesh_keeps_its_parts_in_a_study(site_mesh, tmp_path):
    contents = open_contents(site_mesh, SceneOptions.of(hide=("house",)))
    again = Study(load_study(save_study(contents, tmp_path / "a.gnomon").file))
    assert [part.name for part in Shadow(again.mesh, (0, 0, 1)).parts] == ["ground", "tower", "annex"]


@pytest.mark.parametrize("name", ["rabbit", "vase", "bowl", "face1", "sundial"])
def test_the_up_axis_is_told_from_the_shape(name):
    mesh = load(name)
    assert upright_of(mesh).up == "y"
    assert upright_of(Mesh.unrepaired(mesh.vertices @ upright_axes("z"), mesh.faces)).up == "z"


@pytest.mark.parametrize(
    ("name", "up"), [("scans/bunny_closed.obj", "y"), ("scans/vase_goblet.stl", "z"), ("lmo/duck.ply", "z")]
)
def test_the_up_axis_of_scans(data, name, up):
    assert upright_of(load(data / name)) == (up, "shape")


def test_the_first_view_is_three_quarter_with_a_shadow_and_only_in_the_window(site, site_mesh):
    settings = open_contents(site).settings
    assert settings.scene.up == "z" and {"creases", "axes"} <= settings.layers
    assert abs(settings.scene.camera.axes[2]).min() > 0.3 and settings.scene.camera.axes[2][2] > 0
    shadow = Shadow(site_mesh, settings.light)
    assert shadow.areas.cast - shadow.unreachable.cast_area > 300
    plain = open_contents(site, guess=False).settings
    assert plain.scene.up == "y" and plain.scene.camera.axes[2].tolist() == [0, 0, 1]


def test_creases_are_a_boxs_edges_and_its_seams(tmp_path):
    mesh = load(write_site(tmp_path / "a.obj", {"box": ((0, 0, 0), (1, 2, 3))}, half=0))
    lines = mesh.file_from_unit(creases_of(mesh))
    assert np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1).sum() == pytest.approx(24)
    assert is_faceted(mesh) and not is_faceted(load("knot"))


def test_a_sky_filled_from_its_arcs_agrees_with_rays(site_mesh):
    mesh = site_mesh
    directions = even_spread(20_000)
    for position in ((-3, 2, 0), (25, 6, 3), (27, 0, 5), (-15, 0, 30), (15, 0, 0.001)):
        point = nearest_point(mesh, np.array(position))
        assert (
            sky_within(point_sky(mesh, point), directions) != sky_of(mesh, point, directions)
        ).mean() < 0.002


def test_a_second_ground_adds_nothing():
    once = Arrangement("z", True).of(load("toy"))
    assert Shadow(Arrangement("z", True).of(once), (0, 1, 1)).areas == pytest.approx(
        Shadow(once, (0, 1, 1)).areas
    )


def test_the_first_view_turns_to_a_parts_detail(tmp_path):
    knobs = {f"knob {k}": ((k + 0.2, 1, 2), (k + 0.7, 1.6, 3)) for k in range(6)}
    part = write_site(tmp_path / "a.obj", {"plate": ((0, 0, 0), (6, 1, 6)), **knobs}, half=0)
    assert open_contents(part, SceneOptions.of(up="z")).settings.scene.camera.axes[2][1] > 0.5


def test_the_underside_of_a_low_canopy_is_reached_by_grazing_light(tmp_path):
    canopy = load(write_site(tmp_path / "a.obj", {"canopy": ((0, 0, 1), (5, 5, 1.2))}, half=100))
    assert Shadow(canopy, (0, 0, 1)).unreachable.area == 0
