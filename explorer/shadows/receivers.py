"""Direct light at many fixed points at once: what a ray from each would give, at a fraction of the cost."""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, lengths, tangents, unit
from explorer.mesh.mesh import Mesh
from explorer.shadows.casters import CLUSTER, Casters, balls_around, casters_of
from explorer.shadows.covering import darken, overhung, shade, windings

# Along no axis or diagonal, so that its rays meet no edges of a regular mesh.
_ASKEW = unit([0.4123, 0.7391, 0.5327])
_UNIT_BALL = np.array([0, 0, 0, 1.01], np.float32)


class Receivers(NamedTuple):
    casters: Casters
    points: Array
    """(3, N) float32 in the unit frame, lifted clear of their faces."""
    responses: Array
    """(3, N) float32: each point's normal, times any weight."""
    inside: Array
    """(N,) bool: whether the closed surface winds around the point."""
    balls: Array
    """(4, clusters): around each run of `CLUSTER` points. A radius of −1 marks a run with a point inside."""
    ball: Array
    """(4,): around all the points."""

    def lit(self, frame: Array) -> Array:
        """(N,) float32: response·u where the light reaches, 0 in attached shadow, negated in cast shadow."""
        values = shade(self.responses, frame)
        chosen = overhung(*self.casters, self.balls, values, self.ball, frame)
        darken(*self.casters, self.points, chosen, self.inside, self.ball, frame, values)
        return values

    def are_clear(self, origins: Array, inside: Array, frame: Array) -> Array:
        """(M,) bool: whether the light reaches other points (M, 3), of which some may be `inside`."""
        values, chosen = np.ones(len(origins), np.float32), np.arange(len(origins), dtype=np.uint32)
        darken(*self.casters, np.array(origins.T, order="C"), chosen, inside, _UNIT_BALL, frame, values)
        return values > 0


def light_frames(lights: Array) -> Array:
    """(..., 3, 3) float32 rows: two axes across each unit light, and the light."""
    return np.stack([*tangents(lights), lights], axis=-2).astype(np.float32, order="C")


def receivers_of(mesh: Mesh, origins: Array, responses: Array) -> Receivers:
    """For `origins` and `responses` of shape (N, 3). It is faster if runs of points are compact."""
    casters, points = casters_of(mesh), np.array(origins.T, np.float32, order="C")
    balls = balls_around(points, CLUSTER)
    centre = (balls[:3].min(axis=1) + balls[:3].max(axis=1)) / 2
    ball = np.array([*centre, 1.01 * (lengths(balls[:3].T - centre) + balls[3]).max() + 1e-3], np.float32)
    inside = windings(casters, points, ball, light_frames(_ASKEW)) > 0
    balls[3, np.flatnonzero(inside) // CLUSTER] = -1
    return Receivers(casters, points, np.require(responses.T, np.float32, ["C", "W"]), inside, balls, ball)
