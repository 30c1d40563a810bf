"""Direct light in the image, P D[u], with rays spent only near the edges of shadows.

Shading is summed over every sample. Each tile sends one ray to the light. Tiles that disagree with a
neighbour send one from each sample, and the refinement follows the shadow's edge from tile to tile.
"""

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import inner_kernel, kernel, vector_kernel
from explorer.imaging.sensor import Sensor
from explorer.mesh.mesh import Mesh

# What is known of a tile under a light.
_UNLIT, _CLEAR, _BLOCKED, _REFINED = 0, 1, 2, 3


class DirectLight:
    def __init__(self, mesh: Mesh, sensor: Sensor) -> None:
        self._rays, self._sensor = mesh.rays, sensor
        albedo = mesh.albedo.at(sensor.faces.ravel(), sensor.weights.reshape(-1, 3))
        self.gains = sensor.gains * albedo.reshape(sensor.gains.shape)
        """(tiles, samples): what a unit of irradiance at the sample adds to its pixel."""
        responses = mesh.normals[sensor.faces] * (self.gains / sensor.camera.white)[..., None]
        self._responses = np.array(responses.transpose(0, 2, 1), np.float32, order="C")
        column, row = sensor.offsets.T
        self._near_side = np.stack([column < 0.3, column > 0.7, row < 0.3, row > 0.7], axis=1)

    def images(self, lights: Array) -> Array:
        """(n, H·W). Lights that are close together are traced faster."""
        sensor, responses, lights = self._sensor, self._responses, np.array(lights, np.float32, order="C")
        values = _shade(responses, lights)
        pairs, origins, directions = _first_rays(values, responses, sensor.origins, lights)
        states, pairs = _first_states(
            values, pairs, self._rays.blocked(origins, directions), sensor.neighbours
        )
        while len(pairs):
            blocked = self._rays.blocked(*_all_rays(pairs, responses, sensor.origins, lights))
            pairs = _refine(
                values, states, pairs, blocked, responses, lights, sensor.neighbours, self._near_side
            )
        return _expose(values, states, sensor.pixels, *sensor.camera.shape, sensor.camera.white)


@vector_kernel
def _shade(responses: Array, lights: Array) -> Array:
    """(tiles, n): each tile's value if nothing cast a shadow."""
    values = np.empty((len(responses), len(lights)), np.float32)
    for tile in range(len(responses)):
        for light in range(len(lights)):
            x, y, z, total = lights[light, 0], lights[light, 1], lights[light, 2], np.float32(0)
            for k in range(responses.shape[2]):
                value = responses[tile, 0, k] * x + responses[tile, 1, k] * y + responses[tile, 2, k] * z
                total += value if value > 0 else np.float32(0)
            values[tile, light] = total
    return values


@inner_kernel
def _value(responses: Array, lights: Array, tile: int, light: int, k: int) -> float:
    x, y, z = lights[light, 0], lights[light, 1], lights[light, 2]
    return responses[tile, 0, k] * x + responses[tile, 1, k] * y + responses[tile, 2, k] * z


@kernel
def _first_rays(values: Array, responses: Array, points: Array, lights: Array) -> tuple[Array, Array, Array]:
    """A ray for each lit tile, from the most central of its samples that are fairly bright."""
    pairs = np.empty((values.size, 2), np.int32)
    origins, directions = np.empty((values.size, 3), np.float32), np.empty((values.size, 3), np.float32)
    count, samples = 0, responses.shape[2]
    for tile in range(len(values)):
        for light in range(len(lights)):
            if values[tile, light] > 0:
                k = 0
                while (
                    k + 1 < samples
                    and _value(responses, lights, tile, light, k) * samples < 0.7 * values[tile, light]
                ):
                    k += 1
                pairs[count, 0], pairs[count, 1] = tile, light
                for axis in range(3):
                    origins[count, axis], directions[count, axis] = points[tile, k, axis], lights[light, axis]
                count += 1
    return pairs[:count], origins[:count], directions[:count]


@kernel
def _first_states(values: Array, pairs: Array, blocked: Array, neighbours: Array) -> tuple[Array, Array]:
    """The state of every tile, and the tiles to refine."""
    states = np.zeros(values.shape, np.uint8)
    for i in range(len(pairs)):
        states[pairs[i, 0], pairs[i, 1]] = _BLOCKED if blocked[i] else _CLEAR
    count = 0
    for i in range(len(pairs)):
        tile, light = pairs[i, 0], pairs[i, 1]
        differs = False
        for side in range(4):
            other = neighbours[tile, side]
            differs |= other >= 0 and states[other, light] + states[tile, light] == _CLEAR + _BLOCKED
        pairs[count, 0], pairs[count, 1] = tile, light
        count += differs
    for i in range(count):
        states[pairs[i, 0], pairs[i, 1]] = _REFINED
    return states, pairs[:count]


@kernel
def _all_rays(pairs: Array, responses: Array, points: Array, lights: Array) -> tuple[Array, Array]:
    origins = np.empty((len(pairs) * responses.shape[2], 3), np.float32)
    directions, count = np.empty_like(origins), 0
    for i in range(len(pairs)):
        tile, light = pairs[i, 0], pairs[i, 1]
        for k in range(responses.shape[2]):
            for axis in range(3):
                origins[count, axis], directions[count, axis] = points[tile, k, axis], lights[light, axis]
            count += _value(responses, lights, tile, light, k) > 0
    return origins[:count], directions[:count]


@kernel
def _refine(
    values: Array, states: Array, pairs: Array, blocked: Array, responses: Array, lights: Array,
    neighbours: Array, near_side: Array,
) -> Array:  # fmt: skip
    """Sum the refined tiles, and return their neighbours into which a shadow's edge seems to run on."""
    following = np.empty((4 * len(pairs), 2), np.int32)
    ray = count = 0
    for i in range(len(pairs)):
        tile, light = pairs[i, 0], pairs[i, 1]
        total, seen = 0.0, 0  # Two bits a side: whether a clear and a blocked sample lie near it.
        for k in range(responses.shape[2]):
            value = _value(responses, lights, tile, light, k)
            if value > 0:
                total += 0.0 if blocked[ray] else value
                for side in range(4):
                    seen |= near_side[k, side] * (_BLOCKED if blocked[ray] else _CLEAR) << 2 * side
                ray += 1
        values[tile, light] = total
        for side in range(4):
            other = neighbours[tile, side]
            if other >= 0 and states[other, light] != _UNLIT and seen >> 2 * side & 3 & ~states[other, light]:
                states[other, light], following[count, 0], following[count, 1] = _REFINED, other, light
                count += 1
    return following[:count]


@kernel
def _expose(values: Array, states: Array, pixels: Array, height: int, width: int, white: float) -> Array:
    images = np.zeros((values.shape[1], height * width))
    for light in range(values.shape[1]):
        for tile in range(len(values)):
            images[light, pixels[tile]] += white * values[tile, light] * (states[tile, light] != _BLOCKED)
    return images
