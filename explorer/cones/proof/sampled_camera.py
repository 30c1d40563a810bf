"""The camera as fixed samples, whose image is known for every light at once. Proofs are about this.

ȳ[u]_p = Σ g max(n·u, 0) V(u) over the samples of pixel p, with V(u) = 1 where the ray toward u is clear.
"""

from __future__ import annotations

from collections.abc import Hashable
from threading import Lock
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from explorer.base.arrays import Array, lengths, unit
from explorer.base.errors import InputError
from explorer.base.kernel import kernel
from explorer.base.parallel import chunks, each
from explorer.base.progress import SILENT, Progress
from explorer.mesh.bvh import compact_order
from explorer.mesh.mesh import Mesh
from explorer.rendering.sensor import LEAST_TILES, sensor_of
from explorer.scene.camera import Camera
from explorer.shadows.skies.blocks import ROUNDING, Blocks, PixelSums, SkySamples, lit_at, root_blocks, split
from explorer.shadows.skies.chart import CHILDREN, FRAME, cell_numbers, positions
from explorer.shadows.skies.crossings import UNKNOWN, crossings
from explorer.shadows.skies.occluders import occluders_of
from explorer.shadows.skies.skies import IN_DOUBT, skies_of

MOST_BYTES = 1.5e9
FINEST_SIDE = 32_768
"""Smaller cells would be mostly margin."""
_PIXEL_BLOCKS_AT_ONCE = 1_500_000
_MOST_TILES_A_PIXEL = 3
_TRIAL = 128
# Bytes for a sample and for a pixel, with two levels kept and with three. Scans need a little less.
_COSTS = {2: (900, 50_000), 3: (3_500, 500_000)}

_making = Lock()
_last: WeakKeyDictionary[Mesh, tuple[Hashable, SampledCamera]] = WeakKeyDictionary()


class Points(NamedTuple):
    """Samples before their skies are known. Those of one pixel follow one another."""

    points: Array
    """(N, 3) in the file's coordinates, where their rays start."""
    normals: Array
    gains: Array
    pixels: Array


def points_of(
    mesh: Mesh, camera: Camera, used: Array | None = None, progress: Progress = SILENT, coarse: bool = False
) -> Points:
    """The renderer's first samples, in the pixels that are `used` (H, W); if `coarse`, one tile's a pixel."""
    tiles = 1 if coarse else min(LEAST_TILES, _MOST_TILES_A_PIXEL * max(camera.shape))
    sensor = sensor_of(mesh, camera, progress, tiles)
    normals = sensor.normals.swapaxes(1, 2).reshape(-1, 3).astype(float)
    albedo = mesh.albedo.at(sensor.faces.ravel(), sensor.weights.reshape(-1, 3))
    gains = sensor.gains.ravel() * albedo * lengths(normals)
    pixels = sensor.pixels.repeat(sensor.gains.shape[1])
    kept = np.flatnonzero((gains > 0) & (True if used is None else np.ravel(used)[pixels] != 0))
    if not len(kept):
        raise InputError(f"{mesh.name}: none of the pixels in use shows the object")
    points = sensor.origins.reshape(-1, 3).astype(float)
    # Neighbours share nearly all of their arcs.
    _, first, owners = np.unique(pixels[kept], return_index=True, return_inverse=True)
    kept = kept[np.argsort(np.argsort(compact_order(points[kept[first]]))[owners], kind="stable")]
    return Points(mesh.file_from_unit(points[kept]), unit(normals[kept]), gains[kept], pixels[kept])


