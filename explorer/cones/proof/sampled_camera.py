"""The camera as fixed samples, whose image is known for every light at once. Proofs are about this.

ȳ[u]_p = Σ g max(n·u, 0) V(u) over the samples of pixel p, with V(u) = 1 where the ray toward u is clear.
"""

from __future__ import annotations

from collections.abc import Hashable
from threading import Lock
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from explorer.base import disk_cache
from explorer.base.arrays import Array, lengths, unit
from explorer.base.cached import Cache
from explorer.base.errors import InputError
from explorer.base.kernel import kernel
from explorer.base.parallel import chunks, each
from explorer.base.progress import SILENT, Progress
from explorer.cones.proof.memory import CAMERA_BUDGET, Budget, check_fits
from explorer.cones.proof.proof import Points
from explorer.mesh.bvh import compact_order
from explorer.mesh.digest import shape_digest
from explorer.mesh.mesh import Mesh
from explorer.rendering.sensor import LEAST_TILES, sensor_of
from explorer.scene.camera import Camera
from explorer.shadows.skies.blocks import (
    ROUNDING,
    Blocks,
    PixelSums,
    SkySamples,
    lit_at,
    root_blocks,
    samples_in_doubt,
    split,
)
from explorer.shadows.skies.chart import CHILDREN, FRAME, cell_numbers, positions
from explorer.shadows.skies.crossings import UNKNOWN, crossings
from explorer.shadows.skies.occluders import occluders_of
from explorer.shadows.skies.skies import IN_DOUBT, skies_of

FINEST_SIDE = 32_768
"""Smaller cells would be mostly margin."""
_PIXEL_BLOCKS_AT_ONCE = 1_500_000
_MOST_TILES_A_PIXEL = 3
# Under this, float32 loses digits, so its rounding is no longer a share of the number.
_UNDERFLOW = 1e-37

_making = Lock()
_last: WeakKeyDictionary[Mesh, tuple[Hashable, SampledCamera]] = WeakKeyDictionary()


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
    return Points(
        mesh.file_from_unit(points[kept]),
        unit(normals[kept]),
        gains[kept],
        pixels[kept],
        sensor.faces.ravel()[kept],
        _bounce_gains(sensor.gains * albedo.reshape(sensor.gains.shape))[kept]
        if tiles == LEAST_TILES
        else None,
    )


