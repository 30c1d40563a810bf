"""What is computed for the viewport once the view and the lighting rest."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from explorer.app.controller.jobs import Jobs
from explorer.app.study.surface_light import SoftLight
from explorer.app.study.view_gbuffer import ScreenView, ViewportGBuffer, viewport_gbuffer
from explorer.app.study.view_light import ViewLight, traced_nodes, view_light
from explorer.base.arrays import Array


class Refinement:
    def __init__(self, jobs: Jobs, on_light: Callable[[], None]) -> None:
        self.gbuffer: ViewportGBuffer | None = None
        """For drags of the light."""
        self.light: ViewLight | None = None
        self._nodes: tuple[SoftLight, Array] | None = None
        self._wanted: tuple[SoftLight, ScreenView] | None = None
        self._on_light = on_light
        self._gbuffers = jobs.worker()
        self._lights = jobs.worker("Refining the soft shadows")
        self._node_lights = jobs.worker()

    def light_for(self, soft: SoftLight | None, screen: ScreenView) -> ViewLight | None:
        return self.light if self.light and self.light.fits(soft, screen) else None

    def nodes_for(self, soft: SoftLight | None) -> Array | None:
        """The best that there is of the soft light at the lattice's nodes."""
        if self._nodes and self._nodes[0] is soft:
            return self._nodes[1]
        return soft.nodes if soft else None

    def request_gbuffer(self, screen: ScreenView) -> None:
        if not (self.gbuffer and self.gbuffer.screen == screen):
            self._gbuffers.submit(partial(viewport_gbuffer, screen), self._take_gbuffer)

    def request_light(self, soft: SoftLight, screen: ScreenView) -> None:
        if self.light_for(soft, screen) or (self._lights.active and self._wanted == (soft, screen)):
            return
        self._wanted = soft, screen
        known = (self.gbuffer, self.light.gbuffer if self.light else None)
        gbuffer = next((one for one in known if one and one.screen == screen), None)
        self._lights.submit(partial(view_light, soft, screen, gbuffer=gbuffer), self._take_light)

    def drop_stale(self, soft: SoftLight | None, screen: ScreenView) -> None:
        """Stop the work for any other light or view, which would slow a drag down."""
        if self._wanted not in (None, (soft, screen)):
            self._lights.cancel()
            self._node_lights.cancel()
            self._wanted = None
        if soft is None:
            self.light = None
            self._nodes = None

    def _take_gbuffer(self, gbuffer: ViewportGBuffer) -> None:
        self.gbuffer = gbuffer

    def _take_light(self, light: ViewLight) -> None:
        self.light = light
        soft = light.soft
        if soft.nodes is not None and self.nodes_for(soft) is soft.nodes:
            self._node_lights.submit(partial(traced_nodes, soft), partial(self._take_nodes, soft))
        self._on_light()

    def _take_nodes(self, soft: SoftLight, nodes: Array) -> None:
        self._nodes = soft, nodes
