"""Buildings in the sun: the file's compass, two-sided faces, low suns, and planners' hours."""

import json
from datetime import date, datetime

import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st

import explorer
from explorer.app.lessons.step_setup import StepSetup
from explorer.app.study.command_line import arguments
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.cones.mesh_record import find_scene
from explorer.io.meshes.opening import open_mesh
from explorer.scene.directions import UP_AXES, from_angles, upright_axes
from explorer.scene.options import SceneOptions
from tests.support.mesh_files import gltf_tree
from tests.support.site import write_site, write_turned_wall
from tests.support.sun import minutes_of

NOON = "50N 15E,2026-03-21T12:00 Europe/Prague"
BLOCK = {"block": ((0, 0, 0), (10, 10, 10))}


@pytest.fixture
def wall(tmp_path, monkeypatch):
    return write_turned_wall(tmp_path / "wall.ifc", monkeypatch)


@pytest.fixture
def block(tmp_path):
    return write_site(tmp_path / "block.obj", BLOCK, half=0)


def hours_facing(normal, suns):
    return np.count_nonzero((suns[:, 2] > 0) & (suns @ normal > 0)) / 60


def test_the_files_up_north_and_place_are_used_with_a_note(gnomon, refusal, wall):
    suns = minutes_of(50, 15, date(2026, 3, 21))
    common = "sunlight", wall, "--date", "2026-03-21", "--at", "2,0,1.5"
    found = gnomon(*common)
    # North is 60° clockwise from +y, so the side toward −y has a bearing of 120°.
    expected = hours_facing([np.sin(np.radians(120)), np.cos(np.radians(120)), 0], suns)
    assert found["at"] == pytest.approx([expected], abs=0.03)
    assert all(words in " ".join(found["warnings"]) for words in ("z is up", "60°", "50°N 15°E"))
    with pytest.warns(explorer.MeshWarning, match="As the file states"):
        assert explorer.sunlight(wall, None, "2026-03-21", at=[(2, 0, 1.5)]).at == pytest.approx(found["at"])
    overridden = gnomon(*common, "--up", "z", "--north", 0, "--place", "50,15")
    assert overridden["at"] == pytest.approx([hours_facing([0, -1, 0], suns)], abs=0.03)
    assert overridden["warnings"] == []
    assert "give --place" in refusal("sunlight", "toy", "--date", "2026-03-21")


def test_only_what_depends_on_the_world_takes_the_files_compass(gnomon, wall, tmp_path):
    def rendered(*options):
        return gnomon("render", wall, "--size", 4, "-o", tmp_path / "a.npy", *options)

    plain = rendered("--light", "20,30")
    assert (plain["up"], plain["warnings"]) == ([0, 1, 0], [])
    north = [np.sin(np.radians(60)), np.cos(np.radians(60)), 0]
    assert rendered("--light", "0,0", "--frame", "world")["light"] == pytest.approx(north)
    assert explorer.shadow(wall, (0, 0), frame="world").light == pytest.approx(north)
    assert rendered("--light", "0,0", "--frame", "world", "--up", "y")["light"] == pytest.approx([0, 0, -1])
    assert explorer.arrange(wall, ground=True).origin.ground_axis == "z"
    sunlit = rendered("--sun", NOON)
    options = SceneOptions.of(explorer.Sun.from_text(NOON), view=(0, 0))
    assert open_contents(wall, options).settings.light == pytest.approx(sunlit["light"])

    study = Study(open_contents(wall, options))
    study.update(north=0.0)
    assert gnomon(*arguments(study, "shadows"))["light"] == pytest.approx(study.settings.light)


def test_a_cone_and_an_image_have_the_same_ground_or_say_so(gnomon, wall, tmp_path):
    common = wall, "--ground", "--size", 6, "--view", "30,25"
    image = gnomon("render", *common, "--light", "0,0", "-o", tmp_path / "a.npy")
    gnomon("build", *common, "--lights", 6, "--no-measure", "-o", tmp_path / "a.npz")
    scene = find_scene(explorer.load_cone(tmp_path / "a.npz"))
    assert (scene.up, scene.camera.eye) == ("z", tuple(image["eye"]))
    gnomon("build", *common, "--lights", 6, "--no-measure", "--up", "y", "-o", tmp_path / "b.npz")
    with pytest.warns(explorer.MeshWarning, match="needs --up y"):
        assert find_scene(explorer.load_cone(tmp_path / "b.npz")).up == "y"


@pytest.fixture(params=[1, -1], ids=["wound up", "wound down"])
def deck(request, tmp_path):
    """A two-sided floor, at a height that single precision rounds up, and a two-sided screen beside it."""
    floor = [(-1, 0.1, -1), (-1, 0.1, 1), (1, 0.1, 1), (1, 0.1, -1)]
    screen = [(-1, 0.1, 9), (1, 0.1, 9), (1, 0.2, 9), (-1, 0.2, 9)]
    faces = np.array([(0, 1, 2), (0, 2, 3), (4, 5, 6), (4, 6, 7)])[:, :: request.param]
    tree = gltf_tree(np.array(floor + screen), faces)
    tree["materials"] = [{"doubleSided": True}]
    tree["meshes"][0]["primitives"][0]["material"] = 0
    (tmp_path / "deck.gltf").write_text(json.dumps(tree))
    return tmp_path / "deck.gltf"


