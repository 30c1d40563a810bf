"""Writing a lesson in the window, and in an editor beside it."""

import pytest
from PySide6.QtTest import QTest

from explorer.app.lessons.lesson import load_lesson
from tests.support.lessons import HEAD, step, taught
from tests.support.window import click, drag, settle, wait_until

pytestmark = pytest.mark.usefixtures("rough")


@pytest.fixture
def window(reopen):
    return reopen(size=(16, 16))


def add_view(window, title, text):
    window.menus.actions["Add this view as a step…"].trigger()
    dialog = window.menus.lessons.author.dialog
    QTest.keyClicks(dialog.title, title)
    QTest.keyClicks(dialog.text, text)
    click(dialog.save)
    settle(window)
    return dialog


def choose(window, text):
    assert window.menus.actions[text].isEnabled()
    window.menus.actions[text].trigger()
    settle(window)


def test_a_lesson_is_made_reordered_and_cut_in_the_window(window, answers, tmp_path):
    study = window.controller.study
    answers.append(path := tmp_path / "new.toml")
    lights = {}
    for title in "ABC":
        picker = window.light.picker
        drag(
            picker,
            picker.rect().center(),
            picker.rect().center() + picker.rect().center() * 0.1 * (1 + len(lights)),
        )
        lights[title] = study.settings.light
        dialog = add_view(window, title, r"See $\mathbf y$.")
        assert not dialog.isVisible() and window.lesson.headline.text() == title
    choose(window, "Move this step earlier")
    assert (window.lesson.headline.text(), window.lesson.jump.text().strip()) == ("C", "2 of 3")
    click(window.lesson.back)
    settle(window)
    assert study.settings.light == pytest.approx(lights["A"])
    assert not window.menus.actions["Move this step earlier"].isEnabled()
    choose(window, "Delete this step")
    assert study.settings.light == pytest.approx(lights["C"])
    choose(window, "Edit this step's words…")
    QTest.keyClicks(dialog.task, "Drag it.")
    click(dialog.save)
    settle(window)
    assert [(one.title, one.task) for one in load_lesson(path).steps] == [("C", "Drag it."), ("B", "")]
    assert "Drag it." in window.lesson.prose.toPlainText()


def test_a_refused_step_keeps_the_typed_words_and_the_file(window, tmp_path):
    taught(window, tmp_path, step("a"))
    before = (tmp_path / "mine.toml").read_bytes()
    dialog = add_view(window, "B", r"$\nosuch$")
    assert dialog.isVisible() and "nosuch" in dialog.note.text() and dialog.text.toPlainText() == r"$\nosuch$"
    assert (tmp_path / "mine.toml").read_bytes() == before
    dialog.reject()


def test_a_saved_file_is_reloaded_and_a_mistake_keeps_the_last_good_version(window, tmp_path):
    taught(window, tmp_path, step("a"))
    study = window.controller.study
    card = window.lesson
    path = tmp_path / "mine.toml"

    def save(*steps):
        (draft := tmp_path / "draft").write_text(HEAD + "".join(steps), encoding="utf-8")
        draft.replace(path)

    study.update(ambient=3)
    save(step("new"), step("a", text="Other words."))
    wait_until(lambda: card.prose.toPlainText() == "Other words.")
    assert (card.jump.text().strip(), study.settings.lighting.ambient) == ("2 of 2", 3)

    path.write_text(HEAD + step("a", "ambient = -1", "Lost."), encoding="utf-8")
    wait_until(window.messages.isVisible)
    assert (
        "mine.toml: step 1: ambient" in window.messages.text.text()
        and "last good" in window.messages.text.text()
    )
    assert card.prose.toPlainText() == "Other words."
    choose(window, "Delete this step")
    assert "Lost." in path.read_text(encoding="utf-8")

    save(step("a", "ground = true"))
    wait_until(lambda: study.scene.ground)
    assert not window.messages.isVisible() and card.prose.toPlainText() == "Look."
