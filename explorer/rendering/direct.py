"""Direct light in the image, P D[u].

This is adaptive sampling in two passes. Every sample is tested for shadow. Where the edges of shadows hold
much of the image's light, as on a rim that is lit from behind, their tiles are tested again at more points.
"""

import numpy as np

from explorer.base.arrays import Array
from explorer.base.cached import cached
from explorer.base.kernel import kernel, vector_kernel
from explorer.base.parallel import chunks
from explorer.mesh.mesh import Mesh
from explorer.rendering.raster import NOTHING
from explorer.rendering.sensor import Sensor
from explorer.shadows.receivers import ShadowTester, light_frames, receivers_of

# The error allowed to the edges of shadows, as a fraction of the image's norm.
_TOLERANCE = 0.008
# With n points, a tile that an edge crosses errs by about this times n^−¾ of its unshadowed value.
_EDGE_ERROR = 0.4
_SOFT = 0.5
_TILES_AT_ONCE = 1 << 14


class DirectLight:
    """Where a method takes `tinted`, its result has C = 3 channels in the albedo's colours, or else one."""

    def __init__(self, mesh: Mesh, sensor: Sensor) -> None:
        self._mesh = mesh
        self._sensor = sensor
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
        self._inside: Array = np.asarray(self.receivers.inside.reshape(self.gains.shape).any(axis=1))

    @cached
    def tints(self) -> Array:
        """(tiles, 3, samples): the albedo's red, green and blue, each over its grey."""
        sensor = self._sensor
        tints = np.empty(sensor.normals.shape, np.float32)
        for part in chunks(len(tints), _TILES_AT_ONCE):
            found = tints_at(self._mesh, sensor.faces[part].ravel(), sensor.weights[part].reshape(-1, 3))
            tints[part] = found.reshape(-1, self.gains.shape[1], 3).swapaxes(1, 2)
        return tints

    def images(self, lights: Array) -> Array:
        """(n, H·W)"""
        images = np.stack([self._channels(frame, False)[0] for frame in light_frames(lights)])
        return images * self._sensor.camera.white

    def image(self, light: Array, tinted: bool) -> Array:
        """(C, H·W), by both passes."""
        return np.array(self._channels(light_frames(light), tinted)) * self._sensor.camera.white

    def _channels(self, frame: Array, tinted: bool) -> list[Array]:
        """In units of white. A dictionary calls this thousands of times, so it makes few arrays."""
        sensor = self._sensor
        tester = ShadowTester(self.receivers.casters, frame)
        values = self.receivers.under(tester).reshape(self.gains.shape)
        grey, doubts = _by_tile(values)
        image = sensor.expose(grey)
        allowed = _TOLERANCE * np.sqrt(np.einsum("i,i", image, image)) / _EDGE_ERROR
        tiles, counts = _wanting(doubts, allowed, self.gains.shape[1], len(sensor.pattern.ranks))
        if not (tinted or len(tiles)):
            return [image]
        lit = list(_by_channel(values, self.tints)) if tinted else [grey]
        if len(tiles):
            for channel, again in zip(lit, self._again(tiles, counts, tester, tinted), strict=True):
                channel[tiles] = again
        return [sensor.expose(channel) for channel in lit]

    def first_pass(self, lights: Array, tinted: bool) -> Array:
        """(n, C, tiles) float32, to be `exposed`. In a sum of many lights, the edges' errors average out."""
        lit = np.empty((len(lights), 3 if tinted else 1, len(self.gains)), np.float32)
        for row, frame in zip(lit, light_frames(lights), strict=True):
            values = self.receivers.lit(frame).reshape(self.gains.shape)
            row[:] = _by_channel(values, self.tints) if tinted else _by_tile(values)[0]
        return lit

    def responses(self, tiles: slice, tinted: bool) -> Array:
        """(tiles, C, samples): what a unit of irradiance at each sample adds to its tile, to be `exposed`."""
        grey = self.gains[tiles, None] / self._sensor.camera.white
        return grey * self.tints[tiles] if tinted else grey

    def exposed(self, lit: Array) -> Array:
        """(C, H·W): the image of the tiles' light (C, tiles)."""
        return np.stack([self._sensor.expose(channel) for channel in lit]) * self._sensor.camera.white

    def _again(self, tiles: Array, counts: Array, tester: ShadowTester, tinted: bool) -> list[Array]:
        """The tiles' values in each channel, from about `counts` of the camera's own rays."""
        sensor = self._sensor
        albedo = self._mesh.albedo
        owners, rays, cosines = _pick_rays(sensor.ray_faces, self._mesh.normals, tiles, counts, tester.frame)
        faces, weights, origins, gains = sensor.ray_points(tiles[owners], rays)
        channels = albedo.colour_at(faces, weights).T if tinted else albedo.at(faces, weights)[None]
        values = gains * cosines * channels / sensor.camera.white
        clear = tester.are_clear(origins, self._inside[tiles[owners]])
        return [np.bincount(owners, channel * clear, len(tiles)) for channel in values]


