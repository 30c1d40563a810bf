"""A cone's photographs, in the place of a mesh that has nothing to do with them."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np

from explorer.app.results.cone_controller import STATE, Bench
from explorer.app.results.photo_grid import Album, Mix, album_of, mix_for
from explorer.app.study.changes import Change
from explorer.base.arrays import Array
from explorer.cones.cone import Cone
from explorer.gui.kit.controls import row
from explorer.gui.kit.image_strip import exposed
from explorer.gui.kit.image_view import ImageView
from explorer.gui.kit.page import Derived, Page
from explorer.gui.kit.stage_panel import SubjectCard
from explorer.gui.kit.thumbnail_grid import ContactSheet
from explorer.gui.kit.widgets import Line

_NEAR = 0.5
"""Degrees by which a mix may miss the light unremarked."""


class AlbumCard(SubjectCard):
    def __init__(self, tab: Page, bench: Bench) -> None:
        super().__init__(bench.live, "viewport", "the photographs")
        self._bench = bench
        self._album: Derived[Album] = Derived(tab, self._request, "Laying out the photographs")
        self._relit: Derived[tuple[Array, Mix]] = Derived(tab, self._show)
        self._shown: Album | None = None
        self.view = ImageView(" ", "The photographs under the present light, all at one exposure.")
        self.sheet, self.note = (
            ContactSheet("Click a photograph to see it, and to move the light there."),
            Line(),
        )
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
        cone = self._bench.dense or self._bench.study.cone
        return cone if cone is not None and cone.source == "photographs" else None

    def _request(self) -> None:
        if (cone := self.cone) is None:
            self._album.clear()
        else:
            self._album.want(cone, partial(album_of, cone))
        if (album := self._album.value) is None:
            self._relit.clear()
        else:
            settings, column = self._bench.study.settings, self._bench.column(album.cone)
            light = settings.camera.axes @ settings.light
            key = album, column, tuple(light)
            self._relit.want(key, lambda _: _relit(album, light, column), keep=album is self._shown)
        self._show()

    def _show(self) -> None:
        album, relit = self._album.value, self._relit.value
        if album is not self._shown:
            self._shown = album
            self.sheet.show_pictures([exposed(small, 1.0) for small in album.thumbnails] if album else [])
        self.credit(album.cone.name if album else "")
        if album is None or relit is None:
            self.view.show_pixels(None, self._album.problem, " ")
            self.note.say("")
            return
        self.view.show_pixels(relit[0], "", _caption(album.cone, relit[1]))
        self.sheet.mark(np.flatnonzero(np.isin(album.columns, relit[1].columns)).tolist())
        self.note.say(*_remark(album, relit[1]))

    def _choose(self, index: int) -> None:
        if (album := self._shown) is None:
            return
        cone, column = album.cone, int(album.columns[index])
        with self._bench.study.gesture():
            self._bench.set(photograph=column + 1)
            if column < len(cone.lights):
                self._bench.study.update(light=self._bench.directions(cone, cone.lights[column]))


def _relit(album: Album, light: Array, column: int) -> tuple[Array, Mix]:
    cone = album.cone
    mix = mix_for(cone.lights, light) if len(cone.lights) else Mix(np.array([column]), np.ones(1))
    return exposed(mix.image(cone), album.white), mix


def _caption(cone: Cone, mix: Mix) -> str:
    if len(mix.columns) > 1:
        return f"Relit from {len(mix.columns)} photographs, estimated"
    return Path(cone.labels[mix.columns[0]]).name if cone.labels else f"Photograph {mix.columns[0] + 1:,}"


def _remark(album: Album, mix: Mix) -> tuple[str, str]:
    some = f" {len(album.columns)} of {album.cone.columns:,} are shown." * (
        len(album.columns) < album.cone.columns
    )
    if not len(album.cone.lights):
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
