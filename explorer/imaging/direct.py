"""Direct light in the image, P D[u].

Every sample is tested for shadow. Where the edges of shadows hold much of the image's light, as on a rim
that is lit from behind, their tiles are tested again at more points.
"""

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import kernel, vector_kernel
from explorer.base.parallel import chunks
from explorer.imaging.sensor import Sensor
from explorer.mesh.mesh import Mesh
from explorer.shadows.receivers import light_frames, receivers_of

# The error allowed to the edges of shadows, as a fraction of the image's norm.
_TOLERANCE = 0.008
# With n points, a tile that an edge crosses errs by about this times n^−¾ of its unshadowed value.
_EDGE_ERROR = 0.4
_TILES_AT_ONCE = 1 << 14


class DirectLight:
    def __init__(self, mesh: Mesh, sensor: Sensor) -> None:
        self._mesh, self._sensor = mesh, sensor
        self.gains = np.empty_like(sensor.gains)
        """(tiles, samples): what a unit of irradiance at the sample adds to its pixel."""
        responses = np.empty((3, *self.gains.shape), np.float32)
        for part in chunks(len(self.gains), _TILES_AT_ONCE):
            albedo = mesh.albedo.at(sensor.faces[part].ravel(), sensor.weights[part].reshape(-1, 3))
            self.gains[part] = sensor.gains[part] * albedo.reshape(-1, self.gains.shape[1])
            responses[:, part] = sensor.normals[part].swapaxes(0, 1) * (
                self.gains[part] / sensor.camera.white
            )
        self.receivers = receivers_of(mesh, sensor.origins.reshape(-1, 3), responses.reshape(3, -1).T)
        self._inside = self.receivers.inside.reshape(self.gains.shape).any(axis=1)

    def images(self, lights: Array) -> Array:
        """(n, H·W)"""
        return np.stack([self._image(frame) for frame in light_frames(lights)])

    def _image(self, frame: Array) -> Array:
        sensor = self._sensor
        lit, dark = _by_tile(self.receivers.lit(frame).reshape(self.gains.shape))
        tiles, counts = _wanting(lit, dark, sensor.per_pixel, self.gains.shape[1])
        if len(tiles):
            lit[tiles] = self._again(tiles, counts, frame)
        return sensor.expose(lit) * sensor.camera.white

    def _again(self, tiles: Array, counts: Array, frame: Array) -> Array:
        """The tiles' values from about `counts` of the camera's own rays."""
        sensor = self._sensor
        owners, rays, cosines = _pick_rays(sensor.ray_faces, self._mesh.normals, tiles, counts, frame)
        faces, weights, origins, gains = sensor.ray_points(tiles[owners], rays)
        values = gains * cosines * self._mesh.albedo.at(faces, weights) / sensor.camera.white
        clear = self.receivers.are_clear(origins, self._inside[tiles[owners]], frame)
        return np.bincount(owners, values * clear, len(tiles))


@vector_kernel
def _by_tile(values: Array) -> tuple[Array, Array]:
    """The light that each tile gets, and the light that a shadow takes from it."""
    lit, dark = np.empty(len(values)), np.empty(len(values))
    for tile in range(len(values)):
        plus = minus = zero = np.float32(0)
        for k in range(values.shape[1]):
            value = values[tile, k]
            plus, minus = plus + (value if value > 0 else zero), minus - (value if value < 0 else zero)
        lit[tile], dark[tile] = plus, minus
    return lit, dark


@kernel
def _wanting(lit: Array, dark: Array, per_pixel: int, samples: int) -> tuple[Array, Array]:
    """The tiles whose samples are too few, and how many points each needs.

    The fewest points for a given sum of squared errors are in proportion to the errors' 0.8th power.
    """
    tiles, counts = np.empty(len(lit), np.int64), np.empty(len(lit))
    found, square, total = 0, 1e-60, 1e-60
    for tile in range(len(lit)):
        square += lit[tile] * lit[tile]
        if (lit[tile] > 0) & (dark[tile] > 0):
            tiles[found], counts[found] = tile, (lit[tile] + dark[tile]) ** 0.8
            total, found = total + counts[found], found + 1
    scale = (total / square * (_EDGE_ERROR / _TOLERANCE / per_pixel) ** 2) ** (2 / 3)
    kept = 0
    for i in range(found):
        tiles[kept], counts[kept] = tiles[i], min(counts[i] * scale, 1024)
        kept += counts[kept] > 1.5 * samples
    return tiles[:kept], counts[:kept]


@kernel
def _pick_rays(seen: Array, normals: Array, tiles: Array, counts: Array, frame: Array) -> tuple[Array, ...]:
    """Rays at equal steps of a tile's summed n·u: the tile's place, the ray, and the n·u it stands for."""
    size = len(tiles) * seen.shape[1] + 1
    owners, rays, amounts = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size)
    sums, count = np.empty(seen.shape[1]), 0
    x, y, z = frame[2, 0], frame[2, 1], frame[2, 2]
    for i in range(len(tiles)):
        total = 0.0
        for k in range(len(sums)):
            face = seen[tiles[i], k]
            cosine = normals[face, 0] * x + normals[face, 1] * y + normals[face, 2] * z
            total += cosine if (face >= 0) & (cosine > 0) else 0.0
            sums[k] = total
        step, taken = total / int(counts[i]), 0
        for k in range(len(sums) if total > 0 else 0):
            reached = int(sums[k] * (1 / step) + 0.5)
            owners[count], rays[count], amounts[count] = i, k, (reached - taken) * step
            count, taken = count + (reached > taken), reached
    return owners[:count], rays[:count], amounts[:count]