def tints_at(mesh: Mesh, faces: Array, weights: Array) -> Array:
    """(N, 3): the albedo's red, green and blue at surface points, each over its grey."""
    grey = mesh.albedo.at(faces, weights)
    return mesh.albedo.colour_at(faces, weights) / np.where(grey > 0, grey, 1)[:, None]


@vector_kernel
def _by_channel(values: Array, tints: Array) -> Array:
    """(3, tiles): the sum of the lit samples' values, each times its tint."""
    lit = np.empty((3, len(values)))
    zero = np.float32(0)
    for tile in range(len(values)):
        for channel in range(3):
            total = zero
            for k in range(values.shape[1]):
                value = values[tile, k]
                total = total + (value if value > 0 else zero) * tints[tile, channel, k]
            lit[channel, tile] = total
    return lit


@vector_kernel
def _by_tile(values: Array) -> tuple[Array, Array]:
    """The light that each tile gets, and how much is in doubt because the edge of a shadow crosses it.

    This is the edge detection between the two passes. A sample's value is positive if it is lit, negative in
    cast shadow and 0 in attached shadow, so a tile with mixed signs holds an edge. The sums have no branch,
    and compile to SIMD.
    """
    lit = np.empty(len(values))
    doubts = np.empty(len(values))
    for tile in range(len(values)):
        plus = np.float32(0)
        minus = plus
        attached = plus
        zero = plus
        for k in range(values.shape[1]):
            value = values[tile, k]
            plus = plus + (value if value > 0 else zero)
            minus = minus - (value if value < 0 else zero)
            attached += np.float32(value == 0)
        # The edge of an attached shadow is soft, and only merging the rays' normals misplaces it.
        cast = plus + minus if (plus > 0) & (minus > 0) else zero
        lit[tile] = plus
        doubts[tile] = cast if cast > 0 else _SOFT * plus * (attached > 0)
    return lit, doubts


@kernel
def _wanting(doubts: Array, allowed: float, samples: int, rays: int) -> tuple[Array, Array]:
    """The tiles whose samples are too few, and how many points each needs.

    This is an optimal allocation of samples to strata, like Neyman's. A tile's error falls as n^−¾, so the
    fewest points for a given sum of squared errors are in proportion to the errors' 0.8th power.
    """
    tiles = np.empty(len(doubts), np.int64)
    counts = np.empty(len(doubts))
    found = 0
    total = 0.0
    for tile in range(len(doubts)):
        if doubts[tile] > 0:
            tiles[found] = tile
            counts[found] = doubts[tile] ** 0.8
            total = total + counts[found]
            found = found + 1
    scale = (total / (allowed * allowed)) ** (2 / 3)
    kept = 0
    for i in range(found):
        tiles[kept] = tiles[i]
        counts[kept] = min(counts[i] * scale, 4 * rays)
        kept += counts[kept] > 1.5 * samples
    return tiles[:kept], counts[:kept]


@kernel
def _pick_rays(seen: Array, normals: Array, tiles: Array, counts: Array, frame: Array) -> tuple[Array, ...]:
    """Rays at equal steps of a tile's summed n·u: the tile's place, the ray, and the n·u it stands for.

    This is importance sampling by the cosine, with systematic resampling: sum n·u along the tile's rays into
    a CDF, and invert that at evenly spaced marks. A ray that takes several marks is listed once, with their
    sum.
    """
    size = len(tiles) * seen.shape[1]
    owners = np.empty(size, np.int64)
    rays = np.empty(size, np.int64)
    amounts = np.empty(size)
    sums = np.empty(seen.shape[1], np.float32)
    count = 0
    x = frame[2, 0]
    y = frame[2, 1]
    z = frame[2, 2]
    for i in range(len(tiles)):
        faces = seen[tiles[i]]
        last = NOTHING
        cosine = np.float32(0)
        total = np.float32(0)
        for k in range(len(sums)):
            if faces[k] != last:
                last = faces[k]
                cosine = np.float32(normals[last, 0] * x + normals[last, 1] * y + normals[last, 2] * z)
                cosine = cosine if (last != NOTHING) & (cosine > 0) else np.float32(0)
            total = total + cosine
            sums[k] = total
        steps = int(counts[i]) if total > 0 else 0
        k = -1
        for step in range(steps):
            mark = (step + 0.5) * total / steps
            if k < 0 or sums[k] < mark:
                k += 1
                while sums[k] < mark:
                    k += 1
                owners[count] = i
                rays[count] = k
                amounts[count] = 0
                count = count + 1
            amounts[count - 1] += total / steps
    return owners[:count], rays[:count], amounts[:count]
