"""Whatever the user has done, and whatever goes wrong, their work can be saved and is not thrown away."""

import shutil
from threading import Event, current_thread, main_thread

import numpy as np
import pytest
from PySide6.QtGui import QAction

from explorer.app.study.recovery_copy import RecoveryCopy
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.app.study.study_file import load_study, save_study
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.gui.files.recovery import recovery_folder
from explorer.io.meshes.load import load
from explorer.shadows.visibility import visibility_of
from tests.support.window import settle, wait_until

pytestmark = pytest.mark.usefixtures("rough")


def test_the_least_visibility_can_be_saved_while_it_is_still_a_preview(tmp_path, empty_cache):
    previews = []
    visibility_of(load("toy"), Progress(on_preview=previews.append))
    study = Study(open_contents("toy"))
    study.show_point(previews[0].lowest)
    save_study(study.contents(), tmp_path / "study.gnomon")
    assert load_study(tmp_path / "study.gnomon").settings.probe == previews[0].lowest


def test_settings_that_hold_numpy_numbers_are_saved(tmp_path):
    study = Study(open_contents("toy"))
    study.update(ambient=np.float64(0.25), bounces=np.int64(2), albedo=np.float32(0.5))
    save_study(study.contents(), tmp_path / "study.gnomon")
    assert load_study(tmp_path / "study.gnomon").settings == study.settings


@pytest.mark.parametrize("fault", [InputError("the disk is full"), TypeError("the disk is full")])
def test_a_failed_save_leaves_the_window_open(open_window, answers, tmp_path, monkeypatch, fault):
    def fail(*_):
        raise fault

    window = open_window()
    window.controller.study.add_bookmark("my work")
    monkeypatch.setattr("explorer.gui.files.files.save_study", fail)
    messages = []
    window.controller.told.connect(lambda text, *_: messages.append(text))
    answers += ["Save", tmp_path / "study.gnomon"]
    assert not window.close()
    assert window.isVisible()
    assert not window.controller.jobs.closed
    assert "the disk is full" in messages[-1]
    assert window.controller.study.unsaved == ["the bookmarks"]


def notes_in(path):
    return [bookmark.note for bookmark in load_study(path).bookmarks]


def test_work_goes_on_during_a_save_and_closing_waits_for_it(open_window, answers, tmp_path, monkeypatch):
    def slow_save(contents, path):
        assert may_end.wait(30)
        return save_study(contents, path)

    may_end = Event()
    monkeypatch.setattr("explorer.gui.files.files.save_study", slow_save)
    window = open_window()
    study = window.controller.study
    study.add_bookmark("before")
    answers.append(tmp_path / "study.gnomon")
    next(one for one in window.findChildren(QAction) if one.text() == "Save the study").trigger()
    study.add_bookmark("during")
    assert study.file is None
    may_end.set()
    answers.append(None)
    assert not window.close()
    assert notes_in(study.file) == ["before"]
    assert study.unsaved == ["the bookmarks"]


def test_saving_over_another_windows_changes_is_asked_about(open_window, answers, tmp_path):
    path = save_study(open_contents("toy"), tmp_path / "shared.gnomon").file
    window = open_window(path)
    window.controller.study.add_bookmark("mine")
    theirs = Study(load_study(path))
    theirs.add_bookmark("theirs")
    save_study(theirs.contents(), path)

    answers.append(None)
    assert not window.files.save()
    assert "another window" in answers.asked[-1]
    answers += ["Save under another name…", tmp_path / "mine.gnomon"]
    assert window.files.save()
    assert (notes_in(path), notes_in(tmp_path / "mine.gnomon")) == (["theirs"], ["mine"])

    assert window.files.save()  # Its own change is not asked about.
    save_study(theirs.contents(), tmp_path / "mine.gnomon")
    answers.append("Overwrite")
    assert window.files.save()
    assert notes_in(tmp_path / "mine.gnomon") == ["mine"]


@pytest.fixture
def copies(monkeypatch):
    monkeypatch.setattr("explorer.gui.files.recovery.DELAY_SECONDS", 0.01)
    monkeypatch.setattr("explorer.gui.files.recovery._LEAST_PAUSE", 0)
    return lambda: sorted(recovery_folder().glob("*/study.gnomon"))


def test_work_that_a_crash_left_is_offered_and_restored(open_window, answers, copies, tmp_path, monkeypatch):
    path = save_study(open_contents("toy"), tmp_path / "thesis.gnomon").file
    window = open_window(path, remember=True)
    writers = []
    write = RecoveryCopy.write
    monkeypatch.setattr(RecoveryCopy, "write", lambda *a: writers.append(current_thread()) or write(*a))
    window.controller.study.add_bookmark("an hour's work")
    wait_until(copies)
    assert writers and main_thread() not in writers
    assert not window.files.recovery.left_over()  # The copy of a living window is nobody else's.

    # A crash leaves the folder, with no living owner.
    shutil.copytree(copies()[0].parent, recovery_folder() / "crashed")
    window.files.open("toy")
    answers.append("Discard")
    settle(window)
    wait_until(lambda: len(copies()) == 1)

    answers.append("Restore")
    window.files.offer_recovery()
    settle(window)
    study = window.controller.study
    assert "thesis.gnomon" in answers.asked[-1]
    assert [bookmark.note for bookmark in study.bookmarks] == ["an hour's work"]
    assert (study.file, study.unsaved, notes_in(path)) == (path, ["the recovered work"], [])
    assert window.files.save()
    assert notes_in(path) == ["an hour's work"]
    wait_until(lambda: not copies())
    assert window.close()
    assert not list(recovery_folder().iterdir())


@pytest.mark.parametrize(("answer", "left"), [(None, 1), ("Discard", 0)])
def test_a_copy_goes_only_when_the_user_discards_it(open_window, answers, copies, answer, left):
    window = open_window(remember=True)
    copy = RecoveryCopy(recovery_folder() / "crashed")
    copy.folder.mkdir(parents=True)
    copy.write(open_contents("toy"))
    answers.append(answer)
    window.files.offer_recovery()
    assert window.close()
    assert len(copies()) == left
