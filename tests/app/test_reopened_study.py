import os

import pytest

from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.app.study.study_file import load_study, save_study
from explorer.base.errors import InputError
from explorer.io.meshes.opening import open_mesh
from explorer.scene.options import SceneOptions


def test_a_given_orientation_overrides_the_saved_one(tmp_path):
    normals = open_mesh("toy").mesh.normals
    path = save_study(open_contents("toy", SceneOptions.of(orientation="flip")), tmp_path / "a.gnomon").file
    assert open_contents(path).opened.mesh.normals == pytest.approx(-normals)
    assert open_contents(path, SceneOptions.of(orientation="auto")).opened.mesh.normals == pytest.approx(
        normals
    )


def test_flipping_the_faces_of_a_saved_study_is_unsaved_work(tmp_path):
    study = Study(save_study(open_contents("toy"), tmp_path / "a.gnomon"))
    study.reload(open_mesh("toy"))
    assert not study.unsaved
    study.reload(open_mesh("toy", "flip"))
    assert study.unsaved
    study.mark_saved(save_study(study.contents(), study.file))
    assert not study.unsaved


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_is_refused_instead_of_waited_for(tmp_path):
    os.mkfifo(tmp_path / "a.gnomon")
    with pytest.raises(InputError, match="not a regular file"):
        load_study(tmp_path / "a.gnomon")
