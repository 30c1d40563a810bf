"""Using the Reduce and verify tab, and what it should show."""

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication
from scipy.optimize import nnls

from explorer.app.study.cone_options import ConeOptions
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.base.srgb import srgb_from_linear
from explorer.rendering.renderer import Renderer
from explorer.scene.options import SceneOptions
from explorer.scene.scene import Scene
from tests.support.symbols import check_symbols
from tests.support.window import LEFT, PLAIN, click, open_all_controls, settle, shown_number


@pytest.fixture(scope="module")
def contents(shared_samples):
    return open_contents("toy", SceneOptions.of(size=(24, 24), ambient=1.0))


@pytest.fixture(scope="module")
def shared_window(qapp, contents):
    """One for all tests, since a window takes seconds to open."""
    from explorer.gui.shell.main_window import MainWindow

    window = MainWindow(Study(contents), remember=False)
    window.viewport.setUpdatesEnabled(False)
    yield window
    window.controller.study.open(contents)
    window.close()
    window.deleteLater()
    assert window.ended_cleanly


@pytest.fixture
def window(shared_window, contents, qtbot, answers, short_epsilon_search):
    """With no proofs."""
    shared_window.show()
    open_all_controls(shared_window)
    study = shared_window.controller.study
    if study.opened != contents.opened:
        study.open(contents)
    study.set_cone(None)
    study.update(
        **vars(contents.settings)
        | {"panel": "cones", "cone_options": ConeOptions(size=12, count=40, prove=False)}
    )
    settle(shared_window)
    yield shared_window
    check_symbols(shared_window)


@pytest.fixture
def tab(window):
    return window.tabs.page("cones")


@pytest.fixture
def built(window, tab):
    click(tab.go)
    settle(window)
    return tab.study.cone


FIXTURES = contents, shared_window, window, tab, built


def use(window, widget):
    click(widget)
    settle(window)


def drop(window, widget, *paths):
    files = QMimeData()
    files.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    how = Qt.DropAction.CopyAction, files, LEFT, PLAIN
    QApplication.sendEvent(widget, QDragEnterEvent(QPointF(widget.rect().center()), *how))
    QApplication.sendEvent(widget, QDropEvent(QPointF(widget.rect().center()), *how))
    settle(window)


def rendered(study, light=None, mesh=None):
    camera = study.scene.camera.resized(12)
    settings = study.settings
    return Renderer(Scene(mesh or study.mesh, camera)).image(
        settings.light if light is None else light, settings.lighting.ambient
    )


def scipy_angle(columns, image):
    unit = image.ravel() / np.linalg.norm(image)
    return np.degrees(np.arcsin(nnls(columns / columns.max(), unit, maxiter=10_000)[1]))


def headline(page):
    return page.panel.headline.text(), page.panel.headline.property("tone")


def shown_angle(tab):
    return shown_number(tab.verify_page.panel.figures.text("angle"))


def grey(image):
    return 255 * srgb_from_linear(image / abs(image).max())


def shown_bounds(tab):
    low, _, high = tab.verify_page.panel.figures.text("bounds").split()
    return shown_number(low), shown_number(high)


def write_obj(path, vertices, faces):
    lines = [f"v {x} {y} {z}" for x, y, z in vertices] + [f"f {a} {b} {c}" for a, b, c in faces + 1]
    path.write_text("\n".join(lines))
    return path


def sampled_images(mesh, samples, lights, pixels):
    """(n, pixels): a proof's camera under each light, from rays and not from its skies."""
    points, normals, gains, owners = samples[:4]
    origins = mesh.unit_from_file(points)
    images = []
    for light in lights:
        clear = mesh.rays.first_hits(origins, np.tile(light, (len(origins), 1))).faces < 0
        images.append(np.bincount(owners, gains * np.maximum(normals @ light, 0) * clear, pixels))
    return np.array(images)
