"""Why a shadow map makes one point lit or dark."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.points import SurfacePoint
from explorer.mesh.tolerances import CONTACT
from explorer.shadows.mapping.depth_map import EMPTY
from explorer.shadows.mapping.options import ShadowMapOptions
from explorer.shadows.points import State

if TYPE_CHECKING:
    from explorer.shadows.mapping.lookup import DepthTest
    from explorer.shadows.shadow import Shadow

Cause = Literal[
    "none", "acne", "aliasing", "filter", "bias", "slope bias", "normal offset", "culled", "outside"
]

_EXPLANATIONS: dict[Cause, str] = {
    "acne": "the surface shadows itself (acne)",
    "aliasing": "its texel is too coarse for this edge",
    "filter": "the filter blurs the edge",
    "bias": "the bias reaches past the blocker",
    "slope bias": "the slope bias pushed the blocker behind it",
    "normal offset": "the normal offset moved it across the edge",
    "culled": "the blocker's faces were culled",
    "outside": "it lies outside the map",
}
_OWN_SURFACE = 2.0
"""A stored depth within this many texels of the point's own plane is taken to be of its own surface."""


@dataclass(frozen=True)
class TexelReading:
    """The depth test at one point. Lengths are in the mesh's units, and depths are as in `ShadowMap.depths`.

    Attributes
    ----------
    texel : tuple of int or None
        Its column and its row, from the lower left. None outside the map.
    stored_depth : float
        In that texel. It is infinite where nothing was drawn.
    depth : float
        The point's own, after the normal offset.
    bias : float
        A tap is in shadow if `depth` less this is greater than the tap's stored depth.
    lit_share : float
        The share of the taps that pass. It is 0 on a face that is turned away from the light.
    state : {"lit", "cast", "attached"}
        The truth.
    cause : str
        The likeliest reason why the two differ: "acne", "aliasing", "filter", "bias", "slope bias", "normal
        offset", "culled" or "outside". It is "none" if they agree.
    """

    texel: tuple[int, int] | None
    stored_depth: float
    depth: float
    bias: float
    lit_share: float
    state: State
    cause: Cause

    @property
    def is_behind(self) -> bool:
        """Whether the point's own texel puts it in shadow."""
        return self.depth - self.bias > self.stored_depth

    @property
    def sentence(self) -> str:
        if self.state == "attached":
            return "Dark in any engine: it faces away from the light"
        if self.cause == "none":
            return "Rightly lit" if self.state == "lit" else "Rightly dark"
        wrong = 1 - self.lit_share if self.state == "lit" else self.lit_share
        amount = "Falsely" if wrong == 1 else f"{wrong:.0%} falsely"
        return f"{amount} {'dark' if self.state == 'lit' else 'lit'}: {_EXPLANATIONS[self.cause]}"


def read_texel(
    shadow: Shadow, test: DepthTest, options: ShadowMapOptions, point: SurfacePoint
) -> TexelReading:
    mesh = shadow.mesh
    state, _, _ = shadow.why(point)
    lookup = _PointLookup(shadow, test, options, point)
    shines = shadow.shines and state != "attached"
    lit_share = lookup.lit_share() if shines else 0.0
    if lit_share == (state == "lit"):
        cause: Cause = "none"
    else:
        cause = lookup.why_dark() if state == "lit" else lookup.why_lit()
    stored_depth = (lookup.stored + 1) * mesh.radius
    depth = (lookup.depth + 1) * mesh.radius
    return TexelReading(lookup.texel, stored_depth, depth, options.bias, lit_share, state, cause)


