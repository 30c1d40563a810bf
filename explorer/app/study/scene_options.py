"""A scene as options describe it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from explorer.base.errors import InputError
from explorer.scene.camera import DEFAULT_FOV, Camera, Vector, as_vector
from explorer.scene.directions import upright_axes

if TYPE_CHECKING:
    from explorer.app.study.settings import Up
    from explorer.app.study.world_settings import LightFrame
    from explorer.mesh.mesh import Mesh
    from explorer.rendering.lights import GivenLight
    from explorer.rendering.renderer import Bounces
    from explorer.scene.source import Orientation


@dataclass(frozen=True)
class SceneOptions:
    """Options that were given. Each that is None leaves what the sample or the study has."""

    light: GivenLight | None = None
    up: Up | None = None
    view: tuple[float, float] | None = None
    eye: Vector | None = None
    target: Vector | None = None
    fov: float | None = None
    size: tuple[int, int] | None = None
    albedo: float | None = None
    ambient: float | None = None
    bounces: Bounces | None = None
    orientation: Orientation | None = None
    north: float | None = None
    ground: bool | None = None
    hide: tuple[str, ...] | None = None
    frame: LightFrame | None = None

    def camera(self, mesh: Mesh, size: tuple[int, int]) -> Camera:
        """Placed by `eye` and `target`, or else framing the mesh from `view`."""
        up = self.up or "y"
        fov = self.fov or DEFAULT_FOV
        if self.eye is None:
            if self.target is not None:
                raise InputError("--target needs --eye")
            return Camera.framing(mesh.subject, self.view or (0.0, 0.0), up, fov, size)
        if self.view is not None:
            raise InputError("give --view or --eye, not both")
        target = self.target or as_vector(mesh.subject.centre)
        return Camera(self.eye, target, as_vector(upright_axes(up)[1]), fov, *size)
