"""The frame in which the light is shown on its sphere and read as two angles."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from explorer.app.study.changes import Change
from explorer.app.study.settings import Settings
from explorer.app.study.view import View
from explorer.base.arrays import Array
from explorer.scene.camera import Camera
from explorer.scene.compass import Compass

ANGLE_FRAME = Change.camera | Change.view | Change.viewpoint | Change.up | Change.world | Change.scene
"""The changes that can turn it."""


@dataclass(frozen=True)
class AngleFrame:
    """Azimuth and elevation from a camera, or bearing and altitude on a compass."""

    basis: Camera | Compass

    @staticmethod
    def of(settings: Settings, view: View) -> "AngleFrame":
        """`view` is the free one. The view down the light would turn with the light, so it is never used."""
        if settings.world.frame == "world":
            return AngleFrame(settings.scene.compass)
        free = settings.world.frame == "view" and settings.viewpoint != "camera"
        return AngleFrame(view.pose if free else settings.scene.camera)

    @property
    def is_dome(self) -> bool:
        return isinstance(self.basis, Compass)

    @property
    def axes(self) -> Array:
        """(3, 3) rows: the sphere's right, top and middle. A dome's are east, north and the zenith."""
        return self.basis.axes

    def light(self, around: float, above: float) -> Array:
        return self.basis.light(around, above)

    def angles(self, light: ArrayLike) -> tuple[float, float]:
        around, above = self.basis.angles(np.asarray(light))
        return float(around), float(above)
