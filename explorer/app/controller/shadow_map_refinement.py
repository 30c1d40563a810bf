"""Once the user rests: a shadow map's exact errors, in place of its frame's estimate."""

from __future__ import annotations

from typing import TYPE_CHECKING

from explorer.app.controller.jobs import Jobs
from explorer.app.controller.signal import Signal
from explorer.app.study.frame import Frame

if TYPE_CHECKING:
    from explorer.shadows.mapping.shadow_map import ShadowMap


class ShadowMapRefinement:
    def __init__(self, jobs: Jobs) -> None:
        self._worker = jobs.worker("Measuring the shadow map")
        self._map: ShadowMap | None = None
        self.refined = Signal[[]]()

    def follow(self, frame: Frame | None, moving: bool) -> None:
        mapped = frame.shadow_map.map if frame and frame.shadow_map else None
        if mapped is not self._map:
            self._worker.cancel()
            self._map = mapped
        if mapped and not (mapped.is_measured or moving or self._worker.active):
            self._worker.submit(mapped.errors, lambda _: self.refined.emit())
