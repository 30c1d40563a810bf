"""The figures of a hand-out's step: what is on the stage, the object, and the light sphere."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np
from PIL import Image
from PySide6.QtCore import QSize
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from explorer.app.study.lighting_images import ImageRequest
from explorer.gui.files.panel_pictures import laid_out, painted
from explorer.gui.kit.chart_view import ChartView
from explorer.gui.kit.colour_maps import as_array, mapped
from explorer.gui.kit.controls import number
from explorer.gui.kit.legend import Scale
from explorer.gui.offscreen.window import OffscreenWindow
from explorer.plots.palette import BOUNDARY, GNOMON
from explorer.report.handout.content import FigureKey, HandoutFigure

# As they are laid out. Small panels have type that can still be read on a phone.
_PLOTS = QSize(680, 420)
_ROW_OF_IMAGES = QSize(680, 310)
_NINE_IMAGES = QSize(760, 520)
_OBJECT = QSize(480, 420)
_SPHERE = QSize(240, 240)
_LARGE_SPHERE = QSize(400, 400)
_SHARP = 2.0
"""The density of the pictures under the step's own light, which are also those that are printed."""
_LINES = {
    "gnomon": ("Casting edges, χ[u]", GNOMON),
    "boundary": ("Their shadows, C[u]", BOUNDARY),
}


class StepFigures:
    def __init__(self, window: OffscreenWindow, with_image: bool) -> None:
        stage = window.stage
        self._window = window
        self._subject = stage.subject
        self._panel = None if stage.subject in (stage.viewport, stage.sphere) else stage.subject.widget
        self._with_image = with_image and self._panel is None
        self._sphere_size = _LARGE_SPHERE if stage.subject is stage.sphere else _SPHERE

    @property
    def has_large_object(self) -> bool:
        return self._panel is None

    @contextmanager
    def laid_out(self) -> Iterator[None]:
        controller = self._window.controller
        with ExitStack() as undo:
            undo.enter_context(laid_out(controller, self._window.light.picker, self._sphere_size, _SHARP))
            if self._panel is not None:
                undo.enter_context(laid_out(controller, self._panel, self._size_of(self._panel), _SHARP))
            yield

    def light_place(self) -> tuple[float, float]:
        """On the sphere's picture, as shares of its width and its height."""
        picker = self._window.light.picker
        place = picker.position_of(np.array(self._window.controller.study.settings.light))
        return place.x() / picker.width(), place.y() / picker.height()

    def take(self, sharp: bool) -> list[HandoutFigure]:
        """The step's subject comes first, and the sphere next to it."""
        window = self._window
        density = _SHARP if sharp else 1.25
        stage = window.stage
        key = _key(window.light.legend.scale)
        figures = [HandoutFigure("sphere", _photograph(window.light.picker, density), key)]
        if self._panel is not None:
            figures.insert(0, HandoutFigure("panel", _photograph(self._panel, density)))
        if self._subject is stage.viewport:
            figures.insert(0, self._object(density))
        elif stage.shows_mesh and self._subject is not stage.image:
            figures.append(self._object(density * (0.8 if self._panel is None else 0.5)))
        if self._with_image and (pixels := window.image.view.pixels) is not None:
            picture = Image.fromarray(pixels)
            picture.thumbnail((round(density * _SPHERE.width()),) * 2)
            figures.append(HandoutFigure("image", picture, FigureKey("What the camera records")))
        return figures

    def _size_of(self, panel: QWidget) -> QSize:
        window = self._window
        if self._subject is window.stage.image:
            view = ImageRequest.of(window.controller.study.settings).view
            return {"basis": _NINE_IMAGES, "image": _PLOTS}.get(view, _ROW_OF_IMAGES)
        is_pictures = self._subject.name == "pictures"
        has_plot = any(chart.isVisibleTo(panel) for chart in panel.findChildren(ChartView))
        return _ROW_OF_IMAGES if is_pictures and not has_plot else _PLOTS

    def _object(self, density: float) -> HandoutFigure:
        viewport = self._window.viewport
        settings = self._window.controller.study.settings
        has_sky = settings.backdrop and settings.lighting.environment and settings.colouring == "shading"
        size = _OBJECT * density
        image = viewport.pictures.picture(
            (size.width(), size.height()), "screen" if has_sky else "white", legend=False
        )
        lines = tuple(line for layer, line in _LINES.items() if layer in settings.layers)
        return HandoutFigure(
            "object", _picture(image), _key(viewport.composer.scale, lines, viewport.caption.text())
        )


def _photograph(panel: QWidget, density: float) -> Image.Image:
    size = panel.size() * density
    return _picture(painted(panel, (size.width(), size.height())))


def _picture(image: QImage) -> Image.Image:
    return Image.fromarray(as_array(image))


def _key(scale: Scale, lines: tuple[tuple[str, str], ...] = (), caption: str = "") -> FigureKey:
    """The page sets it as text, which stays sharp at any width."""
    ramp = mapped(np.linspace(0, 1, 17), scale.colour_map) if scale.colour_map else ()
    colours = tuple(f"#{colour.tobytes().hex()}" for colour in ramp)
    low = number(scale.low, 3)
    high = number(scale.high, 3)
    # With several lamps the window's legend names the lines too, by their symbols alone.
    areas = [entry for entry in scale.classes if entry[1] not in dict(lines).values()]
    return FigureKey(scale.label, colours, low, high, areas, lines, caption)
