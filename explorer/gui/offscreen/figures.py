"""The figures of a hand-out's step: what is on the stage, the object, and the light sphere."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np
from PIL import Image
from PySide6.QtCore import QSize
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from explorer.gui.files.panel_pictures import laid_out, painted
from explorer.gui.kit.colour_maps import as_array, mapped
from explorer.gui.kit.controls import number
from explorer.gui.kit.legend import Scale
from explorer.gui.offscreen.window import OffscreenWindow
from explorer.plots.palette import BOUNDARY, GNOMON, LIGHT_RED
from explorer.report.handout.content import FigureKey, HandoutFigure

# As they are laid out. Small panels have type that can still be read on a phone.
_PANEL = QSize(680, 400)
_OBJECT = QSize(480, 420)
_SPHERE = QSize(240, 240)
_LARGE_SPHERE = QSize(400, 400)
_SHARP = 2.0
"""The density of the pictures under the step's own light, which are also those that are printed."""
_LINES = {
    "gnomon": ("Edges that cast a shadow, χ[u]", GNOMON),
    "boundary": ("Where their shadows fall, C[u]", BOUNDARY),
    "light": ("The light", LIGHT_RED),
}


class StepFigures:
    def __init__(self, window: OffscreenWindow, with_image: bool) -> None:
        stage = window.stage
        self._window = window
        self._subject = stage.subject
        self._panel = None if stage.subject in (stage.viewport, stage.sphere) else stage.subject.widget
        self._with_image = with_image and self._panel is None
        self._sphere_size = _LARGE_SPHERE if stage.subject is stage.sphere else _SPHERE

    @contextmanager
    def laid_out(self) -> Iterator[None]:
        controller = self._window.controller
        with ExitStack() as undo:
            undo.enter_context(laid_out(controller, self._window.light.picker, self._sphere_size, _SHARP))
            if self._panel is not None:
                undo.enter_context(laid_out(controller, self._panel, _PANEL, _SHARP))
            yield

    def light_place(self) -> tuple[float, float]:
        """On the sphere's picture, as shares of its width and its height."""
        picker = self._window.light.picker
        place = picker.position_of(np.array(self._window.controller.study.settings.light))
        return place.x() / picker.width(), place.y() / picker.height()

    def take(self, sharp: bool) -> list[HandoutFigure]:
        """The step's subject comes first."""
        window = self._window
        density = _SHARP if sharp else 1.25
        figures = []
        if self._panel is not None:
            figures.append(HandoutFigure("panel", _photograph(self._panel, density)))
        if window.stage.shows_mesh:
            is_subject = self._subject is window.stage.viewport
            figures.append(self._object(density if is_subject else 0.6 * density))
        key = _key(window.light.legend.scale)
        sphere = HandoutFigure("sphere", _photograph(window.light.picker, density), key)
        figures.insert(0 if self._subject is window.stage.sphere else len(figures), sphere)
        if self._with_image and (pixels := window.image.view.pixels) is not None:
            picture = Image.fromarray(pixels)
            picture.thumbnail((round(density * _SPHERE.width()),) * 2)
            figures.append(HandoutFigure("image", picture, FigureKey("What the camera records")))
        return figures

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
    return FigureKey(scale.label, colours, low, high, scale.classes, lines, caption)
