"""What the image becomes on the stage: a sum of images, harmonics beside the truth, or their basis."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.app.study.lighting_images import SLIDER_ORDER, LightingImages, Term
from explorer.app.study.probe import short_name
from explorer.base.arrays import Array
from explorer.base.srgb import luminance
from explorer.gui.kit.bindings import Binding, check, slider
from explorer.gui.kit.colour_maps import mapped
from explorer.gui.kit.controls import Figures, boxed, column, label, number, row
from explorer.gui.kit.legend import Legend, Scale
from explorer.gui.kit.widgets import ElidedLabel
from explorer.gui.panels.image_equation import ImageEquation, ImageTile
from explorer.io.pictures.export import for_the_eye
from explorer.plots.signed import signed_colours
from explorer.scene.harmonics import NINE_NAMES
from explorer.scene.lighting import Lighting

_DIFFERENCE_REACH = 20
"""Percent of white. The scale is fixed, so that a higher order is seen to do better."""


def percent(share: float | None) -> str | None:
    return (
        None
        if share is None or math.isnan(share)
        else f"{number(100 * share, 3 if share >= 0.09995 else 2, zeros=True)}%"
    )


def shortcut_name(lighting: Lighting) -> str:
    """For an approximated lighting."""
    if lighting.harmonics is None:
        return "No cast shadows"
    count = (lighting.harmonics + 1) ** 2
    return f"{count} harmonic{'s' * (count > 1)}" + ", no cast shadows" * lighting.unshadowed


class LightingViews(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._terms: tuple[Term, ...] = ()
        self._view = ""
        self.equation = ImageEquation()
        self.equation.clicked.connect(self._select)
        self.legend = Legend()
        self.note = ElidedLabel()
        self.figures = Figures()
        tip = "The length of the difference, as a share of the length of the true image."
        self.figures.add("shadowed", "Error with cast shadows", "estimated", tip)
        self.figures.add("unshadowed", "Error without them", "estimated", tip)
        self._add_controls()
        foot = row(self.controls, self.figures, self.note, self.legend, gap=24)
        foot.setStretchFactor(self.note, 1)
        whole = column(self.equation, foot)
        whole.setStretch(0, 1)
        self.setLayout(whole)
        controller.watch(Change.appearance, self._show_parts)

    def show_images(self, view: str, images: LightingImages | None, message: str) -> None:
        """While there are none, the last of the same `view` stay, dimmed."""
        stale = self.equation.tiles if view == self._view else ()
        self._view = view
        self._terms = images.terms if images else ()
        self._show_parts()
        for key, error in zip(self.figures.values, images.errors if images else (None, None), strict=True):
            self.figures.put(key, percent(error))
        makers: dict[str, Callable[[LightingImages], list[ImageTile]]] = {
            "sum": self._sum,
            "harmonics": self._comparison,
            "basis": self._basis,
        }
        self.equation.show_tiles(makers[view](images) if images else stale, message, view == "basis")

    def _add_controls(self) -> None:
        controller = self._controller
        study = controller.study
        order = Binding(
            controller,
            Change.lighting,
            lambda: study.settings.lighting.harmonics or 0,
            lambda value: study.update(harmonics=round(value)),
        )
        tip = "The highest order of the spherical harmonics that are kept ([ and ])."
        self.order = slider(order, 0, SLIDER_ORDER, 1, tip)
        self.order.setFixedWidth(130)
        name = label(role="faint", tip=tip)
        controller.watch(Change.lighting, lambda: name.setText(f"Order N = {order.get()}"))
        shadows = Binding(
            controller,
            Change.lighting,
            lambda: not study.settings.lighting.unshadowed,
            lambda on: study.update(unshadowed=not on),
        )
        tip = "Turn this off to leave out cast shadows and bounces, as an engine's irradiance map does."
        self.shadows = check(shadows, "Cast shadows", tip)
        self._order_row = boxed(row(name, self.order))
        self.controls = boxed(column(self._order_row, self.shadows, gap=2))

    def _show_parts(self) -> None:
        self.controls.setVisible(self._view != "sum" and not self._controller.appearance.bare)
        self._order_row.setVisible(self._view == "harmonics")
        self.figures.setVisible(self._view == "harmonics")
        self.legend.setVisible(self._view != "sum")

    def _seen(self, image: Array) -> Array:
        settings = self._controller.study.settings
        return for_the_eye(image.astype(np.float32), settings.scene.camera, settings.display_gain)

    def _signed(self, fractions: Array) -> Array:
        """From −1 to 1."""
        return mapped(0.5 + fractions / 2, signed_colours(self._controller.appearance.palette))

    def _sum(self, images: LightingImages) -> list[ImageTile]:
        is_choice = len(images.request.lighting.lamps) > 1
        tiles = [
            ImageTile(
                self._seen(term.image),
                _caption(term),
                "+" if index else "",
                is_choice and term.lamps == (images.request.selected,),
            )
            for index, term in enumerate(images.terms)
        ]
        share = percent(images.selected_share)
        of_lamp = f"Lamp {images.request.selected + 1} gives {share} of the light. " if share else ""
        self.note.say(f"{of_lamp}Linear values add up; each image is encoded as sRGB afterwards.")
        return [*tiles, ImageTile(self._seen(images.image), "The image y", "=" if tiles else "")]

    def _comparison(self, images: LightingImages) -> list[ImageTile]:
        assert images.true is not None
        settings = self._controller.study.settings
        difference = images.image - images.true
        difference = luminance(difference) if images.request.colour else difference
        percents = 100 * settings.display_gain * difference / settings.scene.camera.white
        colours = signed_colours(self._controller.appearance.palette)
        self.legend.show_scale(
            Scale("Difference, % of white", colours, -_DIFFERENCE_REACH, _DIFFERENCE_REACH)
        )
        self.note.say("")
        return [
            ImageTile(self._seen(images.image), shortcut_name(images.request.lighting)),
            ImageTile(self._seen(images.true), "The true image", "−"),
            ImageTile(self._signed(percents / _DIFFERENCE_REACH), "Red is too bright, blue too dark", "="),
        ]

    def _basis(self, images: LightingImages) -> list[ImageTile]:
        assert images.basis is not None
        scene = self._controller.study.scene
        weights = luminance(images.request.lighting.coefficients(scene.compass, 2))
        basis = images.basis / scene.camera.white
        # The higher orders are fainter, and would hardly show on the scale of the first.
        reach = float(f"{abs(basis[1:]).max():.1g}") or 1.0
        colours = signed_colours(self._controller.appearance.palette)
        self.legend.show_scale(Scale("Grey, in units of white", colours, -reach, reach))
        self.note.say("Each has its weight. Here x is east, y north and z up, whatever the mesh's own axes.")
        return [
            ImageTile(self._signed(image / reach), f"{number(round(weight, 2))} × ({name})")
            for image, weight, name in zip(basis, weights, NINE_NAMES, strict=True)
        ]

    def _select(self, index: int) -> None:
        if index < len(self._terms) and len(lamps := self._terms[index].lamps) == 1:
            self._controller.study.update(selected=lamps[0])


def _caption(term: Term) -> str:
    lighting = term.lighting
    if len(term.lamps) > 1:
        return f"{len(term.lamps)} other lamps"
    if term.lamps:
        (lamp,) = lighting.lamps
        return f"{number(lamp.strength if lamp.shines else 0, 3)} × lamp {term.lamps[0] + 1}"
    if environment := lighting.environment:
        return f"{number(environment.strength, 3)} × {short_name(environment.source.label)}"
    return f"{number(lighting.ambient, 3)} × ambient"