def _bounce_gains(gains: Array) -> Array:
    """(N,) from the renderer's own gains (tiles, samples), for light that has bounced.

    The renderer gathers that light at the largest sample of each half tile alone. Under a light from behind,
    that can be 3° from gathering it at every sample, which is nearer to real light. Halfway between the two,
    the images of both are within the default τ.
    """
    halves = gains.reshape(-1, max(gains.shape[1] // 2, 1)).astype(float)
    lumped = np.zeros_like(halves)
    lumped[np.arange(len(halves)), halves.argmax(axis=1)] = halves.sum(axis=1)
    return ((halves + lumped) / 2).ravel()


class _Traced(NamedTuple):
    """All of a sampled camera that takes long to make."""

    samples: SkySamples
    ambient_image: Array
    levels: list[Blocks]


def _trace(mesh: Mesh, points: Points, pixels: Array, budget: Budget, progress: Progress) -> _Traced:
    """`pixels` numbers each sample's pixel among those that are seen."""
    check_fits(mesh, points.points, points.normals, int(pixels[-1]) + 1, budget, progress.part(0, 0))
    skies = skies_of(mesh, points.points, points.normals, progress.part(0, 0.85, "Tracing each sample's sky"))
    if not np.isfinite(skies.pieces).all():
        raise InputError(f"{mesh.name}: some skies are not finite numbers, so nothing can be proved")
    gains = np.array(points.gains, float)
    samples = SkySamples(skies, gains[:, None] * skies.normals @ FRAME.T, gains, pixels)
    # Proofs hold for whatever y_a is, so a sky that could not be found may count as half open.
    open_shares = np.where(skies.floors == IN_DOUBT, 0.5, skies.visibility())
    # Finer blocks are made as proofs need them: a whole third level would triple the memory.
    sorting = progress.part(0.85, 1, "Dividing the sphere of lights")
    roots = root_blocks(samples, sorting.part(0, 0.35))
    cells = np.divmod(np.arange(CHILDREN * len(roots.radii)), CHILDREN)
    levels = [roots, split(samples, roots, *cells, sorting.part(0.35, 1))]
    return _Traced(samples, np.bincount(pixels, gains * open_shares / 4), levels)


class SampledCamera:
    """Images here hold only the pixels `seen`, in that order. Safe to use from many threads."""

    def __init__(
        self, mesh: Mesh, points: Points, progress: Progress = SILENT, budget: Budget = CAMERA_BUDGET
    ) -> None:
        # The kernels compare and take maxima, which would drop a NaN in silence.
        if not all(np.isfinite(array).all() for array in (points.points, points.normals, points.gains)):
            raise InputError(f"{mesh.name}: some samples are not finite numbers, so nothing can be proved")
        self.cache = Cache()
        self._occluders = occluders_of(mesh)
        self._centre = mesh.centre
        self._radius = mesh.radius
        new = np.r_[True, points.pixels[1:] != points.pixels[:-1]]
        self.seen: Array = points.pixels[new]
        pixels = (np.cumsum(new) - 1).astype(np.int32)
        gains = np.array(points.gains, float)
        question = shape_digest(mesh), points.points, points.normals, gains, pixels, budget
        traced = disk_cache.kept(
            "skies", question, _Traced, lambda: _trace(mesh, points, pixels, budget, progress)
        )
        self.samples = traced.samples
        skies = self.samples.skies
        self.points = points._replace(points=skies.points, normals=skies.normals, gains=gains)
        self.ambient_image: Array = traced.ambient_image
        """y_a, the mean of ȳ[u] over all lights."""
        self.rounding: Array = ROUNDING * np.bincount(pixels, gains) + _UNDERFLOW
        """The most by which a pixel that is found through the tables can be off."""
        self.levels = traced.levels
        """The blocks that are kept. At each level they cover the sphere, in the order of `cell_numbers`."""

    def split(self, blocks: Blocks, nodes: Array, which: Array) -> tuple[Blocks, Array]:
        """Blocks that hold child `which[i]` of each block `nodes[i]`, and its place among them."""
        for level, below in zip(self.levels, self.levels[1:], strict=False):
            if blocks is level:
                return below, CHILDREN * nodes + which
        return split(self.samples, blocks, nodes, which), np.arange(len(nodes))

    def work_to_split(self, blocks: Blocks, nodes: Array, which: Array) -> int:
        """How many samples that `split` has to classify: none, if its blocks are kept."""
        kept = blocks.cells.side < self.levels[-1].cells.side
        return 0 if kept else samples_in_doubt(self.samples, blocks, nodes, which)

    def batch_after(self, blocks: Blocks) -> int:
        """How many of their children to `split` at once: all, if their blocks are kept."""
        kept = blocks.cells.side < self.levels[-1].cells.side
        return CHILDREN * len(blocks.radii) if kept else max(_PIXEL_BLOCKS_AT_ONCE // len(self.seen), 1)

    def images(self, lights: Array, progress: Progress = SILENT) -> tuple[Array, Array]:
        """ȳ[u] (n, seen) for unit `lights` (n, 3), and a bound (n,) on the norm of each one's error."""
        images, unsettled = self.images_and_doubts(lights, progress)
        return images, unsettled + lengths(self.rounding)

    def images_and_doubts(self, lights: Array, progress: Progress = SILENT) -> tuple[Array, Array]:
        """The same images, and the most (n,) by which their pixels together are off, beyond `rounding`."""
        parts = each(lambda part: self._images(lights[part]), chunks(len(lights), 64), progress)
        none = np.zeros((0, len(self.seen))), np.zeros(0)
        images, doubts = (np.concatenate(arrays) for arrays in zip(none, *parts, strict=True))
        return images, doubts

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
        return np.maximum(images, 0), np.bincount(rows, halves, len(lights))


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
    least = CAMERA_BUDGET.pixel_bytes
    if used is None and count * least > CAMERA_BUDGET.limit:
        height, width = (max(round(side * 40 / max(camera.shape)), 1) for side in camera.shape)
        small = camera.resized((width, height))
        share_seen = len(np.unique(points_of(mesh, small).pixels)) / np.prod(small.shape)
        CAMERA_BUDGET.check(mesh, share_seen * count * least)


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
