"""On a large mesh, a drag is followed on a coarse copy. The figures wait for the mesh itself."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from explorer.app.controller.imaging import ImagePreparation
from explorer.app.controller.jobs import Jobs
from explorer.app.study.frame import Demand, Frame, compute_frame, prepare_renderer
from explorer.app.study.lighting_images import ImageRequest
from explorer.app.study.study import Study
from explorer.base.progress import Progress
from explorer.mesh.coarse import coarsened
from explorer.mesh.mesh import Mesh

if TYPE_CHECKING:
    from explorer.rendering.renderer import Renderer
    from explorer.shadows.visibility import Visibility

LARGE = 250_000
COARSE = 50_000
"""Triangles."""


class LevelOfDetail:
    def __init__(
        self, study: Study, jobs: Jobs, demands: Callable[[], frozenset[Demand]], on_frame: Callable[[], None]
    ) -> None:
        self._study = study
        self._demands = demands
        self._on_frame = on_frame
        self.frame: Frame | None = None
        self.visibility: Visibility | None = None
        self._renderer: Renderer | None = None
        self._coarse: tuple[Mesh, Mesh] | None = None
        self._preparing = jobs.worker("Preparing a preview for dragging")
        self.frames = jobs.worker(follows=True)
        self._preparation = ImagePreparation(jobs, "", self.follow)

    def restart(self) -> None:
        """For another scene."""
        mesh = self._study.mesh
        settings = self._study.settings
        self._preparing.cancel()
        self.frames.cancel()
        self._preparation.restart()
        self.frame = None
        self._renderer = None
        known = self._coarse[1] if self._coarse and self._coarse[0] is mesh else None
        if known is None:
            self._coarse = None
            self.visibility = None

        def prepare(progress: Progress) -> Renderer:
            # A ground is most of the area, and needs none of the triangles.
            coarse = known or coarsened(mesh, round(COARSE * mesh.area / mesh.subject.area))
            return prepare_renderer(settings.scene.with_mesh(coarse), progress)

        if len(mesh.faces) > LARGE:
            self._preparing.submit(prepare, self._take_renderer, failed=lambda _: None)

    def follow(self) -> None:
        if (renderer := self._renderer) is not None:
            settings = replace(self._study.settings, scene=renderer.scene, probe=None)
            self._preparation.ask(renderer, ImageRequest.of(settings))
            compute = partial(compute_frame, settings, renderer, self._demands(), self._preparation.done)
            self.frames.submit(lambda _: compute(self.frame), self._show)

    def _take_renderer(self, renderer: Renderer) -> None:
        from explorer.shadows.visibility import visibility_of

        self._renderer = renderer
        self._coarse = (self._study.mesh, renderer.mesh)
        self.follow()
        self._preparing.submit(
            lambda p: visibility_of(renderer.mesh, p), self._take_visibility, self._take_visibility
        )

    def _take_visibility(self, visibility: Visibility) -> None:
        self.visibility = visibility

    def _show(self, frame: Frame) -> None:
        self.frame = frame
        self._on_frame()
