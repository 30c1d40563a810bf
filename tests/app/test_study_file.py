import errno
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import explorer
from explorer.app.study.linked_files import MeshProblem
from explorer.app.study.settings import Clip
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.app.study.study_file import load_study, save_study
from explorer.base.errors import InputError
from explorer.io.meshes.samples import sample_path
from explorer.mesh.edits import with_origin
from explorer.mesh.points import SurfacePoint

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "study_v1.gnomon"


def worked_on(source):
    study = Study(open_contents(source))
    study.add_bookmark("=1+1 <b>χ</b>")
    study.update(
        light=(1, 2, 3),
        bounces="all",
        albedo=0.5,
        clip=Clip((0, 1, 0), 0.25),
        layers=frozenset({"faults"}),
        probe=SurfacePoint(1, (0.5, 0.25, 0.25)),
        panel="bounds/curve",
    )
    study.set_view(study.view.orbited(10, 5, "z"))
    return study


@pytest.fixture
def saved(tmp_path):
    (folder := tmp_path / "class" / "meshes").mkdir(parents=True)
    study = worked_on(shutil.copy(sample_path("toy"), folder / "wäll.ply"))
    return save_study(study.contents(), folder.parent / "one.gnomon")


def test_everything_comes_back(tmp_path):
    study = worked_on("toy")
    study.set_cone(explorer.build("toy", 8, camera=study.scene.camera.resized(6), measure=False))
    assert study.unsaved
    study.mark_saved(save_study(study.contents(), tmp_path / "a.gnomon"))
    assert not study.unsaved
    again = load_study(tmp_path / "a.gnomon")
    assert (again.settings, again.view, again.bookmarks) == (study.settings, study.view, study.bookmarks)
    assert np.array_equal(again.cone.images, study.cone.images)


def test_version_1_opens_whole():
    contents = load_study(VERSION_1)
    settings = contents.settings
    assert contents.opened.mesh.area == pytest.approx(3)
    assert settings.light == pytest.approx(np.array([1, 2, 3]) / np.sqrt(14))
    assert (settings.scene.bounces, settings.scene.albedo, settings.scene.up, settings.clip.offset) == (
        "all",
        0.5,
        "z",
        0.25,
    )
    assert (settings.probe.face, settings.layers, settings.panel) == (1, {"faults"}, "bounds/curve")
    assert [bookmark.note for bookmark in contents.bookmarks] == ["=1+1 <b>χ</b>"]
    assert contents.cone.images.shape == (36, 9)


def test_a_mesh_without_a_file_is_kept_inside(tmp_path):
    toy = explorer.load("toy")
    save_study(open_contents((toy.vertices * 2, toy.faces)), tmp_path / "a.gnomon")
    assert load_study(tmp_path / "a.gnomon").opened.mesh.area == pytest.approx(12)


def test_a_mesh_that_is_kept_inside_keeps_its_parts_and_its_up(tmp_path):
    toy = explorer.load("toy")
    path = tmp_path / "a.gnomon"
    parts = np.arange(len(toy.faces), dtype=np.int32) % 2
    save_study(open_contents(with_origin(toy, part_names=("a", "b"), parts=parts, up="-x")), path)
    again = load_study(path)
    origin = again.opened.mesh.origin
    assert (origin.part_names, origin.parts.tolist()) == (("a", "b"), parts.tolist())
    assert origin.up == again.settings.scene.up == "-x"

    record = json.loads(path.read_bytes())
    record["mesh"]["up"] = "sideways"
    path.write_text(json.dumps(record))
    with pytest.raises(InputError, match="up is not an axis"):
        load_study(path)
    del record["mesh"]["up"], record["mesh"]["parts"]
    path.write_text(json.dumps(record | {"version": 1}))
    assert load_study(path).opened.mesh.area == pytest.approx(toy.area)


def test_it_survives_a_move_of_its_folder_or_of_itself(saved, tmp_path):
    alone = shutil.copy(saved.file, tmp_path)
    assert load_study(alone).settings == saved.settings
    moved = saved.file.parent.rename(tmp_path / "moved")
    assert load_study(moved / "one.gnomon").settings == saved.settings


def test_a_changed_or_missing_mesh_is_named(saved):
    mesh = saved.opened.source.path
    shutil.copy(sample_path("nut"), mesh)
    with pytest.raises(MeshProblem, match=r"wäll\.ply has changed") as problem:
        load_study(saved.file)
    again = load_study(saved.file, problem.value.changed)
    assert again.settings == replace(
        saved.settings, scene=saved.settings.scene.reopened(again.opened), probe=None
    )
    mesh.unlink()
    with pytest.raises(MeshProblem, match=r"wäll\.ply is missing"):
        load_study(saved.file)


def test_a_newer_version_is_refused_by_name(saved):
    saved.file.write_text(json.dumps(json.loads(saved.file.read_bytes()) | {"version": 7}))
    with pytest.raises(InputError, match="format version 7"):
        load_study(saved.file)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_that_an_editor_saved_again_opens(saved, encoding):
    saved.file.write_text(saved.file.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert load_study(saved.file).bookmarks == saved.bookmarks


def test_a_full_disk_leaves_the_old_file(saved, monkeypatch):
    def half(path, data):
        with path.open("wb") as file:
            file.write(data[:50])
        raise OSError(errno.ENOSPC, "No space left on device")

    before = saved.file.read_bytes()
    listing = set(saved.file.parent.iterdir())
    monkeypatch.setattr(Path, "write_bytes", half)
    with pytest.raises(InputError, match="No space left"):
        save_study(saved, saved.file)
    assert (saved.file.read_bytes(), set(saved.file.parent.iterdir())) == (before, listing)


def places(value):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, inner in items:
        yield value, key
        yield from places(inner)


@given(st.randoms(use_true_random=False))
def test_a_damaged_study_opens_or_is_refused(tmp_path_factory, random):
    path = tmp_path_factory.mktemp("fuzz") / "a.gnomon"
    for _ in range(8):
        record = json.loads(VERSION_1.read_bytes())
        owner, key = random.choice(list(places(record)))
        owner[key] = random.choice([None, -1, 0, 1e300, 10**30, "", "x", "\0", [], [0, 0, 0], {}, True])
        text = json.dumps(record)
        path.write_text(text[: random.randrange(len(text))] if random.random() < 0.1 else text)
        try:
            study = Study(load_study(path))
        except InputError as error:
            assert str(path) in str(error)
        else:
            assert np.linalg.norm(study.settings.light) == pytest.approx(1)
            assert np.isfinite([*study.view.pose.axes, *study.scene.camera.axes]).all()
