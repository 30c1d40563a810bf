"""A light as users give it: by angles in some frame, as a vector, or as the sun."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera
from explorer.scene.compass import Compass
from explorer.scene.sun import Sun

if TYPE_CHECKING:
    from explorer.rendering.renderer import Renderer
    from explorer.shadows.shadow import Shadow

GivenLight = Sequence[float] | Sun


class Light(NamedTuple):
    direction: Array
    """Toward it, in the mesh's coordinates."""
    shines: bool = True
    """False for a sun below the horizon."""

    def shadow(self, mesh: Mesh) -> Shadow:
        from explorer.shadows.shadow import Shadow

        return Shadow(mesh, self.direction, self.shines)

    def image(self, renderer: Renderer, ambient: float = 0.0) -> Array:
        """(H, W): ȳ[u] + α y_a."""
        image = renderer.image(self.direction) * self.shines
        return image + ambient * renderer.ambient_image() if ambient else image


def light_of(given: GivenLight, camera: Camera, compass: Compass, frame: str = "camera") -> Light:
    """Two angles are from the camera, or in the `frame` "world" a bearing and an altitude."""
    if frame not in ("camera", "world"):
        raise InputError(f"the frame must be camera or world, not {frame!r}")
    if isinstance(given, Sun):
        return Light(given.light(compass), given.is_up)
    if frame == "camera" or len(given) != 2:
        return Light(camera.toward(given))
    if not (math.isfinite(given[0]) and abs(given[1]) <= 90):
        raise InputError(f"a light's bearing must be finite, and its altitude from -90 to 90: got {given}")
    return Light(compass.light(given[0], given[1]))
