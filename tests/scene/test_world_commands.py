import csv
import shlex

import numpy as np
import pytest
import pyvista
from PIL import Image

from explorer.app.study.command_line import arguments
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.cli.main import run
from explorer.scene.options import SceneOptions
from explorer.scene.sun import Sun
from tests.support.site import BUILDINGS, write_site

NOON = "51.4779,0,2026-06-21T12:00+00:00"
NIGHT = "51.4779,0,2026-06-21T00:00+00:00"


def toward(bearing, altitude):
    bearing, altitude = np.radians([bearing, altitude])
    return np.array(
        [np.sin(bearing) * np.cos(altitude), np.cos(bearing) * np.cos(altitude), np.sin(altitude)]
    )


def test_the_sun_and_a_bearing_follow_up_and_north(gnomon):
    def light(*options):
        return gnomon("shadows", "toy", *options)["light"]

    east, north, up = toward(179.11, 61.96)
    assert light("--sun", NOON, "--up", "z") == pytest.approx([east, north, up], abs=2e-4)
    assert light("--sun", NOON, "--up", "y") == pytest.approx([east, up, -north], abs=2e-4)
    assert light("--sun", NOON, "--up", "z", "--north", 30) == pytest.approx(toward(209.11, 61.96), abs=2e-4)
    assert light("--light", "250,20", "--frame", "world", "--up", "z") == pytest.approx(toward(250, 20))


def test_a_default_up_axis_that_looks_wrong_is_warned_of_only_where_it_matters(gnomon, site):
    def warned(*options):
        return any("--up z" in text for text in gnomon("shadows", site, *options).get("warnings", ()))

    assert warned("--sun", NOON) and warned("--light", "0,0", "--ground")
    assert not warned("--sun", NOON, "--up", "y") and not warned("--light", "0,0")


def test_below_the_horizon_the_sun_gives_no_light_and_says_so(gnomon, capsys, tmp_path):
    found = gnomon("shadows", "sphere", "--sun", NIGHT)
    assert (found["lit_area"], found["gnomon_length"], found["sun"]["is_up"]) == (0, 0, False)
    assert found["cast_area"] == pytest.approx(found["attached_area"], rel=0.05)
    assert gnomon("render", "sphere", "--sun", NIGHT, "--size", 8, "-o", tmp_path / "a.npy")["max"] == 0
    assert run(["shadows", "sphere", "--sun", NIGHT]) == 0
    assert "below the horizon, and gives no light" in capsys.readouterr().out


def test_a_ground_leaves_the_camera_and_shows_in_the_image(gnomon, tmp_path):
    common = "render", "nut", "--light", "0,1,0", "--view", "20,30", "--size", 16, "-o", tmp_path / "a.npy"
    plain = gnomon(*common)
    grounded = gnomon(*common, "--ground")
    assert (plain["eye"], plain["target"]) == (grounded["eye"], grounded["target"])
    assert np.load(tmp_path / "a.npy")[-1].all() and grounded["norm"] > plain["norm"]


def test_names_stay_text_and_hiding_a_part_takes_its_shadow_away(gnomon, tmp_path):
    name = '=HYPERLINK("x"),<b>塔'
    table = tmp_path / "a.csv"
    site = write_site(tmp_path / "a.obj", {name: BUILDINGS["tower"], "house": BUILDINGS["house"]})
    found = gnomon("shadows", site, "--light", "0,-1,1", "--parts", table, "--at", "-15,20,0")
    assert found["at"][0]["shaded_by"] == found["parts"][1]["name"] == name
    with table.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows] == ["ground", f"'{name}", "house"]
    assert (float(rows[0]["cast_area"]), float(rows[0]["unreachable_area"])) == pytest.approx((960, 500))
    without = gnomon("shadows", site, "--light", "0,-1,1", "--hide", name)
    assert [part["cast_area"] for part in without["parts"]] == pytest.approx([560, 0])


def test_sunlight_on_a_wall_and_floor(gnomon, tmp_path):
    """At the pole the sun circles at one altitude, and the wall hides it over the angle that it spans."""
    common = "sunlight", "toy", "--up", "z", "--place", "90,0", "--at", "0.5,0.5,0", "--at", "0.5,0,0.9"
    found = gnomon(*common, "--date", "2026-06-21", "-o", tmp_path / "a.vtp")
    assert found["daylight_hours"] == pytest.approx(24)
    assert found["at"] == pytest.approx([18, 12], abs=0.03)
    surface = pyvista.read(tmp_path / "a.vtp")
    mean = np.average(surface["hours"], weights=surface.compute_cell_sizes()["Area"])
    assert found["parts"][0]["mean_hours"] == pytest.approx(mean, rel=0.005)
    night = gnomon(*common, "--date", "2026-12-01", "--until", "2026-12-31", "-o", tmp_path / "a.csv")
    assert (night["days"], night["at"], night["parts"][0]["most_hours"]) == (31, [0, 0], 0)


def test_animate_follows_the_sun(gnomon, tmp_path):
    found = gnomon(
        "animate",
        "sphere",
        "--sun",
        NOON,
        "--frames",
        4,
        "--size",
        16,
        "--ambient",
        0,
        "-o",
        tmp_path / "a.gif",
    )
    with Image.open(tmp_path / "a.gif") as picture:
        sides = []
        for frame in (1, 3):
            picture.seek(frame)
            grey = np.array(picture.convert("L"), float)
            sides.append(grey[:, 8:].sum() - grey[:, :8].sum())
    assert found["path"] == "sun" and sides[0] > 0 > sides[1]


@pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")
def test_a_copied_command_has_the_same_world(gnomon, site):
    options = SceneOptions.of(
        Sun(-33.87, 151.21, "2026-12-21T09:00+11:00"), north=-20.0, ground=True, hide=("house",)
    )
    study = Study(open_contents(site, options))
    found = gnomon(*arguments(study, "shadows"))
    assert found["light"] == pytest.approx(study.settings.light)
    assert sum(found[f"{state}_area"] for state in ("lit", "cast", "attached")) == pytest.approx(
        study.mesh.area
    )


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("shadows toy --sun 51,0,2026-06-21T12:00", "no offset from UTC"),
        ("shadows toy --sun 51,0", "LAT,LON,TIME"),
        ("shadows toy --sun 151,0,2026-06-21T12:00Z", "latitude"),
        (f"shadows toy --sun {NOON} --light 0,0", "not both"),
        ("shadows toy", "--light"),
        ("shadows toy --light 0,0 --north nan", "--north"),
        ("shadows toy --light 0,0 --hide tpy", "the nearest are 'toy'"),
        ("shadows toy --light 0,0 --hide toy", "nothing to light"),
        ("shadows toy --light 0,0 --parts a.txt", ".csv"),
        ("sunlight toy --place 51 --date 2026-06-21", "LAT,LON"),
        ("sunlight toy --place 51,0 --date 21/6/2026", "like 2026-06-21"),
        ("sunlight toy --place 51,0 --date 2026-06-21 --until 2026-06-20", "comes before"),
        ("sunlight toy --place 51,0 --date 2026-06-21 --until 2126-06-20", "limit"),
        ("sunlight toy --place 51,0 --date 2026-06-21 -o a.png", ".csv"),
        ("animate toy --sun 80,0,2026-12-21T12:00Z -o a.gif", "does not rise"),
        ("animate toy --path sun -o a.gif", "a place and a time"),
    ],
)
def test_refusals(refusal, line, words):
    assert words in refusal(*shlex.split(line))
