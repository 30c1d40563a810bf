"""A shadow map's errors: estimated with each frame, and measured exactly once the user rests."""

from __future__ import annotations

from typing import TYPE_CHECKING

from explorer.app.controller.jobs import Jobs
from explorer.app.controller.signal import Signal
from explorer.app.study.frame import Frame

if TYPE_CHECKING:
    from explorer.shadows.mapping.shadow_map import MapErrors, ShadowMap


class ShadowMapErrors:
    def __init__(self, jobs: Jobs) -> None:
        self._worker = jobs.worker("Measuring the shadow map")
        self._map: ShadowMap | None = None
        self.value: MapErrors | None = None
        """The best that there are for the newest frame. None if that has no shadow map."""
        self.refined = Signal[[]]()

    def follow(self, frame: Frame | None, moving: bool) -> None:
        shown = frame.shadow_map if frame else None
        if (shown and shown.map) is not self._map:
            self._worker.cancel()
            self._map = shown.map if shown else None
            self.value = shown.estimate if shown else None
        if self._map and self.value and not (self.value.is_exact or moving or self._worker.active):
            self._worker.submit(self._map.errors, self._take)

    def _take(self, errors: MapErrors) -> None:
        self.value = errors
        self.refined.emit()
