"""A report is exported, the originals are deleted, and a colleague opens it in another folder."""

import json
import shutil
import zipfile

import numpy as np
import pytest
from PIL import Image
from PySide6.QtGui import QAction

from explorer.app.reports.archive import save_report
from explorer.app.study.fault_settings import FaultSettings
from explorer.app.study.shadow_map_settings import ShadowMapSettings
from explorer.app.study.start import open_contents
from explorer.app.study.study_file import load_study
from explorer.base.errors import InputError
from explorer.gui.viewport.fault_marks import FAULT
from explorer.io.environments import open_environment
from explorer.mesh.points import nearest_point
from explorer.scene.lighting_options import LightingOptions
from explorer.scene.options import SceneOptions
from tests.support import exchange_files
from tests.support import mesh_files as files
from tests.support.broken_shapes import prism, smooth_obj
from tests.support.viewport import is_tint
from tests.support.window import settle

pytestmark = pytest.mark.usefixtures("rough")


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def asset(folder):
    """A textured tube with a flipped facet. Its materials are in other folders, one by an absolute name."""
    vertices, faces, normals = prism(7)
    faces[2] = faces[2, ::-1]
    texture = write(folder / "library" / "tar.png", files.png([[20]]))
    write(folder / "materials" / "tube.mtl", f"newmtl tar\nmap_Kd {texture}\n")
    write(folder / "private.txt", "not for others")
    head = "mtllib ../materials/tube.mtl\nmtllib ../private.txt\no <b>tube\nusemtl tar\n"
    return write(folder / "models" / "my tube.obj", head + smooth_obj(vertices, faces, normals, "{0}/1/{0}"))


def received(archive, originals, monkeypatch):
    shutil.rmtree(originals)
    folder = archive.with_name("colleague")
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(folder)
    monkeypatch.chdir(folder)
    return folder


def assert_among(stated, printed):
    if isinstance(stated, dict):
        for key, value in stated.items():
            assert_among(value, printed[key])
    elif isinstance(stated, list):
        for pair in zip(stated, printed, strict=True):
            assert_among(*pair)
    else:
        assert printed == (pytest.approx(stated, rel=1e-9, abs=1e-9) if type(stated) is float else stated)


def test_the_commands_give_the_reports_figures(reopen, answers, gnomon, tmp_path, monkeypatch):
    monkeypatch.setattr("explorer.app.controller.controller.Controller._measure_visibility", lambda _: None)
    monkeypatch.setattr("explorer.shadows.mapping.bias_curve._SAMPLES_A_ROUND", 256)
    monkeypatch.setattr("explorer.gui.files.report._PICTURE_SIZE", (600, 400))
    window = reopen(asset(tmp_path / "mine"), up="z", ground=True, light=(1, 0.3, 0.6), size=(8, 8))
    study = window.controller.study
    study.update(
        probe=nearest_point(study.mesh, np.array([0.9, 0.3, 1.5])),
        faults=FaultSettings("flipped"),
        shadow_map=ShadowMapSettings(resolution=32, bias=0.05),
        colouring="shadow_map_errors",
    )
    answers.append(tmp_path / "report.zip")
    (action,) = (one for one in window.findChildren(QAction) if "a report" in one.text())
    action.trigger()
    settle(window)
    folder = received(tmp_path / "report.zip", tmp_path / "mine", monkeypatch)

    figures = json.loads((folder / "figures.json").read_text())
    assert figures["shadows"]["shadow_map"]["false_shadow_area"] > 0
    assert figures["shadows"]["shadow_map"]["best"]["lights"] == 1
    assert sum(figures["shadows"]["terminator"].values()) > 0
    assert [fault["kind"] for fault in figures["info"]["faults"]] == ["flipped", "holes"]
    assert (folder / "bias.png").exists()
    for name in ("shadows", "info"):
        assert_among(figures[name], gnomon(*figures["commands"][name]))
    theirs = load_study(folder / "study.gnomon").settings
    assert (theirs.scene.fingerprint, theirs.probe) == (study.scene.fingerprint, study.settings.probe)

    page = (folder / "report.html").read_text("utf-8")
    assert f"{figures['shadows']['shadow_map']['false_shadow_area']:.6g}" in page
    assert "&lt;b&gt;tube" in page
    assert "<b>tube" not in page
    assert not list(folder.rglob("private.txt"))
    assert is_tint(np.asarray(Image.open(folder / "picture.png").convert("RGB"), float)[:400], FAULT).any()


def test_a_map_and_textures_that_a_child_reads_or_the_user_chose_go_along(tmp_path, monkeypatch, gnomon):
    mine = tmp_path / "mine"
    paint = '<texture texture="map" texcoord="uv"/>'
    mesh = write(mine / "box.dae", exchange_files.collada("<node>SHAPE</node>", paint=paint))
    write(mine / "textures" / "map.png", files.png([[60]]))
    sky = open_environment(write(mine / "skies" / "sky.png", files.png([[200] * 8] * 4)))
    studies = [open_contents(mesh, SceneOptions(lighting=LightingOptions(environment=sky)), guess=False)]
    chosen = f"tar.png={write(mine / 'paint.png', files.png([[99]]))}"
    studies.append(open_contents(asset(mine), SceneOptions(texture=(chosen,)), guess=False))
    for number, contents in enumerate(studies):
        (tmp_path / str(number)).mkdir()
        save_report(tmp_path / str(number) / "report.zip", contents, lambda path: path.touch())
    for number, contents in enumerate(studies):
        mine.mkdir(exist_ok=True)
        folder = received(tmp_path / str(number) / "report.zip", mine, monkeypatch)
        theirs = load_study(folder / "study.gnomon").settings
        assert theirs.scene.fingerprint == contents.settings.scene.fingerprint
        assert bool(theirs.lighting.environment) == (number == 0)
        facts = gnomon(*json.loads((folder / "figures.json").read_text())["commands"]["info"])
        assert (facts["albedo_source"], facts["albedo_max"]) == ("texture", theirs.scene.mesh.albedo.largest)


def test_a_mesh_without_a_file_goes_inside_and_a_changed_one_is_refused(tmp_path):
    save_report(tmp_path / "a.zip", open_contents(files.box(), guess=False), lambda path: path.touch())
    with zipfile.ZipFile(tmp_path / "a.zip") as packed:
        assert json.loads(packed.read("figures.json"))["commands"] == {}
        assert load_study(packed.extract("study.gnomon", tmp_path)).opened.mesh.area == pytest.approx(6)
    contents = open_contents(write(tmp_path / "box.obj", files.obj(*files.box())), guess=False)
    write(tmp_path / "box.obj", files.obj(*files.box(0, 2)))
    with pytest.raises(InputError, match="has changed"):
        save_report(tmp_path / "b.zip", contents, lambda path: path.touch())
    assert not (tmp_path / "b.zip").exists()
