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
from explorer.scene.ground_edge import WALL_FACES, GroundEdge
from explorer.scene.lighting import Lamp
from explorer.shadows.causes import DarkCause, cause_seen_from
from explorer.shadows.contour import Contour, contour
from explorer.shadows.light_view import blockers, light_view
from explorer.shadows.parts import PartAreas, by_part, face_shares, part_of
from explorer.shadows.points import PointShadow, State, nearest_points
from explorer.shadows.shadowless import casters_view, shadowless_contour
from explorer.shadows.sides import SideRule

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
        self.sides = SideRule()
        """Which side of a two-sided face `at` takes."""
        self._bvh = bvh_of(mesh)
        self._threads = threads
        self._view = light_view(self._bvh, self.light)
        self._casters = self._view
        if mesh.shadowless is not None:
            self._casters = casters_view(self._bvh, self._view, mesh.casts)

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
        found = contour(self._bvh, self._casters, self._threads)
        if self.mesh.shadowless is not None:
            more = shadowless_contour(self._bvh, self._view, self._casters, self.mesh.casts)
            found = Contour(*map(np.concatenate, zip(found, more, strict=True)))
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
        """χ[u]: (N, 2, 3) segments. One whose shadow passes a shadowless part is there for each surface."""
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
        return face_shares(self.cells, self.cell_is_lit)

    @cached
    def beyond_ground(self) -> float:
        """The area of the shadow that runs off an added ground, on that ground's plane."""
        edge = GroundEdge.of(self.mesh)
        if edge is None or not self.shines or not edge.is_crossed(self.mesh, self.light):
            return 0.0
        if not self.front[edge.face]:  # The light grazes the ground, which is then in attached shadow.
            return 0.0
        walled = Shadow(edge.walled(self.mesh, self.light), self.light, threads=self._threads)
        return walled._cross_section_cast_on_walls() / float(edge.axes[1] @ self.light)

    def _cross_section_cast_on_walls(self) -> float:
        """The area of the shadow on the last faces, as it is seen along the light."""
        is_wall = self.front.copy()
        is_wall[:-WALL_FACES] = False
        cuts = Cuts(*(column[is_wall[self.cuts.faces]] for column in self.cuts))
        cells = partition(self._bvh, cuts, is_wall, self._view.facing)
        is_cast = np.concatenate([[False], ~self.is_lit(cells.faces[1:], cells.weights[1:])])
        return float((self.mesh.face_areas * self.cosines) @ face_shares(cells, is_cast))

    @cached
    def areas(self) -> Areas:
        """They add up to the mesh's area and `beyond_ground`, which counts as cast."""
        lit, cast, attached = (
            float((self.mesh.face_areas * shares).sum()) for shares in self._state_shares()
        )
        return Areas(lit, cast + self.beyond_ground, attached)

    @cached
    def part_areas(self) -> Array:
        """(parts, 3): lit, cast and attached, for each of the mesh's `part_names`."""
        areas = np.stack([by_part(self.mesh, shares) for shares in self._state_shares()], axis=1)
        if edge := GroundEdge.of(self.mesh):
            areas[self.mesh.origin.parts[edge.face], CAST] += self.beyond_ground
        return areas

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
        return [self.at_point(point) for point in nearest_points(self.mesh, positions, sides=self.sides)]

    def causes(self, positions: ArrayLike) -> list[DarkCause | None]:
        """Why the surface points nearest to `positions` (N, 3) look dark, or None for those that do not.

        A cause is "blocker", "night", "facing_away", "terminator", "grazing" or "albedo"; or "back_face", if
        the shadow was made with a camera and that sees the point from behind.
        """
        points = nearest_points(self.mesh, positions, sides=self.sides)
        return [cause_seen_from(self, point, self.sides.eye) for point in points]

    def at_point(self, point: SurfacePoint) -> PointShadow:
        state, blocker, _ = self.why(point)
        shaded_by = None if blocker is None else part_of(self.mesh, blocker)
        return PointShadow(
            tuple(point.position(self.mesh).tolist()), part_of(self.mesh, point.face), state, shaded_by
        )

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
        which, distances = blockers(self._bvh, self._casters, *_for_kernel(faces, weights), nearest)
        return which, distances * self.mesh.radius

    def states(self, faces: Array, weights: Array) -> Array:
        """`LIT`, `CAST` or `ATTACHED` at each point, from the cells."""
        lit = self.cell_is_lit[cells_at(self.cells, *_for_kernel(faces, weights))]
        return np.where(lit, LIT, np.where(self.front[faces], CAST, ATTACHED))


def _for_kernel(faces: Array, weights: Array) -> tuple[Array, Array]:
    """One type for each argument, so that a kernel is compiled once."""
    return np.require(faces, np.int64, ["C", "W"]), np.require(weights, np.float64, ["C", "W"])