def test_a_two_sided_face_is_probed_where_it_is_open(gnomon, deck):
    found = gnomon("shadows", deck, "--light", "0,1,0", "--at", "0.5,0.1,0", "--at", "0.5,0.09,0")
    assert [one["state"] for one in found["at"]] == ["lit", "attached"]
    assert found["at_normals"] == [[0, 1, 0], [0, -1, 0]]
    assert any("faces +y is taken, since it is the more open" in text for text in found["warnings"])
    for view, side in (("20,10", 1), ("160,10", -1)):
        found = gnomon("shadows", deck, "--light", "0,1,0", "--at", "0.5,0.15,9", "--view", view)
        assert found["at_normals"] == [[0, 0, side]]
    with pytest.warns(explorer.MeshWarning, match="faces [+]y"):
        hours = explorer.sunlight(deck, (90, 0), "2026-06-21", at=[(0.5, 0.1, 0)])
        assert explorer.visibility(deck, [(0.5, 0.1, 0)])[0] < 1
        assert explorer.shadow(deck, (0, 1, 0)).at([(0.5, 0.1, 0)])[0].state == "lit"
    assert hours.at == pytest.approx([24])


def test_a_lessons_probe_is_on_the_side_that_is_shown(deck):
    opened = open_mesh(deck)
    for elevation in (30, -30):
        probe = StepSetup(view=(20, elevation), probe=(0.5, 0.1, 0)).contents(opened).settings.probe
        assert opened.mesh.normals[probe.face] == pytest.approx([0, np.sign(elevation), 0])


@settings(max_examples=25)
@given(st.sampled_from(UP_AXES), st.integers(0, 24), st.floats(0.05, 60), st.booleans())
def test_a_shadow_that_runs_off_the_ground_is_whole(up, turn, altitude, is_open):
    """A box's shadow is swept by its outline. Without a lid and a bottom, light falls into it."""
    box = trimesh.creation.box((2, 3, 4))
    axes = upright_axes(up)
    faces = box.faces[abs(box.face_normals[:, 1]) < 0.5] if is_open else box.faces
    mesh = explorer.arrange(
        explorer.load((box.vertices @ axes, faces), orientation="keep"), ground=True, up=up
    )
    light = from_angles(15 * turn, altitude)
    x, z = 3 * abs(light[::2]) / light[1]
    through = max(2 - x, 0) * max(4 - z, 0) if is_open else 0
    ground = explorer.shadow(mesh, light @ axes).parts[-1]
    assert ground.cast_area == pytest.approx(8 + 4 * x + 2 * z - through, rel=1e-6)


def test_a_low_sun_says_how_much_is_beyond_the_ground(gnomon, block):
    found = gnomon("shadows", block, "--up", "z", "--ground", "--light", "0,-4,1")
    assert found["cast_area"] - found["unreachable_cast_area"] == pytest.approx(10 * 40)
    assert found["beyond_ground_area"] == pytest.approx(10 * 20)


@pytest.mark.parametrize("ground", [False, True])
def test_a_mean_leaves_out_the_underside(block, ground):
    suns = minutes_of(50, 14, date(2026, 3, 21))
    sides = [hours_facing(normal, suns) for normal in np.vstack([np.eye(3), -np.eye(3)[:2]])]
    mesh = explorer.arrange(block, ground=ground, up="z")
    part = explorer.sunlight(mesh, (50, 14), "2026-03-21", up="z").parts[0]
    assert (part.mean_hours, part.sky_area) == pytest.approx((np.mean(sides), 500), abs=0.02)


def test_a_mean_leaves_out_a_basement(tmp_path):
    site = write_site(tmp_path / "a.obj", {"house": ((0, 0, -3), (10, 10, 5))})
    assert explorer.sunlight(site, (50, 14), "2026-03-21", up="z").parts[1].sky_area == pytest.approx(300)


def test_hours_in_a_window_of_local_time(gnomon, block):
    """An east wall has sun until solar noon, which NREL's algorithm gives."""
    suns = minutes_of(-33.87, 151.21, date(2026, 6, 21))
    noon = np.argmax((suns[:, 0] < 0) & (suns[:, 2] > 0)) / 60 + 10 - 151.21 / 15
    common = "sunlight", block, "--up", "z", "--place", "33.87S 151.21E", "--date", "2026-06-21"
    found = gnomon(*common, "--at", "10,5,5", "--between", "9:00-15:00", "--zone", "Australia/Sydney")
    assert found["at"] == found["at_longest"] == pytest.approx([noon - 9], abs=0.02)
    assert (found["daylight_hours"], found["warnings"]) == (pytest.approx(6), [])
    assert found["at_periods"][0][0][0] == "2026-06-21T09:00:00+10:00"
    assert found["parts"][0]["most_hours"] == pytest.approx(6)
    assert "mean solar time" in gnomon(*common, "--between", "9-15")["warnings"][0]


def test_the_longest_stretch_runs_through_midnight(gnomon):
    """At the pole the wall hides the sun for a quarter of each turn, around noon."""
    common = "sunlight", "toy", "--up", "z", "--place", "90,0", "--at", "0.5,0.5,0", "--date", "2026-06-21"
    day = gnomon(*common)
    assert (day["at"][0], day["at_longest"][0]) == pytest.approx((18, 9), abs=0.05)
    days = gnomon(*common, "--until", "2026-06-22")
    assert (days["at"][0], days["at_longest"][0]) == pytest.approx((36, 18), abs=0.05)
    start, end = map(datetime.fromisoformat, days["at_periods"][0][1])
    assert (start.day, start.hour, end.day, end.hour) == (21, 15, 22, 9)
