"""Direct light at many fixed points at once: what a ray from each would give, at a fraction of the cost.

These are shadow rays, traced in SIMD packets through a BVH that is refitted for each light. A packet is a
*run* of 16 points, and `covering` has the kernels.

A ray that leaves a solid must first have entered it, so only the faces turned away from the light are
tested. The others matter just for points inside the solid, and for rays that could enter through a hole. A
mesh that is mostly sheets has no solid, and all its faces are tested.
"""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, tangents, unit
from explorer.base.simd import SIMD_WIDTH
from explorer.mesh.bvh import compact_order
from explorer.mesh.mesh import Mesh
from explorer.shadows.casters import Casters, Clusters, casters_of, in_runs
from explorer.shadows.covering import BOX, beneath, fit_leaves, negate, shade
from explorer.shadows.light_bvh import empty_light_bvh, refit

# Along no axis or diagonal, so that its rays meet no edges of a regular mesh.
_ASKEW = unit([0.4123, 0.7391, 0.5327])
_AWAY = -1.0
_TOWARD = 1.0
_EITHER_WAY = 0.0
_UNCOUNTED = np.empty((0, SIMD_WIDTH), np.float32)


class _TurnedFaces:
    """The faces that are turned one way from a light, in that light's BVH."""

    def __init__(self, clusters: Clusters, frame: Array, turned: float) -> None:
        corners, normals, levels = clusters
        bvh = empty_light_bvh(levels, BOX)
        chosen = np.empty((len(corners), 2), np.uint16)
        fit_leaves(corners, normals, frame, turned, bvh.boxes, chosen)
        refit(bvh)
        self._fitted = corners, bvh, frame, chosen

    def covers(self, points: Array, wanted: Array, counts: Array = _UNCOUNTED) -> Array:
        found = np.empty_like(wanted)
        beneath(*self._fitted, points, wanted, found, counts)
        return found


class ShadowTester:
    """The mesh over its own points, under one light. For one thread."""

    def __init__(self, casters: Casters, frame: Array) -> None:
        self.frame = frame
        self._faces = casters.faces
        self._are_sheets = casters.are_sheets
        self._first = _TurnedFaces(casters.faces, frame, _EITHER_WAY if self._are_sheets else _AWAY)
        has_lids = len(casters.lids.corners) and not self._are_sheets
        self._lids = _TurnedFaces(casters.lids, frame, _AWAY) if has_lids else None
        self._toward: _TurnedFaces | None = None

    def covers(self, points: Array, wanted: Array, inside: Array) -> Array:
        """Those `wanted` of `points` (runs, 3, SIMD_WIDTH) that are in shadow. All are bits for each run."""
        dark = self._first.covers(points, wanted)
        if self._are_sheets:
            return dark
        rest = wanted & ~dark
        doubtful = rest & inside | (self._lids.covers(points, rest) if self._lids else 0)
        if not doubtful.any():
            return dark
        self._toward = self._toward or _TurnedFaces(self._faces, self.frame, _TOWARD)
        return dark | self._toward.covers(points, doubtful)

    def are_clear(self, origins: Array, inside: Array) -> Array:
        """(M,) bool: whether the light reaches `origins` (M, 3), of which some may be `inside`."""
        dark = self.covers(in_runs(origins), _bits(np.ones(len(origins), bool)), _bits(inside))
        return np.unpackbits(dark.view(np.uint8), count=len(origins), bitorder="little") == 0


class Receivers(NamedTuple):
    casters: Casters
    points: Array
    """(runs, 3, SIMD_WIDTH) float32 in the unit frame, lifted clear of their faces."""
    responses: Array
    """Likewise: each point's normal, times any weight."""
    inside: Array
    """(N,) bool: whether the closed surface winds around the point."""
    inside_bits: Array

    def lit(self, frame: Array) -> Array:
        """(N,) float32: response·u where the light reaches, 0 in attached shadow, negated in cast shadow."""
        return self.under(ShadowTester(self.casters, frame))

    def under(self, tester: ShadowTester) -> Array:
        """The same, for a light whose tester has been made already."""
        values = np.empty((len(self.points), SIMD_WIDTH), np.float32)
        facing = np.empty_like(self.inside_bits)
        shade(self.responses, tester.frame, values, facing)
        negate(values, tester.covers(self.points, facing, self.inside_bits))
        return values.ravel()[: len(self.inside)]

    def regrouped(self) -> tuple["Receivers", Array]:
        """The same points in compact runs, and their order."""
        count = len(self.inside)
        points, responses = (
            runs.swapaxes(1, 2).reshape(-1, 3)[:count] for runs in (self.points, self.responses)
        )
        order = compact_order(points)
        inside = self.inside[order]
        return Receivers(
            self.casters, in_runs(points[order]), in_runs(responses[order]), inside, _bits(inside)
        ), order


def light_frames(lights: Array) -> Array:
    """(..., 3, 3) float32 rows: two axes across each unit light, and the light."""
    return np.stack([*tangents(lights), lights], axis=-2).astype(np.float32, order="C")


def receivers_of(mesh: Mesh, origins: Array, responses: Array) -> Receivers:
    """For `origins` and `responses` of shape (N, 3). It is faster if runs of points are compact."""
    casters = casters_of(mesh)
    points = in_runs(origins)
    inside = _windings(casters, points, _bits(np.ones(len(origins), bool)))[: len(origins)] > 0
    return Receivers(casters, points, in_runs(responses), inside, _bits(inside))


def _windings(casters: Casters, points: Array, wanted: Array) -> Array:
    """How often the closed surface winds around each point, counted along one direction."""
    counts = np.zeros((2, len(points), SIMD_WIDTH), np.float32)
    for clusters in () if casters.are_sheets else casters:
        for turned, tally in zip((_TOWARD, _AWAY), counts, strict=True):
            _TurnedFaces(clusters, light_frames(_ASKEW), turned).covers(points, wanted, tally)
    return (counts[0] - counts[1]).ravel()


def _bits(flags: Array) -> Array:
    """(N,) bool as a whole number for each run."""
    padded = np.concatenate([flags, np.zeros(-len(flags) % SIMD_WIDTH, bool)])
    return np.packbits(padded, bitorder="little").view(np.uint16)
