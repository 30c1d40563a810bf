"""The solid region of an alpha texture, as polygons in texture coordinates.

At full detail it is the union of the solid texels, or for a filtered texture the contour of the interpolated
alpha, by marching squares. A coarser one is the contour of a smaller mipmap of the mask. Its threshold is
chosen to preserve the coverage, as engines do for foliage, so that a shadow keeps its area.
"""

from typing import Any

import numpy as np
import shapely
from contourpy import contour_generator
from PIL import Image

from explorer.base.arrays import Array
from explorer.base.cached import cached
from explorer.mesh.texture import Texture

Region = Any
"""A polygon or multipolygon of Shapely's."""

FAR = 1e6
"""A clamped texture's edge goes on to this coordinate."""
_PADDING: dict[str, Any] = {"repeat": "wrap", "mirror": "symmetric", "clamp": "edge"}
_FEWEST_SAMPLES = 256
"""Along a filtered texture, so that the curves within a large texel are followed."""
_FINE_TOLERANCE = 0.1
_COARSE_TOLERANCE = 0.5
"""In cells: how far an outline may move as it is simplified."""
_LONGEST_OUTLINE = 100_000
"""In sides of cells. Beyond it a mask is mostly noise, and tracing it would take minutes."""
_COVERAGE_STEPS = 7
_PROBES = 256
_TILE = shapely.box(0, 0, 1, 1)


class AlphaRegions:
    def __init__(self, texture: Texture, cutoff: float) -> None:
        self.texture = texture
        self._cutoff = cutoff
        self._solid = texture.texels[::-1] >= np.float32(cutoff)

    @cached
    def outline_length(self) -> int:
        """In sides of texels, which tells what full detail would cost."""
        return _outline_length(self._solid)

    def region(self, cells: int | None) -> Region | None:
        """With so many cells along the texture's longer side, or at full detail. None if too intricate."""
        coverage = None if cells is None else self._coverage(cells)
        if (self.outline_length if coverage is None else _outline_length(coverage >= 0.5)) > _LONGEST_OUTLINE:
            return None
        if coverage is not None:
            region = self._coarse(coverage)
        else:
            region = self._filtered() if self.texture.is_bilinear else self._texels()
        for axis, wrap in enumerate(self.texture.wraps):
            region = _extended(region, axis) if wrap == "clamp" else region
        return region

    def error(self, region: Region) -> float:
        """Estimated: the share of the texture that the `region` puts on the wrong side."""
        uv = np.random.default_rng(0).random((_PROBES**2, 2))
        shapely.prepare(region)
        return float(np.mean(shapely.contains_xy(region, uv) != (self.texture.at(uv) >= self._cutoff)))

    def _texels(self) -> Region:
        """The union of each row's runs of solid texels."""
        height, width = self._solid.shape
        rows, columns = np.nonzero(np.diff(self._solid, axis=1, prepend=False, append=False))
        runs = shapely.box(columns[::2], rows[::2], columns[1::2], rows[::2] + 1)
        region = shapely.simplify(shapely.union_all(runs), 0)
        return shapely.transform(region, lambda at: at / (width, height))

    def _filtered(self) -> Region:
        height, width = self._solid.shape
        # An odd factor keeps the texels' centres among the samples.
        factor = (_FEWEST_SAMPLES // max(height, width)) | 1
        alpha = self.texture.texels[::-1]
        if factor > 1:
            u, v = np.meshgrid(*((np.arange(n * factor) + 0.5) / (n * factor) for n in (width, height)))
            alpha = self.texture.at(np.c_[u.ravel(), v.ravel()]).reshape(u.shape)
        return self._contoured(alpha, self._cutoff, _FINE_TOLERANCE)

    def _coverage(self, cells: int) -> Array:
        """The solid share of each cell."""
        height, width = self._solid.shape
        size = [max(round(side * cells / max(height, width)), 1) for side in (width, height)]
        return np.asarray(self._mask.resize((size[0], size[1]), Image.Resampling.BOX))

    def _coarse(self, coverage: Array) -> Region:
        """The level of its contour is found by bisection, so that the solid area stays the same."""
        wanted = float(coverage.mean())
        tried = []
        level = 0.5037  # No round share, which many cells would have exactly, and so leave specks.
        for step in range(_COVERAGE_STEPS):
            region = self._contoured(coverage, level, _COARSE_TOLERANCE)
            excess = region.area - wanted
            tried.append((abs(excess), step, region))
            if abs(excess) <= 0.005 * wanted:
                break
            level += np.sign(excess) * 0.25 / 2**step
        return min(tried)[2]

    @cached
    def _mask(self) -> Image.Image:
        return Image.fromarray(self._solid.astype(np.float32))

    def _contoured(self, values: Array, level: float, tolerance: float) -> Region:
        """Of `values` at the centres of cells. Two more lie beyond each side, as the texture wraps there."""
        sizes = np.array(values.shape[::-1])
        across, along = (_PADDING[wrap] for wrap in self.texture.wraps)
        values = np.pad(np.pad(values, [(0, 0), (2, 2)], across), [(2, 2), (0, 0)], along)
        x, y = (np.arange(-2, size + 2) + 0.5 for size in sizes)
        region = shapely.simplify(filled_contour(x, y, values, level), tolerance, preserve_topology=False)
        region = _valid(shapely.transform(region, lambda at: at / sizes))
        return _valid(shapely.intersection(region, _TILE))


def _outline_length(solid: Array) -> int:
    return sum(int(np.diff(solid, axis=axis).sum()) for axis in (0, 1))


def filled_contour(x: Array, y: Array, values: Array, level: float) -> Region:
    """Where `values` (len(y), len(x)) are at least `level`, by marching squares."""
    generator = contour_generator(x, y, values, fill_type="ChunkCombinedOffsetOffset")
    # Just under the level, so that no sample lies on the contour, where its rings would touch.
    (points,), (rings,), (polygons,) = generator.filled(level - 1e-7, np.inf)  # type: ignore[misc]
    if points is None:
        return shapely.Polygon()
    offsets = np.asarray(rings, np.int64), np.asarray(polygons, np.int64)
    parts = shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, offsets)
    return _valid(shapely.multipolygons(parts))


def _extended(region: Region, axis: int) -> Region:
    """With each of its sides on the two ends of an `axis` drawn out to `FAR`, as clamping does."""
    points, rings = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(region)), return_index=True)
    first = points[:-1]
    second = points[1:].copy()
    on_end = (rings[:-1] == rings[1:]) & (first[:, axis] == second[:, axis]) & np.isin(first[:, axis], (0, 1))
    second[:, axis] = np.where(first[:, axis] > 0, FAR, -FAR)
    return shapely.union_all([region, *shapely.box(*first[on_end].T, *second[on_end].T)])


def _valid(region: Region) -> Region:
    """Without crossings, and without the lines and points that clipping leaves."""
    if region.is_valid and region.geom_type.endswith("Polygon"):
        return region
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(region)))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])
