"""What a first-time visitor sees and can do, and what a returning one finds."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLineEdit,
    QWidget,
)

from explorer.app.controller.jobs import Worker
from explorer.cones.detector import Detector
from explorer.gui.cones.gauge import Gauge
from explorer.gui.kit.controls import label
from explorer.gui.kit.symbols import symbols_in
from explorer.gui.kit.widgets import ElidedLabel
from explorer.gui.stage.tabs import TABS
from explorer.scene.lighting import Lamp
from tests.support.stage import box_of, check_labels
from tests.support.symbols import check_symbols, texts_of, unnamed_in
from tests.support.window import PLAIN, click, drag, open_all_controls, open_tab, settle, wait_until

pytestmark = pytest.mark.usefixtures("rough")

CONTROLS = QAbstractButton | QAbstractItemView | QAbstractSlider | QAbstractSpinBox | QComboBox | QLineEdit


@pytest.fixture
def visit(open_window, monkeypatch):
    """Opens the first screen. The viewport is not painted, and with `idle` nothing is computed."""
    monkeypatch.setattr("explorer.gui.viewport.canvas.Canvas.paintGL", lambda _: None)
    monkeypatch.setattr("explorer.app.controller.controller.Controller._measure_visibility", lambda _: None)

    def open_one(idle=False, **how):
        if idle:
            monkeypatch.setattr(Worker, "submit", lambda *_, **__: None)
            monkeypatch.setattr("explorer.app.controller.task.Task.run", lambda *_, **__: None)
            monkeypatch.setattr("explorer.app.controller.controller.Controller.settled", True)
        return open_window(first_screen=True, size=(16, 16), **how)

    return open_one


def in_sight(window):
    return [widget for widget in window.findChildren(QWidget) if widget.isVisible()]


def pixel_of(window, position):
    """Of a point in the file's coordinates."""
    canvas = window.viewport.canvas
    x, y = window.controller.study.shown_view().project(np.asarray(position)) * canvas.unit
    return QPointF(canvas.width() / 2 + x, canvas.height() / 2 - y)


def middle_of_arrow(window, layer="light"):
    """Where it is drawn."""
    window.viewport.canvas.before_drawing(1.0)
    corners = window.viewport.canvas.layers[layer].corners
    return pixel_of(window, window.controller.study.mesh.file_from_unit(corners.mean(axis=(0, 1))))


def mouse(widget, kind, position, held=Qt.MouseButton.NoButton):
    button = Qt.MouseButton.NoButton if kind == QEvent.Type.MouseMove else Qt.MouseButton.LeftButton
    QApplication.sendEvent(widget, QMouseEvent(kind, position, position, button, held, PLAIN))


def check_opening(window):
    for words in (window.header.question, window.header.advice):
        needed = words.fontMetrics().boundingRect(words.rect(), Qt.TextFlag.TextWordWrap, words.text())
        assert needed.height() <= words.height(), words.text()


def test_the_first_screen_has_few_controls_no_symbol_and_a_key(visit):
    window = visit()
    shown = in_sight(window)
    controls = [widget for widget in shown if isinstance(widget, CONTROLS)]
    the_sphere_and_the_arrow = 2
    assert len(controls) + window.tabs.bar.count() + the_sphere_and_the_arrow <= 15
    for part in (window.viewport, window.light.picker, window.image.view, window.header.advice):
        assert part in shown
    words = " ".join(text for widget in shown for text in texts_of(widget))
    assert not symbols_in(words)
    for name in ("Drag the red arrow", "Yellow line", "Cyan line", "Lit", "Cast shadow", "Attached shadow"):
        assert name in words

    canvas = box_of(window.viewport)
    mesh = window.controller.study.mesh
    click(window.viewport.canvas, pixel_of(window, mesh.vertices[mesh.faces[0]].mean(axis=0)))
    settle(window)
    probe = window.inspect.probe
    assert probe.figures.isVisible() and canvas.contains(box_of(probe)) and box_of(window.viewport) == canvas
    click(probe.clear)
    assert not probe.isVisible()

    for disclosure, control in (
        (window.viewport.layer_tools.options, window.viewport.view_tools.viewpoint),
        (window.light.options, window.light.azimuth),
        (window.image.options, window.image.ambient),
        (window.figures.options, window.figures.figures),
        (window.splitter.drawer_button, window.inspect.scene),
    ):
        for wanted in (True, False):
            click(disclosure)
            assert control.isVisible() == wanted

    window.resize(window.minimumSize())
    settle(window)
    check_opening(window)
    check_labels(window)


