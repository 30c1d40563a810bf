"""What each of the camera's rays meets, by a z-buffer rasteriser, which is far quicker than tracing them.

The image is divided into square *tiles* that all hold the same pattern of rays. Positions are in tiles
from the top left corner.

The pose fit has a simpler rasteriser of its own, and `verification.photographs.gbuffer` says why.
"""

from typing import Any, NamedTuple

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.base.kernel import inner_kernel, kernel
from explorer.mesh.mesh import Mesh
from explorer.mesh.rays import LIFT
from explorer.scene.camera import Camera

NOTHING = -1
"""In place of a face, where a ray meets none or meets a back."""
# Fronts are brought this much nearer, so that a sheet stored in both windings shows its front.
_HAIR = LIFT / 4


class Pattern(NamedTuple):
    """Rays within a tile, in Z order, so that a run of them is compact."""

    columns: Array
    rows: Array
    ranks: Array
    """The rays of rank below 4ᵏ are well spread on their own."""


class Projection(NamedTuple):
    """A mesh before a camera, in the unit frame."""

    points: Array
    faces: Array
    normals: Array
    eye: Array
    rays: Array
    """(3, 3): (column, row, 1) times this is the ray at unit depth."""
    seen: Array
    """(V, 3): the vertices as depth times (column, row, 1)."""
    bounds: Array
    """(4, F): each face's first and last row of tiles, and its first and last column."""
    width: int


