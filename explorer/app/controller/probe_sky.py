"""The probe's exact sky. It has a worker of its own, since its kernels take a while to compile."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import SurfacePoint

if TYPE_CHECKING:
    from explorer.shadows.skies.point import PointSky


class ProbeSky:
    def __init__(self, controller: Controller, changed: Callable[[], None]) -> None:
        self._controller = controller
        self._changed = changed
        self._worker = controller.jobs.worker()
        self.sky: PointSky | None = None
        """None until it is ready, and if it could not be found exactly."""
        controller.watch(Change.probe | Change.mesh, self._follow)

    def _follow(self) -> None:
        mesh = self._controller.study.shape
        point = self._controller.study.settings.probe
        self._worker.cancel()
        if point is not None:
            self._worker.submit(lambda _: _exact_sky(mesh, point), self._take)
        self._take(None)

    def _take(self, sky: PointSky | None) -> None:
        self.sky = sky
        self._changed()


def _exact_sky(mesh: Mesh, point: SurfacePoint) -> PointSky | None:
    from explorer.shadows.skies.point import point_sky

    sky = point_sky(mesh, point)
    return sky if sky.exact else None