def test_the_light_follows_its_arrow_in_one_undo_step(visit):
    window = visit()
    study = window.controller.study
    canvas = window.viewport.canvas
    study.open(
        replace(study.contents(), settings=study.settings.changed(light=study.scene.camera.light(-50, 30)))
    )
    settle(window)
    before = study.settings
    view = study.view
    start = middle_of_arrow(window)
    mouse(canvas, QEvent.Type.MouseMove, start)
    assert canvas.cursor().shape() == Qt.CursorShape.OpenHandCursor and "light" in canvas.held
    mouse(canvas, QEvent.Type.MouseMove, QPointF(5, 400))
    assert canvas.cursor().shape() == Qt.CursorShape.ArrowCursor and not canvas.held

    mouse(canvas, QEvent.Type.MouseButtonPress, start, Qt.MouseButton.LeftButton)
    centre = pixel_of(window, study.mesh.subject.centre)
    for position in (start + 0.3 * (centre - start), centre + QPointF(70, -60), centre + QPointF(90, 20)):
        mouse(canvas, QEvent.Type.MouseMove, position, Qt.MouseButton.LeftButton)
        wait_until(lambda: window.controller.frame.is_lit_like(study.settings))
        assert (middle_of_arrow(window) - position).manhattanLength() < 4
    mouse(canvas, QEvent.Type.MouseButtonRelease, position)
    assert study.view == view and study.settings.probe is None
    assert (view.pose.axes @ study.settings.light)[0] > 0 > (view.pose.axes @ before.light)[0]
    study.undo()
    assert study.settings == before and not study.can_undo

    settle(window)
    drag(
        canvas, middle_of_arrow(window), centre, centre + QPointF(0, -2 * (start - centre).manhattanLength())
    )
    assert view.pose.axes[2] @ study.settings.light < 0, "past the outline, it goes behind the object"
    study.undo()
    drag(canvas, QPointF(5, 400), QPointF(60, 400))
    assert study.view != view and study.settings.light == before.light


def test_any_lamps_arrow_can_be_taken_unless_the_object_hides_it(visit):
    window = visit(source="sphere")
    study = window.controller.study
    canvas = window.viewport.canvas
    first = study.settings.lamp
    second = Lamp(tuple(study.scene.camera.light(60, 10)))
    study.update(lamps=(first, second))
    settle(window)
    start = middle_of_arrow(window, "lamps")
    drag(canvas, start, start + QPointF(-30, -30))
    assert study.settings.selected == 1 and study.settings.lighting.lamps[0] == first
    assert study.settings.light != second.direction

    study.update(lamps=(first,), light=-study.view.pose.axes[2])
    settle(window)
    mouse(canvas, QEvent.Type.MouseMove, middle_of_arrow(window))
    assert not canvas.held


@pytest.mark.parametrize("size", [(1366, 768), (1920, 1080)])
def test_every_tab_asks_its_question_and_nothing_jumps_or_is_clipped(visit, size):
    window = visit(idle=True)
    window.resize(*size)
    QApplication.processEvents()
    assert window.header.advice.font().pixelSize() == {768: 12, 1080: 16}[size[1]]
    assert window.controller.appearance.palette.points == pytest.approx({768: 9, 1080: 12}[size[1]])
    bar = box_of(window.tabs.bar)
    open_all_controls(window)
    parts = window.tabs.bar, window.stage, window.tabs, window.light, window.image, window.figures
    places = set()
    for name, tab in TABS.items():
        if name != "inspect":
            open_tab(window, tab.title)
        QApplication.processEvents()
        check_opening(window)
        assert window.header.question.text().endswith("?") and window.header.action.isVisible()
        primary = [one for one in in_sight(window) if one.property("role") == "primary" and one.isEnabled()]
        assert primary == [window.header.action], name
        for page in getattr(window.tabs.page(name), "buttons", {"": None}).values():
            if page:
                click(page)
            settle(window)
            where = f"{name} {page and page.text()}"
            places.add(tuple(box_of(part).getRect() for part in parts))
            check_labels(window, where)
            for title in in_sight(window):
                if isinstance(title, ElidedLabel) and title.property("role") == "title":
                    assert title.fontMetrics().horizontalAdvance(title.text()) <= title.width(), title.text()
            area = window.tabs.currentWidget()
            assert not (area.horizontalScrollBar().isVisible() or area.verticalScrollBar().isVisible()), where
    assert len(places) == 1 and box_of(window.tabs.bar) == bar
    check_symbols(window)


def test_a_returning_user_finds_the_window_as_it_was(visit):
    window = visit(idle=True, remember=True)
    screen = QApplication.primaryScreen().availableSize()
    assert window.width() >= 0.9 * screen.width()
    window.setGeometry(QRect(40, 50, 1300, 720))
    click(window.image.options)
    open_tab(window, "Reduce and verify")
    click(window.tabs.page("cones").buttons["reduce"])
    window.close()

    again = visit(idle=True, remember=True)
    assert again.size() == QSize(1300, 720) and again.tabs.page("cones").reduce_page.isVisible()
    assert again.image.ambient.isVisible() and not again.light.azimuth.isVisible()


def test_a_symbol_is_found_and_explained_but_a_file_name_is_not(qapp):
    assert unnamed_in("Measure ε") == ["ε"] and unnamed_in("Angle θ") == ["θ"]
    assert not unnamed_in("Cone error ε") and not symbols_in("u.obj, menu, a-u, you")
    words = label("Plain", tip="Is 1 < 2?")
    words.setText("Ambient level α")
    assert "1 &lt; 2" in words.toolTip() and words.toolTip().count("from all sides") == 1
    words.setText("Plain")
    assert words.toolTip() == "Is 1 < 2?"


def test_the_gauge_always_names_accept_and_reject(visit):
    gauge = Gauge(visit(idle=True).controller)
    for width in (180, 300):
        gauge.resize(width, gauge.minimumSizeHint().height())
        for tau in (0.2, 2, 10, 80):
            for bounds in (None, (0, tau / 2), (0.9 * tau, 1.1 * tau), (85, 88)):
                gauge.show_angle(Detector(tau, 0.1), bounds[1] if bounds else 1.0, bounds, sharp=bool(bounds))
                gauge.grab()
                for word in ("accept", "reject"):
                    (place,) = (place for name, place in gauge.names.items() if word in name)
                    assert QRectF(gauge.rect()).contains(place), (width, tau, bounds)
