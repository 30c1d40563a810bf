"""Whole lightings in studies, bookmarks and paths."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from explorer.app.study.lighting_edits import (
    under_environment,
    with_lamp_changed,
    with_new_lamp,
    without_lamp,
)
from explorer.app.study.linked_files import MapProblem
from explorer.app.study.paths import lighting_path
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.app.study.study_file import load_study, save_study
from explorer.base.errors import InputError
from explorer.io.environments import open_environment
from explorer.scene.lighting import Lamp, Lighting
from tests.support.maps import write_map

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture(scope="module")
def sky(tmp_path_factory):
    return open_environment(write_map(tmp_path_factory.mktemp("maps") / "sky.png"))


@pytest.fixture
def study(sky):
    """With a bookmark of two lamps, and then under the map alone."""
    study = Study(open_contents("toy"))
    study.edit(with_new_lamp(study.settings))
    study.edit(with_lamp_changed(study.settings, size=12.0, colour="ff8800"))
    study.add_bookmark("two")
    study.update(lighting=Lighting(environment=replace(sky, turn=40.0, light_count=16), harmonics=3))
    study.add_bookmark("sky")
    return study


def test_lightings_come_back_and_share_their_map(study, tmp_path):
    study.update(colour=False, exposure=-1.5, backdrop=False)
    save_study(study.contents(), path := tmp_path / "a.gnomon")
    again = load_study(path)
    assert (again.settings, again.bookmarks) == (study.settings, study.bookmarks)
    assert len(json.loads(path.read_bytes())["maps"]) == 1


def test_a_map_is_found_beside_the_study_or_named(study, sky, tmp_path):
    save_study(study.contents(), path := tmp_path / "a.gnomon")
    record = json.loads(path.read_bytes())
    record["maps"][0] |= {"relative": "gone/sky.png", "absolute": "C:\\gone\\sky.png"}
    path.write_text(json.dumps(record))
    with pytest.raises(MapProblem, match=r"the map .*sky\.png is missing"):
        load_study(path)
    without = load_study(path, maps={0: None}).settings.lighting
    assert (without.environment, without.lamps) == (None, (Lamp(study.settings.light),))

    write_map(tmp_path / "sky.png", column=3)
    with pytest.raises(MapProblem, match="has changed") as problem:
        load_study(path)
    assert problem.value.changed == tmp_path / "sky.png"
    shutil.copy(sky.source.path, tmp_path)
    assert load_study(path).settings.lighting.environment.source.path == tmp_path / "sky.png"

    path.write_text(json.dumps(record | {"maps": []}))
    with pytest.raises(InputError, match=r"a\.gnomon: the study is damaged: .*does not list"):
        load_study(path)


def test_version_3_opens_whole():
    contents = load_study(FIXTURES / "study_v3.gnomon")
    settings = contents.settings
    sky = settings.lighting.environment
    assert settings.lighting.lamps == (Lamp((0, 0, 1), 0.5), Lamp((0, 1, 0), 2, size=10, colour=(1, 0, 0)))
    assert (sky.source.name, sky.turn, sky.strength, sky.light_count) == ("overcast", 30, 0.5, 8)
    assert (settings.selected, settings.exposure, settings.colour) == (1, 1.5, False)
    assert [bookmark.lighting.harmonics for bookmark in contents.bookmarks] == [2]


def test_an_older_bookmark_moves_only_the_selected_lamp():
    study = Study(load_study(FIXTURES / "study_v1.gnomon"))
    study.edit(with_new_lamp(study.settings))
    first = study.settings.lighting.lamps[0]
    study.update(**study.bookmarks[0].changes)
    assert study.settings.lighting.lamps == (first, Lamp(study.bookmarks[0].light, 0.5))


def test_without_a_lamp_u_rides_on_the_maps_sun(sky):
    study = Study(open_contents("toy"))
    lamp = study.settings.lamp
    study.edit(under_environment(study.settings, sky))
    study.turn_environment(30)
    bearing, altitude = study.scene.compass.angles(study.settings.light)
    assert (bearing, altitude) == pytest.approx((20.5 * 11.25 + 30, 45), abs=11)
    assert (study.settings.lighting.lamps, study.settings.light_name) == ((), "the map's strongest light")
    study.update(light=(0, 0, 1))
    assert (study.settings.lighting.lamps, study.settings.light_name) == ((), "a light where no lamp is")
    study.edit(under_environment(study.settings, None))
    assert study.settings.lighting.lamps == (Lamp((0, 0, 1)),)
    assert without_lamp(study.settings) == {}
    while study.can_undo:
        study.undo()
    assert study.settings.lighting.lamps == (lamp,)


def test_under_a_soft_map_u_stays_where_it_was():
    study = Study(open_contents("toy"))
    light = study.settings.light
    study.edit(under_environment(study.settings, open_environment("overcast")))
    study.turn_environment(30)
    assert (study.settings.light, study.settings.light_name) == (light, "a light where no lamp is")


def test_paths_turn_a_map_and_fade_between_bookmarks(study):
    assert lighting_path(study.settings)(0.25).lighting.environment.turn == pytest.approx(130)
    path = lighting_path(replace(study.settings, path="bookmarks"), study.bookmarks)
    assert path(0).lighting == study.bookmarks[0].lighting
    assert path(0.5).lighting == study.bookmarks[1].lighting
    quarter = path(0.125).lighting
    assert quarter.weights == pytest.approx(0.75 * study.bookmarks[0].lighting.weights)
    assert quarter.environment.strength == pytest.approx(0.25)


def test_undo_does_not_hoard_maps(sky, monkeypatch):
    monkeypatch.setattr("explorer.app.study.history._MOST_BYTES", 2.5 * sky.map.radiance.nbytes)
    study = Study(open_contents("toy"))
    for number in range(6):
        other = replace(sky.map, source=replace(sky.source, digest=str(number)))
        study.edit({"environment": replace(sky, map=other)})
    held = []
    while study.can_undo:
        study.undo()
        held.append(study.settings.lighting.environment.source.digest)
    assert held == ["4", "3"]
