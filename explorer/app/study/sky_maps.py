"""Values and marks over the sphere of lights."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array


@dataclass(frozen=True, eq=False)
class SkyMap:
    label: str
    """What the values are, and whether they are exact or estimated."""
    values_at: Callable[[Array], Array]
    """From unit directions (N, 3), in the mesh's coordinates. NaN where there is no value."""
    largest: float = 1.0
    """The top of the colour bar."""
    classes: tuple[tuple[str, str], ...] = ()
    """For whole-number values: the name and colour of each."""
    smallest: float = 0.0
    colour_map: str = "viridis"
    outline: Array | None = None
    """(N, 2, 3): the ends of great arcs, each under 180°, to draw over it."""
    opacities: tuple[float, ...] = ()
    """For each of the `classes`, if the lighting's own picture is to show through them."""

    @staticmethod
    def through(label: str, directions: Array, values: Array) -> SkyMap:
        """Interpolated between the values at scattered directions."""

        def values_at(wanted: Array) -> Array:
            from scipy.spatial import KDTree

            count = min(7, len(directions))
            distances, nearest = KDTree(directions).query(wanted, list(range(1, count + 1)))
            shares = (1 / (distances + 1e-9) - 1 / (distances[:, -1:] * 1.001 + 2e-9)) ** 1.5
            return (shares * values[nearest]).sum(axis=1) / shares.sum(axis=1)

        return SkyMap(label, values_at, float(np.max(values, initial=0, where=np.isfinite(values))))


@dataclass(frozen=True, eq=False)
class Dots:
    """Lights shown on the picker. A click near one moves the light exactly there."""

    directions: Array
    marked: Array | None = None
    """(k, 3): lights that stand out, such as those that explain an image."""
    shares: Array | None = None
    """(k,) from 0 to 1: the sizes of their marks."""


@dataclass(frozen=True, eq=False)
class SpherePolygons:
    """Convex polygons on the sphere, each smaller than a hemisphere, with great arcs for sides."""

    corners: Array
    """(N, k, 3) unit vectors, in either order around each."""
    kinds: Array
    """(N,) into `classes`."""
    classes: tuple[tuple[str, str], ...]
    """The name and colour of each kind."""

    @property
    def inward(self) -> Array:
        """(N, k, 3): a direction is in a cell if its products with these are none negative."""
        normals = np.cross(self.corners, np.roll(self.corners, -1, axis=1))
        return normals * np.sign(np.einsum("nkx,nx->n", normals, self.corners.sum(axis=1)))[:, None, None]

    def holding(self, direction: Array) -> int | None:
        found = np.flatnonzero((self.inward @ direction >= 0).all(axis=1))
        return int(found[-1]) if len(found) else None


@dataclass(frozen=True, eq=False)
class SphereLayer:
    """What a page shows on the light sphere. A map or cells take the place of the map that was chosen."""

    caption: str = ""
    sky_map: SkyMap | None = None
    cells: SpherePolygons | None = None
    dots: Dots | None = None
    on_click: Callable[[Array, int | None], Array | None] | None = None
    """Gets the direction and the cell there. It may return a light to go to instead of that direction."""