def pattern_of(count: int) -> Pattern:
    """The first `count` points of Sobol's sequence, for a power of 4."""
    places = range(count.bit_length() - 1)
    across = [count >> k + 1 for k in places]
    down = [count >> 1]
    while len(down) < len(across):
        down.append(down[-1] ^ down[-1] >> 1)
    bits = np.arange(count)[:, None] >> np.array(places) & 1
    # The shift centres the first 16 in their strips.
    x, y = (np.bitwise_xor.reduce(bits * row, axis=1) ^ count // 32 for row in (across, down))
    order = np.argsort(sum((x >> k & 1) << 2 * k | (y >> k & 1) << 2 * k + 1 for k in places))
    columns, rows = (((values[order] + 0.5) / count).astype(np.float32) for values in (x, y))
    return Pattern(columns, rows, order)


def projection_of(mesh: Mesh, camera: Camera, per_pixel: int) -> Projection:
    width = camera.width * per_pixel
    height = camera.height * per_pixel
    right, up, back = camera.axes
    side = camera.pixel_side / per_pixel
    rays = np.stack([side * right, -side * up, camera.sensor_rays(np.array(0.0), np.array(0.0))])
    eye = mesh.unit_from_file(np.array(camera.eye))
    inverse = np.stack([right / side - back * width / 2, -up / side - back * height / 2, -back])
    seen = np.ascontiguousarray(np.einsum("vx,kx->vk", mesh.points - eye, inverse))
    bounds = _bounds(seen, mesh.faces, width, height)
    return Projection(mesh.points, mesh.faces, mesh.normals, eye, rays, seen, bounds, width)


def _bounds(seen: Array, faces: Array, width: int, height: int) -> Array:
    """A face that reaches behind the camera could be anywhere in the image."""
    ahead = seen[:, 2] > 0
    bounds = []
    depths = np.where(ahead, np.maximum(seen[:, 2], 1e-200), 1)
    for axis, size in ((1, height), (0, width)):
        a, b, c = np.floor(np.clip(seen[:, axis] / depths, -1, size)).astype(np.int32)[faces.T]
        bounds += [
            np.maximum(np.minimum(np.minimum(a, b), c), 0),
            np.minimum(np.maximum(np.maximum(a, b), c), size - 1),
        ]
    found = np.stack(bounds)
    count = ahead[faces.T].sum(axis=0)
    found[:, count < 3] = np.array([0, height - 1, 0, width - 1])[:, None]
    found[1, count == 0] = -1
    return found


def faces_seen(projection: Projection, pattern: Pattern, band: slice) -> Array:
    """(tiles, rays): the front face that each ray meets first, in a band of whole rows of tiles."""
    top, bottom = projection.bounds[:2]
    shape = ((band.stop - band.start) * projection.width, len(pattern.ranks))
    faces = np.full(shape, NOTHING, np.int32)
    nearness = np.full(shape, -np.inf, np.float32)
    # Inverse depths are kept relative to the mesh's own, or float32 could not order them from afar.
    level = 1 / max(float(lengths(projection.eye)), 1)
    candidates = np.flatnonzero((top < band.stop) & (bottom >= band.start))
    _draw(projection, pattern, candidates, band.start, band.stop, level, faces, nearness)
    return faces


Triple = tuple[float, float, float]


@kernel
def _draw(
    projection: Projection,
    pattern: Pattern,
    candidates: Array,
    first_row: int,
    end_row: int,
    level: float,
    found: Array,
    nearness: Array,
) -> None:
    """Draw the `candidates` into `found`, and their inverse depths into `nearness`.

    This is a tiled rasteriser with edge functions, in the homogeneous form of Olano and Greer, so that a face
    which reaches behind the camera needs no clipping. Each row of tiles is narrowed to those that could be
    inside all three edges. In each of those, `_cover` tests the rays against the edges and the z-buffer,
    which holds inverse depth. Back faces are drawn too, as `NOTHING`, since they hide what is behind them.
    """
    points, faces, normals, eye, rays, seen, bounds, width = projection
    for face in candidates:
        a = faces[face, 0]
        b = faces[face, 1]
        c = faces[face, 2]
        height = 0.0
        across = 0.0
        down = 0.0
        ahead = 0.0
        for k in range(3):
            n = normals[face, k]
            height += n * (eye[k] - points[a, k])
            across = across + n * rays[0, k]
            down = down + n * rays[1, k]
            ahead = ahead + n * rays[2, k]
        if abs(height) < 2 * _HAIR:
            continue
        sign, label, scale = (-1.0, face, 1 / (_HAIR - height)) if height > 0 else (1.0, NOTHING, -1 / height)
        plane = (across * scale, down * scale, ahead * scale - level)
        one = _side(seen, a, b, sign)
        two = _side(seen, b, c, sign)
        three = _side(seen, c, a, sign)
        for row in range(max(bounds[0, face], first_row), min(bounds[1, face] + 1, end_row)):
            span = (float(bounds[2, face]), float(bounds[3, face]))
            span = _narrowed(_narrowed(_narrowed(span, one, row), two, row), three, row)
            for column in range(int(span[0]), int(np.floor(span[1])) + 1):
                tile = (row - first_row) * width + column
                _cover(
                    pattern.columns,
                    pattern.rows,
                    _local(one, column, row),
                    _local(two, column, row),
                    _local(three, column, row),
                    _local(plane, column, row),
                    label,
                    found[tile],
                    nearness[tile],
                )


@inner_kernel
def _side(seen: Array, a: int, b: int, sign: float) -> Triple:
    """The line of a side, positive inward. Its other face gets the exact opposite, so there is no gap."""
    return (
        sign * (seen[a, 1] * seen[b, 2] - seen[a, 2] * seen[b, 1]),
        sign * (seen[a, 2] * seen[b, 0] - seen[a, 0] * seen[b, 2]),
        sign * (seen[a, 0] * seen[b, 1] - seen[a, 1] * seen[b, 0]),
    )


@inner_kernel
def _narrowed(span: tuple[float, float], line: Triple, row: int) -> tuple[float, float]:
    """The columns of `span` whose tiles reach the inside of a line."""
    best = max(line[0], 0.0) + max(line[1], 0.0) + line[1] * row + line[2]
    if line[0] > 0:
        return min(max(span[0], np.ceil(-best / line[0])), 1e9), span[1]
    if line[0] < 0:
        return span[0], max(min(span[1], -best / line[0]), -1.0)
    return span if best >= 0 else (0.0, -1.0)


@inner_kernel
def _local(line: Triple, column: int, row: int) -> tuple[Any, Any, Any]:
    return np.float32(line[0]), np.float32(line[1]), np.float32(line[0] * column + line[1] * row + line[2])


@inner_kernel
def _cover(
    columns: Array,
    rows: Array,
    one: Triple,
    two: Triple,
    three: Triple,
    plane: Triple,
    label: int,
    found: Array,
    nearness: Array,
) -> None:
    """The edge tests and the depth test for all rays of one tile, in a loop that compiles to SIMD."""
    for k in range(len(columns)):
        x = columns[k]
        y = rows[k]
        near = plane[0] * x + plane[1] * y + plane[2]
        if (
            (one[0] * x + one[1] * y >= -one[2])
            & (two[0] * x + two[1] * y >= -two[2])
            & (three[0] * x + three[1] * y >= -three[2])
            & (near > nearness[k])
        ):
            found[k] = label
            nearness[k] = near


@kernel
def locate(projection: Projection, faces: Array, columns: Array, rows: Array) -> tuple[Array, Array, Array]:
    """Where rays meet their `faces`: barycentric weights, points lifted for rays to start from, and cos⁴θ.

    The weights are perspective-correct: they are the ray's three homogeneous edge functions, over their sum.
    """
    points, corners, normals, _, rays, seen, _, _ = projection
    weights = np.empty((len(faces), 3), np.float32)
    origins = np.empty((len(faces), 3), np.float32)
    falloff = np.empty(len(faces))
    for i in range(len(faces)):
        face = faces[i]
        x = columns[i]
        y = rows[i]
        a = corners[face, 0]
        b = corners[face, 1]
        c = corners[face, 2]
        ax = seen[a, 0] - x * seen[a, 2]
        ay = seen[a, 1] - y * seen[a, 2]
        bx = seen[b, 0] - x * seen[b, 2]
        by = seen[b, 1] - y * seen[b, 2]
        cx = seen[c, 0] - x * seen[c, 2]
        cy = seen[c, 1] - y * seen[c, 2]
        u = max(by * cx - bx * cy, 1e-99)
        v = max(cy * ax - cx * ay, 1e-99)
        w = max(ay * bx - ax * by, 1e-99)
        scale = 1 / (u + v + w)
        square = 0.0
        u = u * scale
        v = v * scale
        w = w * scale
        weights[i, 0] = u
        weights[i, 1] = v
        weights[i, 2] = w
        for k in range(3):
            origins[i, k] = u * points[a, k] + v * points[b, k] + w * points[c, k] + LIFT * normals[face, k]
            ray = x * rays[0, k] + y * rays[1, k] + rays[2, k]
            square += ray * ray
        falloff[i] = 1 / (square * square)
    return weights, origins, falloff
