"""A step made of a study gives that study back, and an edit leaves the rest of the file as it was."""

import shutil
from dataclasses import replace

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

from explorer.app.lessons.document import LessonDocument
from explorer.app.lessons.editing import add_step, delete_step, move_step, reword_step
from explorer.app.lessons.lesson import bundled_lessons, load_lesson
from explorer.app.study.bookmark import Bookmark
from explorer.app.study.placing import under_sun
from explorer.app.study.settings import Clip
from explorer.app.study.settings_record import settings_as_json
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.base.errors import InputError
from explorer.io.meshes.samples import sample_path
from explorer.mesh.points import SurfacePoint
from explorer.scene.lighting import Lamp
from explorer.scene.sun import Sun

WORDS = {"title": "New", "text": "Look.", "try": ""}
TEXT = """\
# About the lesson.
format = "gnomon-lesson"
version = 2
title = "Mine"

# About A.
[[step]]
title = "A"  # Short.
text = '''
[[step]]
# Neither of these is what it seems.'''
[step.cones]
count = 5

# About B,
# at length.
[[step]]
title = "B"
text = "b"
lamps = [
  { light =
[0, 9] },
]

[scene]  # It may come last.
mesh = "toy"
ground = true
probe = [0.5, 0.5, 0]
""".replace("{ light =\n[0, 9] }", "{ light = [\n0, 9] }")


def leaves(value, path=""):
    if not isinstance(value, dict | list | tuple):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {key: leaf for name, inner in items for key, leaf in leaves(inner, f"{path}.{name}").items()}


def check_comes_back(contents, folder):
    edited = add_step(folder / "mine.toml", None, WORDS, contents, "Mine")
    again = load_lesson(folder / "mine.toml").contents(edited.index)
    wanted, found = (leaves(settings_as_json(one.settings, [])) for one in (contents, again))
    if contents.settings.lighting.lamps:
        wanted |= {key: found[key] for key in found if key.startswith(".unlit")}
    assert found == pytest.approx(wanted, abs=1e-6)
    assert again.view == contents.view
    return again


@pytest.fixture
def mine(tmp_path):
    (path := tmp_path / "mine.toml").write_text(TEXT, encoding="utf-8")
    return path


def test_the_bundled_steps_come_back(tmp_path):
    opened = open_contents("toy").opened
    for number in (1, 3, 4, 9, 10, 11):
        for step in bundled_lessons()[number - 1].steps[1::2]:
            check_comes_back(step.contents(opened), tmp_path)
            (tmp_path / "mine.toml").unlink()


def test_all_that_a_study_says_comes_back_whatever_the_lessons_scene(mine):
    study = Study(open_contents("toy"))
    check_comes_back(study.contents(), mine.parent)
    study.set_up("-x")
    study.update(north=30, ground=True, albedo=0.4, bounces="all", clip=Clip((0, 1, 1), 0.2), exposure=1.5)
    study.update(**under_sun(study.settings, Sun(51.5, -0.1, "2026-06-21T09:00 Europe/London")))
    study.update(lamps=(*study.settings.lighting.lamps, Lamp((1, 2, 3), 0.5, size=9, colour=(0.1, 0.2, 2))))
    study.update(panel="inspect/sun", path="bookmarks", layers=frozenset(), viewpoint="light", harmonics=0)
    study.update(cone_options=replace(study.settings.cone_options, count=7, mix=(), tau=3.0), other=(1, 0, 0))
    study.probe(SurfacePoint(1, (0.2, 0.3, 0.5)))
    study.set_view(study.view.orbited(20, 10, "-x").zoomed(2))
    study.set_bookmarks([Bookmark.of(study.settings, "Here")])
    again = check_comes_back(study.contents(), mine.parent)
    assert again.settings.is_sun(again.settings.lighting.lamps[0])
    assert [(one.note, len(one.lighting.lamps)) for one in again.bookmarks] == [("Here", 2)]


def test_a_mesh_from_elsewhere_is_copied_and_replaces_nothing(tmp_path):
    (folder := tmp_path / "lesson").mkdir()
    shutil.copy(sample_path("toy"), tmp_path / "wall.ply")
    (folder / "wall.ply").write_text("Another wall.")
    for _ in range(2):
        again = check_comes_back(open_contents(tmp_path / "wall.ply"), folder)
    assert again.opened.source.path == folder / "wall-2.ply"
    assert sorted(one.name for one in folder.iterdir()) == ["mine.toml", "wall-2.ply", "wall.ply"]


def test_a_mesh_that_would_lose_its_material_is_refused(tmp_path):
    (folder := tmp_path / "lesson").mkdir()
    (tmp_path / "a.mtl").write_text("newmtl red\nKd 0.9 0.1 0.1\n")
    (tmp_path / "a.obj").write_text("mtllib a.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    with pytest.raises(InputError, match="needs other files"):
        add_step(folder / "mine.toml", None, WORDS, open_contents(tmp_path / "a.obj"), "Mine")
    assert not list(folder.iterdir())


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_comments_move_with_their_step(mine, newline):
    mine.write_text(TEXT, encoding="utf-8", newline=newline)
    original = mine.read_bytes()
    before = load_lesson(mine)
    moved = move_step(before, 0, 1).lesson
    assert moved.steps == before.steps[::-1]
    text = mine.read_text(encoding="utf-8")
    assert '# About B,\n# at length.\n[[step]]\ntitle = "B"' in text.partition("# About A.\n[[step]]")[0]
    move_step(moved, 1, -1)
    assert mine.read_bytes() == original


def test_no_line_is_lost_by_deleting_or_rewording(mine):
    before = load_lesson(mine)
    reworded = reword_step(before, 0, before.steps[0].prose | {"title": "Z", "try": r"$\alpha$"}).lesson
    assert reworded.steps[0] == msgspec.structs.replace(before.steps[0], title="Z", task="$\\alpha$\n")
    left = delete_step(reworded, 0).lesson
    assert left.steps == before.steps[1:]
    text = mine.read_text(encoding="utf-8")
    assert [line for line in TEXT.replace('"A"', '"Z"').splitlines() if line not in text] == []
    with pytest.raises(InputError, match="at least one step"):
        delete_step(left, 0)
    with pytest.raises(InputError, match="changed by another program"):
        move_step(before, 0, 1)


@given(st.text("a\\'\"\n\t#[]=\x01\x7fé", min_size=1, max_size=12))
def test_any_words_come_back(words):
    step = dict.fromkeys(("title", "text", "try"), words)
    document = LessonDocument.of(LessonDocument.new(words).with_step(0, step).text).with_step(1, step)
    for found in msgspec.toml.decode(document.text)["step"]:
        assert {text.strip() for text in found.values()} == {words.strip()}
