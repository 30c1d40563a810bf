"""The exact shadows of one light: χ[u], C[u], and what is lit (section 5.1 of the paper)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array, lengths, unit
from explorer.base.cached import cached
from explorer.base.parallel import each, portions
from explorer.mesh.bvh import bvh_of
from explorer.mesh.mesh import Mesh
from explorer.mesh.partition import Partition, cells_at, partition
from explorer.mesh.points import SurfacePoint
from explorer.mesh.seams import Cuts, join, seams_of
from explorer.scene.lighting import Lamp
from explorer.shadows.contour import Contour, contour
from explorer.shadows.light_view import blockers, light_view
from explorer.shadows.parts import PartAreas, by_part, part_of
from explorer.shadows.points import PointShadow, State, nearest_points

LIT = 0
CAST = 1
ATTACHED = 2


class Areas(NamedTuple):
    lit: float
    cast: float
    attached: float


class Buried(NamedTuple):
    area: float
    cast_area: float
    """How much of it counts as cast shadow. The rest counts as attached."""


class Shadow:
    """All but `unreachable` is exact, in the file's coordinates and units, and computed on first use."""

    def __init__(self, mesh: Mesh, light: ArrayLike, shines: bool = True, threads: int = 1) -> None:
        """`light` points toward the light. Unless it `shines`, all that faces it is in the Earth's shadow."""
        self.mesh = mesh
        self.light = unit(light)
        self.shines = shines
        self._bvh = bvh_of(mesh)
        self._threads = threads
        self._view = light_view(self._bvh, self.light)

    @staticmethod
    def of(mesh: Mesh, lamp: Lamp, threads: int = 1) -> Shadow:
        return Shadow(mesh, lamp.direction, lamp.shines, threads)

    @property
    def cosines(self) -> Array:
        """(F,): n·u."""
        return self._view.cosines

    @cached
    def front(self) -> Array:
        """(F,) bool: the faces that are not in attached shadow."""
        return self._view.facing > 0

    @cached
    def _contour(self) -> Contour:
        found = contour(self._bvh, self._view, self._threads)
        return found if self.shines else Contour(*(column[:0] for column in found))

    @cached
    def _casting(self) -> Array:
        found = self._contour
        ends = self.mesh.points[self.mesh.edges.ends[found.edges]]
        return ends[:, :1] + found.spans[:, :, None] * (ends[:, 1:] - ends[:, :1])

    @cached
    def cuts(self) -> Cuts:
        """Every line on the faces across which this light can change, seams apart."""
        return Cuts(self._contour.receivers, self._casting - self._contour.drops[:, :, None] * self.light)

    @cached
    def gnomon(self) -> Array:
        """χ[u]: (N, 2, 3) segments."""
        return self.mesh.file_from_unit(self._casting[self._contour.casts])

    @cached
    def boundary(self) -> Array:
        """C[u]: (N, 2, 3), the shadow of each segment of `gnomon`."""
        return self.mesh.file_from_unit(self.cuts.ends[self._contour.casts])

    @cached
    def gnomon_length(self) -> float:
        casting = self._casting[self._contour.casts]
        return float(lengths(casting[:, 1] - casting[:, 0]).sum()) * self.mesh.radius

    @cached
    def cells(self) -> Partition:
        return partition(self._bvh, join(self.cuts, seams_of(self.mesh)), self.front, self._view.facing)

    @cached
    def cell_is_lit(self) -> Array:
        faces = self.cells.faces[1:]
        weights = self.cells.weights[1:]
        lit = each(lambda part: self.is_lit(faces[part], weights[part]), portions(len(faces), self._threads))
        return np.concatenate([[False], *lit])

    @cached
    def lit_shares(self) -> Array:
        """(F,): the fraction of each face that is lit."""
        cells = self.cells
        lit = self.cell_is_lit
        whole = lit[np.maximum(~cells.roots, 0)]
        return whole + np.bincount(cells.faces, cells.shares * lit, len(whole))

    @cached
    def areas(self) -> Areas:
        return Areas(*(float((self.mesh.face_areas * shares).sum()) for shares in self._state_shares()))

    @cached
    def part_areas(self) -> Array:
        """(parts, 3): lit, cast and attached, for each of the mesh's `part_names`."""
        return np.stack([by_part(self.mesh, shares) for shares in self._state_shares()], axis=1)

    @property
    def parts(self) -> list[PartAreas]:
        """Those that are not hidden."""
        rows = zip(self.mesh.origin.part_names, self.part_areas.tolist(), strict=True)
        return [PartAreas(name, *areas) for name, areas in rows if any(areas)]

    @cached
    def unreachable(self) -> Buried:
        """The area that no light can ever reach, estimated."""
        from explorer.shadows.unreachable import unreachable_of

        found = unreachable_of(self.mesh)
        faces = found.faces
        shares = np.minimum(found.shares[faces], 1 - self.lit_shares[faces]) * self.front[faces]
        cast = max(float(self.mesh.face_areas[faces] @ shares), 0.0)
        return Buried(found.area, self.areas.cast if cast > self.areas.cast * (1 - 1e-9) else cast)

    def at(self, positions: ArrayLike) -> list[PointShadow]:
        """What the light does at the surface points nearest to `positions` (N, 3)."""
        mesh = self.mesh
        found = []
        for point in nearest_points(mesh, positions):
            state, blocker, _ = self.why(point)
            own, other = (part_of(mesh, face) for face in (point.face, blocker or 0))
            position = tuple(point.position(mesh).tolist())
            found.append(PointShadow(position, own, state, None if blocker is None else other))
        return found

    def why(self, point: SurfacePoint) -> tuple[State, int | None, float | None]:
        """The point's state, and the nearest face that shadows it with its distance, if one does."""
        if not self.front[point.face]:
            return "attached", None, None
        (blocker,), (distance,) = self.blockers(*point.arrays())
        if self.shines and blocker >= 0:
            return "cast", int(blocker), float(distance)
        return "lit" if self.shines else "cast", None, None

    def _state_shares(self) -> tuple[Array, Array, Array]:
        lit = self.lit_shares
        return lit, np.where(self.front & (lit < 1 - 1e-12), 1 - lit, 0.0), ~self.front

    def is_lit(self, faces: Array, weights: Array) -> Array:
        """(N,) bool, by a ray from each point with barycentric `weights` (N, 3) on `faces`."""
        return self.front[faces] & (self.blockers(faces, weights, nearest=False)[0] < 0) & self.shines

    def blockers(self, faces: Array, weights: Array, nearest: bool = True) -> tuple[Array, Array]:
        """The face that shadows each point, or −1, and its distance."""
        which, distances = blockers(self._bvh, self._view, *_for_kernel(faces, weights), nearest)
        return which, distances * self.mesh.radius

    def states(self, faces: Array, weights: Array) -> Array:
        """`LIT`, `CAST` or `ATTACHED` at each point, from the cells."""
        lit = self.cell_is_lit[cells_at(self.cells, *_for_kernel(faces, weights))]
        return np.where(lit, LIT, np.where(self.front[faces], CAST, ATTACHED))


def _for_kernel(faces: Array, weights: Array) -> tuple[Array, Array]:
    """One type for each argument, so that a kernel is compiled once."""
    return np.require(faces, np.int64, ["C", "W"]), np.require(weights, np.float64, ["C", "W"])
