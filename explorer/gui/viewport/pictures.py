"""The viewport as a picture of any size, for files."""

from __future__ import annotations

from functools import partial
from typing import Literal

import numpy as np
from PySide6.QtCore import QPoint, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtWidgets import QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.view import screen_unit
from explorer.base.arrays import Array
from explorer.base.progress import SILENT, Progress
from explorer.gui.kit.colour_maps import as_image
from explorer.gui.kit.legend import Legend, Scale
from explorer.gui.kit.waiting import computed
from explorer.gui.viewport.axes import Axes
from explorer.gui.viewport.canvas import Canvas
from explorer.gui.viewport.composer import Composer
from explorer.io.pictures.export import on_white
from explorer.plots.palette import LIGHT

ViewBackground = Literal["screen", "white", "transparent"]

_USUAL_SIDE = 520
"""In a picture whose shorter side has more pixels, lines and type grow in proportion."""
_OUTLINE = (70, 78, 92)
_MARGIN = 8


class ViewportPictures:
    def __init__(self, controller: Controller, canvas: Canvas, composer: Composer, axes: Axes) -> None:
        self._controller = controller
        self._canvas = canvas
        self._composer = composer
        self._axes = axes

    def picture(
        self,
        size: tuple[int, int],
        background: ViewBackground = "white",
        progress: Progress = SILENT,
        legend: bool = True,
    ) -> QImage:
        """With its axes, if they are shown. The event loop runs while soft light is traced for it."""
        density = max(min(size) / _USUAL_SIDE, 1.0)
        try:
            if trace := self._composer.soft_light_job(*size):
                self._composer.exported_light = computed(self._controller, trace, progress)
            adjust = (lambda: None) if background == "screen" else self._clear_background
            pixels = self._canvas.pixels(*size, density, adjust)
        finally:
            self._composer.exported_light = None
        if background == "screen":
            image = as_image(pixels[..., :3])
        else:
            finish = partial(_finished, pixels, round(density), background == "white")
            image = as_image(computed(self._controller, lambda _: finish(), progress))
        self._annotate(image, self._composer.scale if legend else Scale(), background)
        return image

    def _clear_background(self) -> None:
        self._composer.backdrop.hide()
        self._canvas.scene.SetBackground(0, 0, 0)
        self._canvas.scene.SetBackgroundAlpha(0)

    def _annotate(self, image: QImage, scale: Scale, background: ViewBackground) -> None:
        palette = self._controller.appearance.palette if background == "screen" else LIGHT
        key = Legend()
        key.setStyleSheet(f"color: {palette.ink}; background: transparent; font-size: 13px")
        key.show_scale(scale)
        key.ensurePolished()
        key.resize(key.sizeHint())
        axes = self._axes.sizeHint()
        has_axes = not self._axes.isHidden()
        needed = key.width() + has_axes * axes.width() + 4 * _MARGIN
        zoom = min(max(image.height() / _USUAL_SIDE, 1.0), image.width() / needed)
        right = int(image.width() / zoom) - 2 * _MARGIN
        bottom = int(image.height() / zoom) - _MARGIN
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(zoom, zoom)
            if scale != Scale():
                corner = QPoint(right - key.width(), bottom - key.height() - 4)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(palette.paper))
                painter.drawRoundedRect(QRectF(corner, key.size()).adjusted(-8, -4, 8, 4), 6, 6)
                key.render(painter, corner, renderFlags=QWidget.RenderFlag.DrawChildren)
            if has_axes:
                painter.translate(_MARGIN, bottom - axes.height())
                self._axes.paint(painter, screen_unit(image.width(), image.height()) / zoom)


def _finished(premultiplied: Array, reach: int, white: bool) -> Array:
    """Over a thin dark outline, without which a lit surface or a yellow line would vanish against white."""
    from PIL import Image
    from scipy.ndimage import maximum_filter

    height, width = premultiplied.shape[:2]
    scene = Image.frombytes("RGBa", (width, height), premultiplied.tobytes()).convert("RGBA")
    outline = Image.new("RGB", scene.size, _OUTLINE)
    spread = maximum_filter(premultiplied[..., 3], 2 * reach + 1)
    outline.putalpha(Image.fromarray(spread - spread // 3))
    pixels = np.array(Image.alpha_composite(outline, scene))
    return on_white(pixels) if white else pixels
