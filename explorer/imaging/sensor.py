"""The operator P as a fixed set of surface points, which stay put while the light changes.

A pixel is divided into square *tiles*, and each tile holds the same lattice of samples.
"""

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.base.errors import InputError
from explorer.base.parallel import chunks, each
from explorer.base.progress import SILENT, Progress
from explorer.imaging.camera import Camera
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import toward_ball

# However small the image, it has this many tiles from top to bottom.
LEAST_TILES = 80
_MOST_SAMPLES = 17_000_000
# For each number of samples in a tile, the step of a well-spread lattice.
_LATTICE_STEPS = {16: 7, 5: 2, 1: 1}


@dataclass(frozen=True, eq=False)
class Sensor:
    """The tiles in which the camera sees a front face. Arrays are (tiles, samples, ...) unless noted."""

    camera: Camera
    per_pixel: int
    """Tiles along a pixel's side."""
    offsets: Array
    """(samples, 2): column and row within a tile, from 0 to 1."""
    pixels: Array
    """(tiles,)"""
    neighbours: Array
    """(tiles, 4): the tiles to the left, to the right, above and below, or −1."""
    faces: Array
    weights: Array
    """Barycentric."""
    origins: Array
    """Where rays toward a light start."""
    gains: Array
    """β cos⁴θ dz: what a unit of radiosity at the sample adds to its pixel. 0 where it misses."""

    def expose(self, by_tile: Array) -> Array:
        """(H·W,): the sum over each pixel's tiles."""
        return np.bincount(self.pixels, by_tile, self.camera.width * self.camera.height)


def sensor_of(mesh: Mesh, camera: Camera, progress: Progress = SILENT) -> Sensor:
    per_pixel = -(-LEAST_TILES // max(camera.shape))
    height, width = camera.height * per_pixel, camera.width * per_pixel
    count = next(count for count in _LATTICE_STEPS if count * width * height <= _MOST_SAMPLES)
    steps = np.arange(count)
    offsets = (np.stack([steps, steps * _LATTICE_STEPS[count] % count], axis=1) + 0.5) / count
    offsets = offsets[np.argsort(lengths(offsets - 0.5), kind="stable")]

    def trace(part: slice) -> tuple[Array, ...]:
        tiles = np.arange(part.start, part.stop)
        columns, rows = (tiles % width)[:, None] + offsets[:, 0], (tiles // width)[:, None] + offsets[:, 1]
        faces, weights, falloff = _look(mesh, camera, columns / per_pixel, rows / per_pixel)
        seen = falloff.any(axis=1)
        faces, weights = faces[seen], weights[seen]
        origins = mesh.ray_origins(faces.ravel(), weights.reshape(-1, 3)).reshape(weights.shape)
        return tiles[seen], faces, weights, origins, falloff[seen] * camera.white / (count * per_pixel**2)

    parts = each(trace, chunks(width * height, 32768 // count), progress)
    tiles, faces, weights, origins, gains = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    if not len(tiles):
        raise InputError(f"{mesh.name}: the camera sees no front face of the object")
    rows, columns = np.divmod(tiles, width)
    numbers = np.full((height + 2, width + 2), -1, np.int32)
    numbers[rows + 1, columns + 1] = np.arange(len(tiles))
    beside = [numbers[rows + row, columns + column] for row, column in ((1, 0), (1, 2), (0, 1), (2, 1))]
    pixels = rows // per_pixel * camera.width + columns // per_pixel
    return Sensor(
        camera, per_pixel, offsets, pixels, np.stack(beside, axis=1), faces, weights, origins, gains
    )


def _look(mesh: Mesh, camera: Camera, columns: Array, rows: Array) -> tuple[Array, Array, Array]:
    """The face and the weights seen at image positions, and cos⁴θ where that is a front, else 0."""
    rays = camera.sensor_rays(columns.ravel(), rows.ravel())
    cosines = 1 / lengths(rays)
    rays *= cosines[:, None]
    hits = mesh.rays.first_hits(toward_ball(mesh.unit_from_file(np.array(camera.eye)), rays), rays)
    front = (hits.faces >= 0) & (np.einsum("ij,ij->i", mesh.normals.take(hits.faces, axis=0), rays) < 0)
    weights = np.where(front[:, None], hits.weights, np.float32(1 / 3)).reshape(*columns.shape, 3)
    falloff = front * np.square(np.square(cosines))
    return np.maximum(hits.faces, 0).reshape(columns.shape), weights, falloff.reshape(columns.shape)
