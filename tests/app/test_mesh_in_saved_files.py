"""Studies and cones find their mesh as it was loaded, or say how the readers have changed since."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from explorer.app.study.command_line import arguments
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.app.study.study_file import load_study, save_study
from explorer.base.errors import InputError
from explorer.cones.cone import Cone
from explorer.cones.file import load_cone, save_cone
from explorer.cones.mesh_record import find_scene
from explorer.cones.provenance import differences
from explorer.io.meshes.load import load
from explorer.scene.options import SceneOptions
from tests.io.test_colour import LINEAR_ORANGE, ORANGE_FILES, samples
from tests.mesh.test_shape_repairs import SITES
from tests.support import mesh_files as files

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")
FIXTURES = Path(__file__).parents[1] / "fixtures"
SLIT = SITES["cracks"][0]


@pytest.fixture
def older(tmp_path):
    """A unit cube without a colour, after a hidden copy of it. The probe is on the last of their faces."""
    shutil.copy(FIXTURES / "hidden_white.gltf", tmp_path)
    return Path(shutil.copy(FIXTURES / "study_readers_1.gnomon", tmp_path))


def test_an_older_study_opens_whole_and_says_what_changed(older):
    contents = load_study(older)
    scene = contents.settings.scene
    assert scene.model.area == pytest.approx(6)
    assert contents.settings.probe.position(scene.mesh) == pytest.approx([0.3, 0.8, 1])
    assert [bookmark.note for bookmark in contents.bookmarks] == ["noon"]
    assert "hidden nodes are now left out" in scene.model.warnings[0]
    assert "without a colour is now white" in scene.model.warnings[0]
    assert differences(contents.cone, scene, 0.1) == ["mesh"]

    again = load_study(save_study(contents, older).file)
    assert (again.opened.mesh.warnings, again.settings.probe) == ((), contents.settings.probe)
    with pytest.raises(InputError, match=r"has changed since the cone was built .*hidden nodes"):
        find_scene(again.cone, older.with_name("hidden_white.gltf"))


def test_a_probe_on_what_is_now_left_out_goes(older):
    study = json.loads(older.read_text())
    study["settings"]["probe"][0] = 0
    older.write_text(json.dumps(study))
    contents = load_study(older)
    assert contents.settings.probe is None
    assert "the probe must be placed again" in contents.opened.mesh.warnings[0]


def cone_of(scene):
    return Cone.of_scene(scene.resized(2), np.eye(3), np.ones((4, 4)), 0.1)


def test_a_new_cone_blames_the_file_and_an_old_one_notices_any_change_of_albedo(older):
    path = older.with_name("hidden_white.gltf")
    scene = open_contents(path).settings.scene
    cone = cone_of(scene)
    assert differences(replace(cone, record=replace(cone.record, readers=1)), scene, 0.1) == []
    repainted = replace(cone.record, readers=1, albedo_checksum="0")
    assert differences(replace(cone, record=repainted), scene, 0.1) == ["albedo"]
    path.write_text(path.read_text().replace('"name": "cube"', '"scale": [1, 2, 1]'))
    with pytest.raises(InputError, match="is not the mesh that the cone was built from"):
        find_scene(cone, path)


def test_studies_and_cones_remember_that_repairs_were_off(tmp_path):
    (path := tmp_path / "site.obj").write_bytes(files.obj(*SLIT))
    contents = open_contents(path, SceneOptions.of(no_repairs=True), guess=False)
    save_cone(cone_of(contents.settings.scene), tmp_path / "a.npz")
    reopened = load_study(save_study(contents, tmp_path / "a.gnomon").file)
    for scene in (reopened.settings.scene, find_scene(load_cone(tmp_path / "a.npz"))):
        assert len(scene.model.vertices) == 12
    assert "--no-repairs" in arguments(Study(reopened), "shadows")

    save_study(open_contents(path, guess=False), tmp_path / "a.gnomon")
    for no_repairs, vertices in ((False, 10), (True, 12)):
        opened = open_contents(tmp_path / "a.gnomon", SceneOptions.of(no_repairs=no_repairs)).opened
        assert len(opened.mesh.vertices) == vertices


def test_a_mesh_from_python_keeps_its_colours_and_its_repairs(tmp_path):
    def reopened(mesh):
        return load_study(
            save_study(open_contents(mesh, guess=False), tmp_path / "a.gnomon").file
        ).opened.mesh

    orange = reopened(files.opened(tmp_path, "a.ply", ORANGE_FILES["a.ply"]))
    assert samples(orange)[1][0] == pytest.approx(LINEAR_ORANGE, abs=1e-4)
    assert [repair.size for repair in reopened(load(SLIT)).origin.shape_repairs] == [pytest.approx(0.01)]
    with pytest.raises(InputError, match="load it anew"):
        load(load(SLIT), repairs=False)
