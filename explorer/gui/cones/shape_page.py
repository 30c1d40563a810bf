"""The open mesh's cone, which narrows as α grows; or the cone in use, if that is not it."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from explorer.app.results.cone_controller import STATE, ConeController
from explorer.app.results.cone_requests import ConeRequest
from explorer.app.study.changes import Change
from explorer.base.arrays import Array
from explorer.base.progress import Progress
from explorer.cones.cone import Cone
from explorer.cones.spread import Spread, spread_of
from explorer.gui.cones.page import ConePage
from explorer.gui.kit.bindings import setting, slider, spin
from explorer.gui.kit.chart_view import Marker
from explorer.gui.kit.controls import Card, Figures, boxed, column, form
from explorer.gui.kit.page import Derived
from explorer.gui.kit.widgets import paragraph
from explorer.plots.palette import LIGHT_RED

if TYPE_CHECKING:
    from explorer.cones.shape import Shape

_NOTE = "Each dot is one light's image at unit length, in grey without ambient light. The ring is yours."

_STORED = "Each dot is one of this cone's images at unit length, about their mean. The red ring is {}."


class ShapePage(ConePage):
    title = "Shape"
    tip = "See the cone itself, and how ambient light narrows it."

    def __init__(self, cone_controller: ConeController) -> None:
        super().__init__(cone_controller)
        self._shape: Derived[Shape] = Derived(self, self._refresh, "Finding the cone's shape")
        self._spread: Derived[Spread] = Derived(self, self._refresh, "Finding the cone's shape")
        self._place: Derived[Array] = Derived(self, self._mark)
        self.chart = self.new_plot(
            "The normalised images about the cone's axis; drag along the ambient level α to set it.",
            drags=True,
        )
        self.chart.clicked.connect(self._choose_level)
        plot = self.subject_card("plot", "the cone's shape")
        plot.add(self.chart)
        self.lay_out((self._controls_card(), 24), (plot, 76))
        self.follow(STATE, self._refresh)
        self.follow(Change.light, self._request_place)

    def _controls_card(self) -> Card:
        card = Card("The cone's shape")
        self.figures = Figures()
        tip = "The light from all directions that is added to each image."
        self.ambient = slider(setting(self.controller, "ambient"), 0, 3, 0.01, tip)
        add = self.figures.add
        add("widest", "Widest angle", "estimated", "The largest angle from the cone's axis, among the dots.")
        add(
            "median",
            "Median angle",
            "estimated",
            "Half of the dots are nearer to the axis than this.",
        )
        add("light", "Angle of light u", "estimated", "From the image under the current light to the axis.")
        tip = "The share of the images' spread about the axis that the two leading components hold."
        add("explained", "Spread shown", "estimated", tip)
        self.note = paragraph()
        box = spin(setting(self.controller, "ambient"), 0, 100, 0.05, 2, self.ambient.toolTip())
        self._level = boxed(column(form(("Ambient level α", box)), self.ambient))
        card.add(self._level, self.figures, self.note)
        return card

    @property
    def _stored(self) -> Cone | None:
        """The cone in use, if it is not of the open mesh."""
        cone = self.study.cone
        return (
            cone
            if cone and (cone.source != "mesh" or "mesh" in self.cone_controller.differences(cone))
            else None
        )

    def _refresh(self) -> None:
        cone = self._stored
        (self._spread if cone is None else self._shape).clear()
        self._level.setVisible(cone is None)
        self.figures.clear()
        self._show_mesh() if cone is None else self._show_stored(cone)
        self._request_place()

    def _show_mesh(self) -> None:
        request = self.cone_controller.request()
        self._shape.want(replace(request, ambient=0.0), partial(_shape, request))
        self.note.setText(_NOTE)
        if (shape := self._shape.value) is None:
            self._wait(self._shape.problem or "Rendering the lights…")
        else:
            self.chart.plot("shape.shape_chart", shape, request.ambient)
            self._describe(shape.renderer.mesh.name, shape.places(request.ambient), shape.explained)

    def _show_stored(self, cone: Cone) -> None:
        self._spread.want(cone, partial(spread_of, cone))
        self.note.setText(
            _STORED.format(
                "the one whose light is nearest to yours" if len(cone.lights) else "the chosen one"
            )
        )
        if (spread := self._spread.value) is None:
            self._wait(self._spread.problem or "Finding the cone's shape…")
        else:
            self.chart.plot("shape.spread_chart", spread)
            self._describe(spread.cone.name, spread.places, spread.explained)

    def _wait(self, message: str) -> None:
        self.chart.clear(message)
        self.cards["plot"].credit("")

    def _describe(self, whose: str, places: Array, explained: float) -> None:
        angles = _angles(places)
        self.cards["plot"].credit(whose)
        self.figures.put("widest", f"{np.nanmax(angles):.1f}°")
        self.figures.put("median", f"{np.nanmedian(angles):.1f}°")
        self.figures.put("explained", f"{explained:.0%}")

    def _request_place(self) -> None:
        light = self.study.settings.light
        ambient = self.study.settings.lighting.ambient
        if shape := self._shape.value:
            self._place.want(
                (shape, light, ambient), lambda _: shape.place_of(np.array(light), ambient), True
            )
        elif spread := self._spread.value:
            index = self.cone_controller.column(spread.cone)
            self._place.want((spread, index), lambda _: spread.place_of(index), True)
        else:
            self._place.clear()
        self._mark()

    def _choose_level(self, axes: str, level: float, _: float) -> None:
        if axes == "width":
            self.study.update(ambient=max(round(level, 2), 0.0))

    def _mark(self) -> None:
        place = np.full(4, np.nan) if self._place.value is None else self._place.value
        angle = math.nan if np.isnan(place).any() else float(_angles(place))
        self.figures.put("light", None if math.isnan(angle) else f"{angle:.1f}°")
        spots = {
            "side": (place[1], place[0]),
            "section": (place[1], place[2]),
            "width": (self.study.settings.lighting.ambient, angle),
        }
        markers = [Marker(axes, float(x), float(y), LIGHT_RED) for axes, (x, y) in spots.items()]
        self.chart.show_markers([] if math.isnan(angle) else markers)


def _shape(request: ConeRequest, progress: Progress) -> Shape:
    from explorer.cones.shape import shape_of

    return shape_of(request.subject(progress.part(0, 0.3)).renderer, progress=progress.part(0.3, 1))


def _angles(places: Array) -> Array:
    from explorer.cones.shape import angles_from_axis

    return angles_from_axis(places)