class _PointLookup:
    """In the unit frame."""

    def __init__(
        self, shadow: Shadow, test: DepthTest, options: ShadowMapOptions, point: SurfacePoint
    ) -> None:
        mesh = shadow.mesh
        self._shadow = shadow
        self._test = test
        self._options = options
        self._point = point
        self._normal = mesh.normals[point.face]
        self._position = mesh.points_at(*point.arrays())[0]
        self._moved = self._position + test.normal_offset * self._normal
        column, row, depth = test.depth_map.coordinates(self._moved).tolist()
        is_inside = 0 <= column < options.resolution and 0 <= row < options.resolution
        self.texel = (int(column), int(row)) if is_inside else None
        stored = float(test.depth_map.depths[int(row), int(column)]) if is_inside else EMPTY
        self.stored = stored if stored < EMPTY / 2 else np.inf
        self.depth = depth

    def lit_share(self) -> float:
        test = self._test
        coordinates = test.looked_up(self._position[None], self._normal[None])
        return 1 - float(test.tally(coordinates, np.zeros(1, np.int64), 1, np.array([test.bias]))[0, 0])

    def why_dark(self) -> Cause:
        """By the tap that is nearest to the light: is that the point's own surface, or another?"""
        test = self._test
        column, row, _ = np.floor(test.looked_up(self._position, self._normal)).astype(int)
        rows = slice(max(row, 0), row + test.taps)
        columns = slice(max(column, 0), column + test.taps)
        gap = self.depth - float(test.depth_map.depths[rows, columns].min())
        texel = self._options.texel(self._shadow.mesh.radius) / self._shadow.mesh.radius
        if gap * self._shadow.cosines[self._point.face] < _OWN_SURFACE * texel * (test.taps + 1) / 2:
            return "acne"
        if self.depth - test.bias <= self.stored:
            return "filter"
        return "normal offset" if test.normal_offset and self._blockers(self._moved) else "aliasing"

    def why_lit(self) -> Cause:
        """By what the point's own ray meets, which is what a map of endless resolution would hold."""
        test = self._test
        if self.texel is None:
            return "outside"
        if self.depth - test.bias > self.stored:
            return "filter"
        blockers = self._blockers(self._moved)
        if not blockers:
            return "normal offset" if test.normal_offset else "aliasing"
        side = {"both": 0, "front": 1, "back": -1}[self._options.faces]
        drawn = [(face, distance) for face, distance in blockers if side * self._shadow.cosines[face] >= 0]

        def is_missed(slopes: float) -> bool:
            """Whether every drawn blocker is, if it is stored deeper by so many of its slopes."""
            return all(distance - slopes * self._slope(face) <= test.bias for face, distance in drawn)

        if blockers[-1][1] <= test.bias:
            return "bias"
        # A back face that touches the ground is within a texel's slope of it, and leaks there.
        if blockers[-1] not in drawn and is_missed(1):
            return "culled"
        return "slope bias" if is_missed(self._options.slope_bias) else "aliasing"

    def _slope(self, face: int) -> float:
        """Its change of depth over one texel."""
        axes = self._test.depth_map.map_from_unit[:2, :3]
        slopes = axes @ self._shadow.mesh.normals[face] / (axes[0] @ axes[0]) / self._shadow.cosines[face]
        return float(abs(slopes).max())

    def _blockers(self, start: Array) -> list[tuple[int, float]]:
        """Every face between a position and the light, with its distance, the nearest first."""
        mesh = self._shadow.mesh
        seen = self._test.depth_map.coordinates(mesh.points) - self._test.depth_map.coordinates(start)
        # Cohen-Sutherland outcodes: a face with all corners on one side of the ray misses it.
        codes = (seen[:, 0] > 0) + 2 * (seen[:, 0] < 0) + 4 * (seen[:, 1] > 0) + 8 * (seen[:, 1] < 0)
        a, b, c = codes[mesh.faces].T
        near = np.flatnonzero((a & b & c == 0) & mesh.casts)
        corners = seen[mesh.faces[near]]
        weights = np.cross(corners[:, :, 0], corners[:, :, 1])
        is_met = (weights >= 0).all(axis=1) != (weights <= 0).all(axis=1)
        distances = -(weights * corners[:, :, 2])[is_met].sum(axis=1) / weights[is_met].sum(axis=1)
        met = sorted(zip(near[is_met].tolist(), distances.tolist(), strict=True), key=lambda one: one[1])
        return [(face, distance) for face, distance in met if distance > CONTACT]
