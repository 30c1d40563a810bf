"""D[u] − D[u′] on the surface, from the overlay of the two lights' exact shadows."""

import numpy as np

from explorer.base.arrays import Array
from explorer.base.cached import cached
from explorer.bounds.dicing import Polygons, surface_pieces
from explorer.mesh.bvh import bvh_of
from explorer.mesh.partition import cells_at, partition
from explorer.mesh.seams import join, seams_of
from explorer.shadows.shadow import Shadow

_WHOLE_FACE = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
# An albedo that varies within faces is sampled on about this many squares.
_ALBEDO_SQUARES = 30_000


class SurfaceChange:
    """The surface in *regions*, on each of which both irradiances are constant.

    The regions are the faces, then the cells of the overlay. A face that is cut has no area of its own.
    """

    def __init__(self, first: Shadow, second: Shadow) -> None:
        self.mesh = first.mesh
        self.first = first
        self.second = second
        kinds = (first.front + 2 * second.front).astype(np.int8)
        cuts = join(first.cuts, second.cuts, seams_of(self.mesh))
        cells = partition(bvh_of(self.mesh), cuts, kinds > 0, kinds)
        self._cells = cells
        cell_of = np.concatenate([np.maximum(~cells.roots, 0), np.arange(len(cells.faces))])
        lit, other = (
            np.concatenate([[False], shadow.is_lit(cells.faces[1:], cells.weights[1:])])[cell_of]
            for shadow in (first, second)
        )
        self.faces = np.concatenate([np.arange(len(kinds)), cells.faces])
        self.areas = np.concatenate([cells.roots < 0, cells.shares]) * self.mesh.face_areas[self.faces]
        self.irradiance = lit * first.cosines[self.faces] - other * second.cosines[self.faces]
        """The change on each region, before the albedo."""
        self.swept = (lit != other) & (kinds[self.faces] == 3)
        """The regions that face both lights and that a cast shadow's edge has crossed."""

    def regions_at(self, faces: Array, weights: Array) -> Array:
        """(N,) for the points with barycentric `weights` (N, 3) on `faces`."""
        regions = faces.astype(np.int64)
        cut = np.flatnonzero((self._cells.roots >= 0)[faces])
        found = cells_at(self._cells, regions[cut], np.array(weights[cut], np.float64, order="C"))
        regions[cut] = len(self.mesh.faces) + found
        return regions

    def at(self, faces: Array, weights: Array) -> Array:
        """(N,): D[u] − D[u′] at surface points."""
        return self.mesh.albedo.at(faces, weights) * self.irradiance[self.regions_at(faces, weights)]

    @cached
    def strip(self) -> Array:
        """The numbers of the swept regions that have an area."""
        return np.flatnonzero(self.swept & (self.areas > 0))

    @cached
    def strip_area(self) -> float:
        return float(self.areas[self.strip].sum())

    def polygons(self, regions: Array) -> Polygons:
        cells = regions - len(self.mesh.faces)
        spans = self._cells.starts[np.maximum(cells, 0)[:, None] + [0, 1]] + 3
        spans[cells < 0] = 0, 3
        return Polygons(self.faces[regions], spans, np.concatenate([_WHOLE_FACE, self._cells.corners]))

    def norms(self, effort: int = 1) -> tuple[float, float]:
        """The L² norms of the smooth part and of the swept strip. Exact if each face has one albedo."""
        squares = self._albedo_squares(effort) * self.irradiance**2
        return float(squares[~self.swept].sum()) ** 0.5, float(squares[self.strip].sum()) ** 0.5

    def _albedo_squares(self, effort: int) -> Array:
        """∫ ρ² dA over each region on which the light changes."""
        mesh = self.mesh
        count = len(self.mesh.faces)
        if mesh.albedo.is_flat:
            return np.maximum(self.areas, 0) * mesh.albedo.corners[:, 0][self.faces] ** 2

        def integrate(regions: Array) -> Array:
            pieces = surface_pieces(mesh, self.polygons(regions), _ALBEDO_SQUARES * effort**2)
            squares = pieces.amounts * mesh.albedo.at(pieces.faces, pieces.weights) ** 2
            return np.bincount(pieces.owners, squares, len(regions))

        whole = mesh.cache.get(("albedo squares", mesh.albedo, effort), lambda: integrate(np.arange(count)))
        return np.concatenate([whole, integrate(np.arange(count, len(self.faces)))])