class SampledCamera:
    """Images here hold only the pixels `seen`, in that order. Safe to use from many threads."""

    def __init__(self, mesh: Mesh, points: Points, progress: Progress = SILENT) -> None:
        self._occluders = occluders_of(mesh)
        self._centre = mesh.centre
        self._radius = mesh.radius
        new = np.r_[True, points.pixels[1:] != points.pixels[:-1]]
        self.seen: Array = points.pixels[new]
        depth = _depth_that_fits(mesh, points, len(self.seen), progress.part(0, 0))
        skies = skies_of(
            mesh, points.points, points.normals, progress.part(0, 0.6, "Tracing each sample's sky")
        )
        gains = np.array(points.gains, float)
        pixels = (np.cumsum(new) - 1).astype(np.int32)
        self.samples = SkySamples(skies, gains[:, None] * skies.normals @ FRAME.T, gains, pixels)
        self.points = Points(skies.points, skies.normals, gains, np.array(points.pixels))
        # Proofs hold for whatever y_a is, so a sky that could not be found may count as half open.
        open_shares = np.where(skies.floors == IN_DOUBT, 0.5, skies.visibility())
        self.ambient_image: Array = np.bincount(pixels, gains * open_shares / 4)
        """y_a, the mean of ȳ[u] over all lights."""
        self.rounding: Array = ROUNDING * np.bincount(pixels, gains)
        """The most by which a pixel that is found through the tables can be off."""
        sorting = progress.part(0.6, 1, "Dividing the sphere of lights")
        self.levels = [root_blocks(self.samples, sorting.part(0, 0.15))]
        """The blocks that are kept. At each level they cover the sphere, in the order of `cell_numbers`."""
        for start, end in ((0.15, 0.4), (0.4, 1))[: depth - 1]:
            cells = np.divmod(np.arange(CHILDREN * len(self.levels[-1].radii)), CHILDREN)
            self.levels.append(split(self.samples, self.levels[-1], *cells, sorting.part(start, end)))

    def split(self, blocks: Blocks, nodes: Array, which: Array) -> tuple[Blocks, Array]:
        """Blocks that hold child `which[i]` of each block `nodes[i]`, and its place among them."""
        for level, below in zip(self.levels, self.levels[1:], strict=False):
            if blocks is level:
                return below, CHILDREN * nodes + which
        return split(self.samples, blocks, nodes, which), np.arange(len(nodes))

    def batch_after(self, blocks: Blocks) -> int:
        """How many of their children to `split` at once: all, if their blocks are kept."""
        kept = blocks.cells.side < self.levels[-1].cells.side
        return CHILDREN * len(blocks.radii) if kept else max(_PIXEL_BLOCKS_AT_ONCE // len(self.seen), 1)

    def images(self, lights: Array, progress: Progress = SILENT) -> tuple[Array, Array]:
        """ȳ[u] (n, seen) for unit `lights` (n, 3), and a bound (n,) on the norm of each one's error."""
        parts = each(lambda part: self._images(lights[part]), chunks(len(lights), 64), progress)
        none = np.zeros((0, len(self.seen))), np.zeros(0)
        images, errors = (np.concatenate(arrays) for arrays in zip(none, *parts, strict=True))
        return images, errors

    def _images(self, lights: Array) -> tuple[Array, Array]:
        images = np.zeros((len(lights), len(self.seen)))
        along = lights @ FRAME.T
        cells = cell_numbers(lights, len(self.levels))
        for above, level in enumerate(reversed(self.levels)):
            _add_lit(level.tables, cells // CHILDREN**above, along, images)
        samples = self.samples
        rows, left = lit_at(samples, self.levels[-1].doubts, cells, positions(lights), along, images).T
        # A ray settles a light that is on the very outline. What even that leaves open counts half.
        origins = (samples.skies.points[left] - self._centre) / self._radius @ FRAME.T
        counts = crossings(self._occluders, origins, along[rows])
        values = np.einsum("nk,nk->n", samples.responses[left], along[rows])
        halves = np.where(counts == UNKNOWN, values / 2, 0)
        np.add.at(images, (rows, samples.pixels[left]), values * (counts == 0) + halves)
        return np.maximum(images, 0), np.bincount(rows, halves, len(lights)) + lengths(self.rounding)


def sampled_camera_of(
    mesh: Mesh, camera: Camera, used: Array | None = None, progress: Progress = SILENT, coarse: bool = False
) -> SampledCamera:
    """The last one is kept while its mesh lives, since it serves every α and every image."""
    key = camera, coarse, None if used is None else np.packbits(used != 0).tobytes()
    while not _making.acquire(timeout=0.05):
        progress.check()
    try:
        if _last.get(mesh, (None,))[0] != key:
            _check_pixels(mesh, camera, used)
            _last.clear()
            _last[mesh] = (
                key,
                SampledCamera(mesh, points_of(mesh, camera, used, progress.part(0, 0), coarse), progress),
            )
        return _last[mesh][1]
    finally:
        _making.release()


def _check_pixels(mesh: Mesh, camera: Camera, used: Array | None) -> None:
    """Even to find the samples of a huge image takes long, so a small copy tells how much of it is seen."""
    count = camera.width * camera.height
    least = min(table for _, table in _COSTS.values())
    if used is None and count * least > MOST_BYTES:
        height, width = (max(round(side * 40 / max(camera.shape)), 1) for side in camera.shape)
        small = camera.resized((width, height))
        _check_need(
            mesh, len(np.unique(points_of(mesh, small).pixels)) / np.prod(small.shape) * count * least
        )


def _check_need(mesh: Mesh, need: float) -> None:
    if need > MOST_BYTES:
        raise InputError(
            f"{mesh.name}: a proof at this size would need {need / 1e9:,.1f} GB of memory or more, "
            f"and the limit is {MOST_BYTES / 1e9:g} GB; choose a smaller size"
        )


def _depth_that_fits(mesh: Mesh, points: Points, pixels: int, progress: Progress) -> int:
    """How many levels of blocks to keep. The size of the skies is told from a few of them."""
    count = len(points.gains)
    trial = slice(None, None, -(-count // _TRIAL))
    skies = skies_of(mesh, points.points[trial], points.normals[trial], progress)
    outlines = skies.pieces.nbytes / len(skies.points)
    needs = {depth: count * (outlines + each) + pixels * table for depth, (each, table) in _COSTS.items()}
    _check_need(mesh, min(needs.values()))
    return max(depth for depth, need in needs.items() if need <= MOST_BYTES)


@kernel
def _add_lit(tables: PixelSums, cells: Array, lights: Array, images: Array) -> None:
    """Add to each light's image the samples that one level found to be lit throughout the light's cell.

    It is a sparse product: a block's table lists only the pixels that it has samples in, as a row of a CSR
    matrix does, and each entry's response is multiplied by the light.
    """
    for n in range(len(cells)):
        node, child = divmod(cells[n], CHILDREN)
        for i in range(tables.starts[node], tables.starts[node + 1]):
            for k in range(3):
                images[n, tables.pixels[i]] += tables.values[i, CHILDREN * k + child] * lights[n, k]
