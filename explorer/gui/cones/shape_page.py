"""A picture of the open mesh's cone, which narrows as α grows."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from explorer.base.arrays import Array
from explorer.base.progress import Progress
from explorer.gui.cones.page import ConePage
from explorer.gui.kit.bindings import setting, slider, spin
from explorer.gui.kit.chart_view import Marker
from explorer.gui.kit.controls import Card, Figures, form
from explorer.gui.kit.page import Derived
from explorer.gui.kit.widgets import paragraph
from explorer.plots.palette import LIGHT_RED
from explorer.results.bench import STATE, Bench
from explorer.results.cone_scene import Scene
from explorer.study.changes import Change

if TYPE_CHECKING:
    from explorer.cones.shape import Shape

_NOTE = "Each dot is one light's image at unit length; grey ones are for α = 0. The red ring is u."


class ShapePage(ConePage):
    title = "Shape"
    tip = "See the cone itself, and how ambient light narrows it."

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._shape: Derived[Shape] = Derived(self, self._refresh, "Finding the cone's shape")
        self._place: Derived[tuple[Array, float]] = Derived(self, self._mark)
        self.chart = self.new_plot("The normalised images, about the ambient image y_a.")
        plot = self.subject_card("plot", "the cone's shape")
        plot.add(self.chart)
        self.lay_out((self._controls_card(), 24), (plot, 76))
        self.follow(STATE, self._refresh)
        self.follow(Change.light, self._request_place)

    def _controls_card(self) -> Card:
        card, self.figures = Card("The cone's shape"), Figures()
        tip = "The light from all directions that is added to each image."
        self.ambient = slider(setting(self.live, "ambient"), 0, 3, 0.01, tip)
        add = self.figures.add
        add(
            "widest", "Widest angle", "estimated", "The largest angle from the ambient image, among the dots."
        )
        add(
            "median",
            "Median angle",
            "estimated",
            "Half of the dots are nearer to the ambient image than this.",
        )
        add(
            "light", "Angle of u", "estimated", "From the image under the current light to the ambient image."
        )
        tip = "The share of the images' spread about the axis that the two leading components hold, at α = 0."
        add("explained", "Spread shown", "estimated", tip)
        box = spin(setting(self.live, "ambient"), 0, 100, 0.05, 2, self.ambient.toolTip())
        card.add(form(("Ambient level α", box)), self.ambient, self.figures, paragraph(_NOTE))
        return card

    def _refresh(self) -> None:
        scene = self.bench.scene()
        self._shape.want(replace(scene, ambient=0.0), partial(_shape, scene))
        if (shape := self._shape.value) is None:
            self.chart.clear(self._shape.problem or "Rendering the lights…")
            self.figures.clear()
        else:
            self.chart.plot("shape.shape_chart", shape, scene.ambient)
            for key, angle in zip(("widest", "median"), shape.widths(scene.ambient), strict=True):
                self.figures.put(key, f"{angle:.1f}°")
            self.figures.put("explained", f"{shape.explained:.0%}")
        self.cards["plot"].credit(shape.renderer.mesh.name if shape else "")
        self._request_place()

    def _request_place(self) -> None:
        shape, light, ambient = self._shape.value, self.study.settings.light, self.study.settings.ambient
        if shape is None:
            self._place.clear()
        else:
            self._place.want((shape, light, ambient), lambda _: _place(shape, np.array(light), ambient), True)
        self._mark()

    def _mark(self) -> None:
        place, angle = self._place.value or (np.zeros(4), math.nan)
        self.figures.put("light", None if math.isnan(angle) else f"{angle:.1f}°")
        spots = {"side": place[[1, 0]], "section": place[1:3], "width": (self.study.settings.ambient, angle)}
        markers = [Marker(axes, float(x), float(y), LIGHT_RED) for axes, (x, y) in spots.items()]
        self.chart.show_markers([] if math.isnan(angle) else markers)


def _shape(scene: Scene, progress: Progress) -> Shape:
    from explorer.cones.shape import shape_of

    return shape_of(scene.subject(progress.part(0, 0.3)).renderer, progress=progress.part(0.3, 1))


def _place(shape: Shape, light: Array, ambient: float) -> tuple[Array, float]:
    from explorer.cones.shape import angles_from_axis

    place = shape.place_of(light, ambient)
    return place, float(angles_from_axis(place))
