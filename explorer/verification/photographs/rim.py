"""Whether the picture has an edge where the mesh has its outline. Nothing is assumed about the background."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from explorer.base.arrays import Array, lengths, unit
from explorer.mesh.mesh import Mesh
from explorer.verification.photographs.gbuffer import gbuffer_of
from explorer.verification.photographs.view import RectifiedView

BORDER = 4
"""Pixels around a view, in which the outside of the outline is looked at."""
_RING = 1.2, 2.3
"""Pixels from the object. The nearest are skipped, since a lens blurs the object into them."""
_REACH = 5.5
"""Pixels to the nearest one in use. Farther off is a part that is too thin to be tested, or is masked."""
_LEAST_POINTS = 10
# An edge changes the logarithm of the brightness, or the direction of the colour, by so much.
_BRIGHTNESS_STEP = 0.4
_COLOUR_STEP = 0.17


@dataclass(frozen=True, eq=False)
class Rim:
    """Pixels just outside the outline, each with the nearest pixel in use."""

    insides: tuple[Array, Array]
    """The rows and the columns of those in use."""
    is_edge: Array

    @staticmethod
    def of(mesh: Mesh, surroundings: RectifiedView, used: Array) -> Rim:
        """`surroundings` is the view of `used` (H, W), with the `BORDER`."""
        away = ndimage.distance_transform_edt(gbuffer_of(mesh, surroundings.camera, 4).cover < 0.1)
        reach, nearest = ndimage.distance_transform_edt(~np.pad(used, BORDER), return_indices=True)
        ring = (away > _RING[0]) & (away < _RING[1]) & (reach < _REACH) & used.any()
        ring &= ~(surroundings.outside | surroundings.masked)
        rows, columns = nearest[:, ring]
        picture = surroundings.image[..., None] if surroundings.colour is None else surroundings.colour
        picture = picture / (abs(picture).max() or 1.0)
        outer = picture[ring]
        inner = picture[rows, columns]
        brighter = np.log((lengths(outer) + 1e-4) / (lengths(inner) + 1e-4))
        steps = np.hypot(brighter / _BRIGHTNESS_STEP, lengths(unit(outer) - unit(inner)) / _COLOUR_STEP)
        return Rim((rows - BORDER, columns - BORDER), steps > 1)

    def support(self, kept: Array) -> float | None:
        """The share of the outline that has an edge outside a pixel that is `kept`. None if none is seen."""
        if len(self.is_edge) < _LEAST_POINTS:
            return None
        return float(np.mean(self.is_edge & kept[self.insides]))
