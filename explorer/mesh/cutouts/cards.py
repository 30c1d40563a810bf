"""The faces that share one alpha mask, and the finest cut of them that fits a budget of triangles."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from explorer.base.arrays import Array
from explorer.base.cached import cached
from explorer.mesh.cutouts.clipping import Patches, clipped, sampled, tile_spans, triangulated
from explorer.mesh.cutouts.regions import AlphaRegions, Region
from explorer.mesh.opacity import Opacity
from explorer.mesh.runs import run_indices, run_starts

_FEWEST_CELLS = 4
_MOST_TILES = 200_000
_HOPELESS = 4
"""A cut that is estimated at this many times the budget is not tried."""


class Cut(NamedTuple):
    patches: Patches
    """Of the distinct triangles that are solid only in part."""
    is_whole: Array
    """(distinct,) bool"""
    added: int
    """Triangles, backs included."""
    cells: int | None
    """Along the texture's longer side, if it was coarsened."""
    region: Region


class Pieces(NamedTuple):
    parents: Array
    """(N,): faces of the mesh."""
    weights: Array
    """(N, 3, 3): the barycentric weights of each piece's corners there."""


class Cards:
    def __init__(self, opacity: Opacity, faces: Array, corners: Array, sides: Array) -> None:
        """`corners` (N, 3, 3) holds the `faces`' u, v and alpha. `sides` is 2 for one that gets a back."""
        self.faces = faces
        self._opacity = opacity
        texture = opacity.texture
        self._regions = texture and AlphaRegions(texture, opacity.cutoff)
        # With its corners sorted, a triangle is cut alike in either winding.
        self._order = np.lexsort(corners.transpose(2, 0, 1)[::-1], axis=1)
        corners = np.take_along_axis(corners, self._order[:, :, None], axis=1)
        distinct, kinds = np.unique(corners.reshape(-1, 9), axis=0, return_inverse=True)
        self._corners = distinct.reshape(-1, 3, 3)
        self._kinds = kinds.ravel()
        self._copies = np.bincount(self._kinds, sides)
        edges = self._corners[:, 1:, :2] - self._corners[:, :1, :2]
        self._uv_areas = abs(np.linalg.det(edges)) / 2
        has_area = self._uv_areas > 1e-7 * (edges**2).sum(axis=(1, 2))
        self._is_mapped = has_area & (self._corners[:, :, 2] == 1).all(axis=1) & (texture is not None)

    @cached
    def demand(self) -> float:
        """Roughly the triangles that full detail would add."""
        return float(self._copies @ self._uv_areas) * self._regions.outline_length if self._regions else 0.0

    @property
    def texels(self) -> int:
        """Along the texture's longer side."""
        return max(self._regions.texture.texels.shape) if self._regions else 0

    def finest_cut(self, budget: int) -> Cut | None:
        """At full detail if that fits, and else by bisection on the number of cells. None if nothing fits."""
        if found := self._cut(None, budget):
            return found
        low = _FEWEST_CELLS - 1
        high = self.texels + 1
        while high > max(1.15 * low, low + 1):
            cells = max(int((low * high) ** 0.5), low + 1)
            if cut := self._cut(cells, budget):
                found = cut
                low = cells
            else:
                high = cells
        return found

    def error(self, cut: Cut) -> float:
        """Estimated: the share of the texture that is on the wrong side of the cut."""
        return self._regions.error(cut.region) if self._regions else 0.0

    def whole_faces(self, cut: Cut) -> Array:
        return self.faces[cut.is_whole[self._kinds]]

    def pieces(self, cut: Cut) -> Pieces:
        """Of the faces that are solid only in part, wound as those are."""
        owners, weights = triangulated(cut.patches)
        counts = np.bincount(owners, minlength=len(self._corners))
        chosen = run_indices(run_starts(counts)[self._kinds], counts[self._kinds])
        weights = weights[np.argsort(owners, kind="stable")][chosen]
        order = self._order.repeat(counts[self._kinds], axis=0)
        weights = np.take_along_axis(weights, np.argsort(order, axis=1)[:, None], axis=2)
        is_reversed = (order[:, 1] - order[:, 0]) % 3 == 2
        weights[is_reversed] = weights[is_reversed, ::-1]
        return Pieces(self.faces.repeat(counts[self._kinds]), weights)

    def _cut(self, cells: int | None, budget: int) -> Cut | None:
        opacity = self._opacity
        region = None
        groups = []
        if self._regions:
            if (region := self._regions.region(cells)) is None:
                return None
            mapped = np.flatnonzero(self._is_mapped)
            uv = self._corners[mapped, :, :2]
            wraps = self._regions.texture.wraps
            tiles = tile_spans(uv, wraps)[1].prod(axis=1)
            areas = np.minimum(self._uv_areas[mapped], tiles)
            estimate = self._copies[mapped] @ areas * shapely.get_num_coordinates(region)
            if tiles.sum() - len(tiles) > _MOST_TILES or estimate > _HOPELESS * max(budget, _MOST_TILES):
                return None
            groups.append((mapped, clipped(uv, region, wraps)))
        rest = np.flatnonzero(~self._is_mapped)
        groups.append((rest, sampled(self._corners[rest], opacity.texture, opacity.cutoff, cells)))
        owners = np.concatenate([kinds[patches.owners] for kinds, patches in groups])
        polygons = np.concatenate([patches.polygons for _, patches in groups])
        is_whole = np.bincount(owners, shapely.area(polygons), len(self._corners)) > 0.5 - 1e-9
        patches = Patches(owners[~is_whole[owners]], polygons[~is_whole[owners]])
        counts = np.bincount(patches.owners, patches.triangle_counts(), len(is_whole))
        added = int(self._copies @ np.maximum(counts - 1, 0))
        return Cut(patches, is_whole, added, cells, region) if added <= budget else None
