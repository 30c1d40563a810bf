"""The lights over which a shadow map's best bias is sought."""

from collections.abc import Sequence

from explorer.app.study.bookmark import Bookmark
from explorer.app.study.paths import lighting_path
from explorer.app.study.settings import Settings
from explorer.scene.camera import Vector

PATH_LIGHTS = 16


def bias_lights(settings: Settings, bookmarks: Sequence[Bookmark] = ()) -> tuple[Vector, ...]:
    """Those of the path, if the settings ask for it, or else u while it shines."""
    if not settings.shadow_map.over_path:
        return () if settings.night else (settings.light,)
    return lights_on_path(settings, bookmarks)


def lights_on_path(settings: Settings, bookmarks: Sequence[Bookmark] = ()) -> tuple[Vector, ...]:
    """At even times along the settings' path. A day's ends are left out, since their light only grazes."""
    along = lighting_path(settings, bookmarks)
    start = 0.5 if settings.path in ("day", "sun") else 0.0
    lamps = [along((step + start) / PATH_LIGHTS).lamp for step in range(PATH_LIGHTS)]
    return tuple(lamp.direction for lamp in lamps if lamp.shines)
