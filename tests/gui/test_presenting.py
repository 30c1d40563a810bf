"""Every bundled step before a class: it can be read from the back row, and its task can be done."""

import re
from dataclasses import replace

import msgspec
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QCheckBox, QComboBox, QLabel, QSlider

from explorer.app.lessons.lesson import bundled_lessons
from explorer.gui.kit.controls import undrawn
from explorer.gui.kit.plot import Plot
from tests.support.stage import box_of, check_space
from tests.support.window import CTRL, click, drag, wait_until

pytestmark = pytest.mark.usefixtures("rough")

STATEMENT = r"(The|An?|Its?|Each|With|Even|Order|Blue|Then|That|This|Now)\b(?! (press|drag|click|set|slide))"


def lay_out():
    """A claim's value comes one turn of the event loop later, and each level of layouts takes another."""
    for _ in range(4):
        QApplication.processEvents()


def state(window):
    study = window.controller.study
    return study.settings, window.player.playing


def handle(window, name):
    picker = window.light.picker
    assert picker.isVisible()
    return picker, picker.position_of(window.controller.study.settings.value(name))


def drag_light(window, found):
    name = "other" if "blue" in found[0] else "light"
    picker, start = handle(window, name)
    before = window.controller.study.settings.value(name)
    drag(picker, start, start + QPointF(9, 9))
    assert window.controller.study.settings.value(name) != before


def drag_sky(window, _):
    picker = window.light.picker
    before = window.controller.study.settings.lighting.environment.turn
    middle = QPointF(picker.rect().center())
    drag(picker, middle + QPointF(40, 0), middle + QPointF(0, 40))
    assert window.controller.study.settings.lighting.environment.turn != before


def add_lamp(window, _):
    before = len(window.controller.study.settings.lighting.lamps)
    click(window.light.picker, modifiers=CTRL)
    assert len(window.controller.study.settings.lighting.lamps) == before + 1


def use_plot(window, found):
    (plot,) = [one for one in window.stage.subject.widget.findChildren(Plot) if one.isVisible()]
    assert plot.receivers("2clicked(QString,double,double)") and (plot._drags or found[0].startswith("Click"))


def click_object(window, _):
    assert window.stage.subject is window.stage.viewport and window.viewport.canvas.isVisible()


def press_keys(window, found):
    for key in re.split(r" or | and |(?: again)?, then ", found[1]):
        assert key != "B", "that brings the controls back"
        before = state(window)
        QTest.keySequence(window, QKeySequence(key))
        assert state(window) != before, f"{key} does nothing"
        window.player.pause()


def use_control(window, found):
    (widget,) = [one for control, one in window.lesson.controls.widgets.items() if control.label == found[2]]
    assert widget.isVisible() and window.rect().contains(box_of(widget))
    assert isinstance(widget, QSlider if found[1] == "Slide" else QCheckBox)
    before = state(window)
    if isinstance(widget, QSlider):
        click(
            widget,
            QPointF(widget.width() - 2 if widget.value() < widget.maximum() else 2, widget.height() / 2),
        )
    else:
        click(widget)
    assert state(window) != before


KEY = r"(?:Shift\+)?(?:[A-Z0-9\[\]]|Space|Left|Right)(?![\w+])"
ACTIONS = {
    r"Drag (the (light|lamp|red dot|blue dot)|lamp \d)": drag_light,
    r"Drag the sky": drag_sky,
    r"Ctrl\+click the sphere": add_lamp,
    r"(Drag|Click) (along the (last )?plot|the curve)": use_plot,
    r"Click the (floor|bowl|surface|long yellow edge)": click_object,
    rf"Press ({KEY}(?:(?: or | and |(?: again)?, then ){KEY})*)": press_keys,
    r"(Slide|Tick) “(.*?)”": use_control,
}


def do_task(window, task):
    """A sentence that is no question, no statement and none of the known actions fails."""
    for sentence in re.split(r"(?<=[.?:]) (?=[A-Z])", task):
        known = [(act, found) for pattern, act in ACTIONS.items() if (found := re.match(pattern, sentence))]
        assert known or sentence.endswith("?") or re.match(STATEMENT, sentence), (
            f"how is this done: {sentence}"
        )
        for act, found in known:
            act(window, found)


def check_type(window, pixels):
    card = window.lesson
    assert card.prose.pixels >= pixels, card.headline.text()
    words = [card.headline, *card.controls.findChildren(QLabel), *card.controls.findChildren(QCheckBox)]
    for one in filter(lambda one: one.isVisible(), words + card._claim_list.findChildren(QLabel)):
        assert one.font().pixelSize() >= pixels
        assert one.fontMetrics().horizontalAdvance(one.text()) <= one.width(), one.text()


def check_put_away(window):
    rest = window.tabs, window.image, window.figures, window.menuBar(), window.header
    assert not any(part.isVisible() for part in rest if part is not window.stage.subject.widget)
    assert window.viewport.isVisible() == (window.stage.subject.name in ("viewport", "sphere"))
    controls = [one for kind in (QAbstractSpinBox, QComboBox, QSlider) for one in window.findChildren(kind)]
    assert {one for one in controls if one.isVisible()} <= set(window.lesson.controls.widgets.values())


@pytest.fixture
def presenting(reopen, request):
    window = reopen(size=(8, 8))
    request.getfixturevalue("idle")
    QTest.keyClick(window, Qt.Key.Key_F5)
    with undrawn(window):  # Without a graphics card, painting would be most of the cost.
        yield window
    window.present(False)
    window.resize(1366, 768)


def each_step(window):
    """With the toy in each scene, which changes neither the text nor the layout. The real ones are slow."""
    for lesson in bundled_lessons():
        steps = [
            msgspec.structs.replace(one, mesh="toy", run="nothing", size=8, cones=one.cones | {"size": 6})
            for one in lesson.steps
        ]
        lesson = replace(lesson, steps=tuple(steps))
        for index, step in enumerate(steps):
            window.guide.start(lesson, index)
            wait_until(lambda step=step: window.guide.place and window.guide.place.step is step)
            lay_out()
            yield step


def test_each_step_fills_a_small_projector_and_its_task_can_be_done(presenting):
    for step in each_step(presenting):
        check_type(presenting, 24)
        check_put_away(presenting)
        presenting.controller.tell("A message.")
        lay_out()
        check_space(presenting)
        do_task(presenting, step.task)
    QTest.keyClick(presenting, "B")
    assert presenting.tabs.isVisible() and presenting.header.isVisible()


def test_type_grows_with_the_screen(presenting):
    presenting.resize(1920, 1080)
    wait_until(lambda: presenting.controller.appearance.zoom > 1)
    for _ in each_step(presenting):
        check_type(presenting, 32)


@pytest.mark.parametrize(
    "task",
    ["Set α to 0.1.", "Press “Build and verify”.", "Press B.", "Slide “Noise” up.", "Drag along the plot."],
)
def test_a_task_that_needs_a_hidden_control_is_found_out(presenting, task):
    next(each_step(presenting))
    with pytest.raises((AssertionError, ValueError)):
        do_task(presenting, task)
