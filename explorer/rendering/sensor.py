"""The operator P as a fixed set of surface points, which stay put while the light changes.

A pixel is divided into square *tiles*. Each tile has many *rays*, which are merged into a few *samples*.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.parallel import chunks, stream
from explorer.base.progress import SILENT, Progress
from explorer.mesh.mesh import Mesh
from explorer.rendering.merging import merge
from explorer.rendering.raster import (
    NOTHING,
    Pattern,
    Projection,
    faces_seen,
    locate,
    pattern_of,
    projection_of,
)
from explorer.scene.camera import Camera
from explorer.scene.kept_results import kept

# However small the image, it has this many tiles along its longer side.
LEAST_TILES = 80
# Up to so many tiles, the rays and samples in each. Larger images need fewer, and must fit in memory.
_EFFORTS = (
    (12_000, 1024, 16), (110_000, 256, 16), (450_000, 64, 8), (1_500_000, 64, 4), (4_500_000, 16, 2),
    (np.inf, 4, 1),
)  # fmt: skip
_RAYS_AT_ONCE = 1 << 18
# A sensor with more would take over 100 MB of the disk cache.
_MOST_KEPT_TILES = 256**2


@dataclass(frozen=True, eq=False)
class Sensor:
    """The tiles in which the camera sees a front face. Arrays are (tiles, samples, ...) unless noted."""

    camera: Camera
    per_pixel: int
    """Tiles along a pixel's side."""
    projection: Projection
    pattern: Pattern
    pixels: Array
    """(tiles,)"""
    places: Array
    """(tiles,): each one's number among all the image's tiles, row by row."""
    ray_faces: Array
    """(tiles, rays): the front face that each ray meets, or −1."""
    faces: Array
    weights: Array
    """Barycentric."""
    origins: Array
    """Where rays toward a light start."""
    gains: Array
    """β cos⁴θ dz: what a unit of radiosity at the sample adds to its pixel. 0 if the sample is not needed."""
    normals: Array
    """(tiles, 3, samples): the mean over the sample's rays."""

    def expose(self, by_tile: Array) -> Array:
        """(H·W,): the sum over each pixel's tiles."""
        return np.bincount(self.pixels, by_tile, self.camera.width * self.camera.height)

    def ray_points(self, tiles: Array, rays: Array) -> tuple[Array, Array, Array, Array]:
        """The `faces`, `weights`, `origins` and `gains` of single rays that meet a face."""
        faces = self.ray_faces[tiles, rays]
        rows, columns = np.divmod(self.places[tiles], self.projection.width)
        columns = columns + self.pattern.columns[rays]
        rows = rows + self.pattern.rows[rays]
        weights, origins, falloff = locate(self.projection, faces, columns, rows)
        return (
            faces,
            weights,
            origins,
            falloff * (self.camera.white / self.per_pixel**2 / len(self.pattern.ranks)),
        )


def sensor_of(
    mesh: Mesh, camera: Camera, progress: Progress = SILENT, least_tiles: int = LEAST_TILES
) -> Sensor:
    per_pixel = -(-least_tiles // max(camera.shape))
    height = camera.height * per_pixel
    width = camera.width * per_pixel
    rays, count = next(effort[1:] for effort in _EFFORTS if width * height <= effort[0])
    projection = projection_of(mesh, camera, per_pixel)
    pattern = pattern_of(rays)
    gain = camera.white / per_pixel**2

    def look(band: slice) -> tuple[Array, ...]:
        return _look(projection, pattern, band, count, gain)

    def trace() -> list[Array]:
        bands = chunks(height, max(_RAYS_AT_ONCE // (width * rays), 1))
        return _stacked(stream(look, bands, progress), width * height)

    question = projection, height, gain
    is_small = width * height <= _MOST_KEPT_TILES
    places, *arrays = kept(mesh, "sensor", question, list[Array], trace) if is_small else trace()
    if not len(places):
        raise InputError(
            f"{mesh.name}: the camera sees no front face of the object; if its faces point away from the "
            "camera, --orientation flip turns them over"
        )
    rows, columns = np.divmod(places, width)
    pixels = rows // per_pixel * camera.width + columns // per_pixel
    return Sensor(camera, per_pixel, projection, pattern, pixels, places, *arrays)


def _look(
    projection: Projection, pattern: Pattern, band: slice, count: int, gain: float
) -> tuple[Array, ...]:
    """A band's part of the arrays of `Sensor`, from `places` on."""
    seen = faces_seen(projection, pattern, band)
    places = np.flatnonzero(seen.max(axis=1) > NOTHING).astype(np.int32)
    seen = seen[places]
    places += band.start * projection.width
    faces, x, y, shares, normals = merge(seen, projection.normals, pattern, count)
    rows, columns = np.divmod(places[:, None], projection.width)
    weights, origins, falloff = locate(projection, faces.ravel(), (columns + x).ravel(), (rows + y).ravel())
    points = weights.reshape(-1, count, 3), origins.reshape(-1, count, 3)
    return places, seen, faces, *points, falloff.reshape(-1, count) * gain * shares, normals


def _stacked(parts: Iterator[tuple[Array, ...]], most: int) -> list[Array]:
    """Like concatenating, but never with two copies in memory. Rows that stay unwritten cost none."""
    arrays: list[Array] = []
    filled = 0
    for part in parts:
        arrays = arrays or [np.empty((most, *rows.shape[1:]), rows.dtype) for rows in part]
        for array, rows in zip(arrays, part, strict=True):
            array[filled : filled + len(rows)] = rows
        filled += len(part[0])
    return [array[:filled] for array in arrays]
