"""The part of a frame that simulates a shadow map."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from explorer.app.study.settings import Settings
from explorer.base.arrays import unit

if TYPE_CHECKING:
    from explorer.shadows.mapping.depth_map import DepthMap
    from explorer.shadows.mapping.reading import TexelReading
    from explorer.shadows.mapping.shadow_map import MapErrors, ShadowMap
    from explorer.shadows.shadow import Shadow


@dataclass(frozen=True, eq=False)
class ShadowMapFrame:
    map: ShadowMap
    estimate: MapErrors
    """It stands in for the exact errors until the user rests."""
    reading: TexelReading | None
    """At the probe."""

    @property
    def errors(self) -> MapErrors:
        """The best that there are so far."""
        return self.map.errors() if self.map.is_measured else self.estimate


def depth_map_for(settings: Settings, last: ShadowMapFrame | None) -> DepthMap:
    """It needs no exact shadow, so it can be drawn beside that."""
    from explorer.shadows.mapping.depth_map import draw_depth_map

    wanted = settings.scene.mesh, unit(settings.light), settings.scene.up, settings.shadow_map.options
    if last is not None and last.map.test.depth_map.is_for(*wanted):
        return last.map.test.depth_map
    return draw_depth_map(*wanted)


def shadow_map_frame(
    settings: Settings, shadow: Shadow, drawn: DepthMap, last: ShadowMapFrame | None
) -> ShadowMapFrame:
    from explorer.shadows.mapping.shadow_map import ShadowMap

    options = settings.shadow_map.options
    if last and last.map.test.depth_map is drawn and (last.map.shadow, last.map.options) == (shadow, options):
        mapped = last.map
        estimate = last.estimate
    else:
        mapped = ShadowMap(shadow, options, settings.scene.up, drawn)
        estimate = mapped.quick_errors()
    return ShadowMapFrame(mapped, estimate, mapped.at_point(settings.probe) if settings.probe else None)
