"""A cone's photographs, in the place of a mesh that has nothing to do with them."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np

from explorer.app.results.cone_controller import STATE, ConeController
from explorer.app.results.photo_grid import PhotoBlend, PhotoGrid, mix_for, photo_grid_of
from explorer.app.study.changes import Change
from explorer.base.arrays import Array
from explorer.cones.cone import Cone
from explorer.gui.kit.controls import row
from explorer.gui.kit.image_strip import exposed
from explorer.gui.kit.image_view import ImageView
from explorer.gui.kit.page import Derived, Page
from explorer.gui.kit.stage_panel import StageCard
from explorer.gui.kit.thumbnail_grid import ThumbnailGrid
from explorer.gui.kit.widgets import ElidedLabel

_NEAR = 0.5
"""Degrees by which a mix may miss the light unremarked."""


class PhotoGridCard(StageCard):
    def __init__(self, tab: Page, cone_controller: ConeController) -> None:
        super().__init__(cone_controller.controller, "viewport", "the photographs")
        self._cone_controller = cone_controller
        self._photo_grid: Derived[PhotoGrid] = Derived(tab, self._request, "Laying out the photographs")
        self._relit: Derived[tuple[Array, PhotoBlend]] = Derived(tab, self._show)
        self._shown: PhotoGrid | None = None
        self.view = ImageView(" ", "The photographs under the present light, all at one exposure.")
        self.sheet = ThumbnailGrid("Click a photograph to see it, and to move the light there.")
        self.note = ElidedLabel()
        self.sheet.clicked.connect(self._choose)
        body = row()
        body.addWidget(self.view, 3)
        body.addWidget(self.sheet, 2)
        self.body.addLayout(body, 1)
        self.add(self.note)
        tab.follow(STATE | Change.light, self._request)

    @property
    def cone(self) -> Cone | None:
        """The photographs as they were, even while their reduction is in use."""
        cone = self._cone_controller.dense or self._cone_controller.study.cone
        return cone if cone is not None and cone.source == "photographs" else None

    def _request(self) -> None:
        if (cone := self.cone) is None:
            self._photo_grid.clear()
        else:
            self._photo_grid.want(cone, partial(photo_grid_of, cone))
        if (photo_grid := self._photo_grid.value) is None:
            self._relit.clear()
        else:
            settings = self._cone_controller.study.settings
            column = self._cone_controller.column(photo_grid.cone)
            light = settings.scene.camera.axes @ settings.light
            key = photo_grid, column, tuple(light)
            self._relit.want(key, lambda _: _relit(photo_grid, light, column), keep=photo_grid is self._shown)
        self._show()

    def _show(self) -> None:
        photo_grid = self._photo_grid.value
        relit = self._relit.value
        if photo_grid is not self._shown:
            self._shown = photo_grid
            self.sheet.show_pictures(
                [exposed(small, 1.0) for small in photo_grid.thumbnails] if photo_grid else []
            )
        self.credit(photo_grid.cone.name if photo_grid else "")
        if photo_grid is None or relit is None:
            self.view.show_pixels(None, self._photo_grid.problem, " ")
            self.note.say("")
            return
        self.view.show_pixels(relit[0], "", _caption(photo_grid.cone, relit[1]))
        self.sheet.mark(np.flatnonzero(np.isin(photo_grid.columns, relit[1].columns)).tolist())
        self.note.say(*_remark(photo_grid, relit[1]))

    def _choose(self, index: int) -> None:
        if (photo_grid := self._shown) is None:
            return
        cone = photo_grid.cone
        column = int(photo_grid.columns[index])
        with self._cone_controller.study.gesture():
            self._cone_controller.set(photograph=column + 1)
            if column < len(cone.lights):
                self._cone_controller.study.update(
                    light=self._cone_controller.directions(cone, cone.lights[column])
                )


def _relit(photo_grid: PhotoGrid, light: Array, column: int) -> tuple[Array, PhotoBlend]:
    cone = photo_grid.cone
    mix = mix_for(cone.lights, light) if len(cone.lights) else PhotoBlend(np.array([column]), np.ones(1))
    return exposed(mix.image(cone), photo_grid.white), mix


def _caption(cone: Cone, mix: PhotoBlend) -> str:
    if len(mix.columns) > 1:
        return f"Relit from {len(mix.columns)} photographs, estimated"
    return Path(cone.labels[mix.columns[0]]).name if cone.labels else f"Photograph {mix.columns[0] + 1:,}"


def _remark(photo_grid: PhotoGrid, mix: PhotoBlend) -> tuple[str, str]:
    some = f" {len(photo_grid.columns)} of {photo_grid.cone.columns:,} are shown." * (
        len(photo_grid.columns) < photo_grid.cone.columns
    )
    if not len(photo_grid.cone.lights):
        return (
            "Their lights are not known, so the sphere cannot relight them. Click one to see it." + some,
            "",
        )
    if mix.miss > _NEAR:
        return (
            f"No photograph was lit from there. This is the nearest light among them, {mix.miss:.0f}° away.",
            "warn",
        )
    return "Drag on the sphere to relight them; the marked ones are mixed." + some, ""
