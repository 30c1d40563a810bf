"""A bound, over each cell of lights, on the *quotient* d(c, Ĉ) / v·c for a stored cone Ĉ.

In a cell, c = L u + α y_a + e with 0 ≤ e ≤ D in each pixel. The light is Σ λ_k u_k over the corners, and
Λ = Σ λ_k is between 1 and the secant κ of the cell's radius. With *targets* T_k = L u_k + α y_a + D/2,

    c = Σ λ_k T_k − (Λ − 1)(α y_a + D/2) + (e − D/2).

So any *fits* F_k in Ĉ give d(c, Ĉ) ≤ Σ λ_k (‖T_k − F_k‖ + extra), with extra = (κ − 1) ‖α y_a + D/2‖ + ‖D/2‖,
while v·c ≥ Σ λ_k (v·L u_k + α ‖y_a‖ / κ).
"""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.base.kernel import vector_kernel
from explorer.base.parallel import chunks, each
from explorer.cones.proof.sampled_camera import SampledCamera
from explorer.shadows.skies.blocks import DOUBT, Blocks, PixelSums
from explorer.shadows.skies.chart import CHILDREN, FAN

_CELLS_AT_ONCE = 1024


class Nodes(NamedTuple):
    """Some blocks, with what their cells hand down to the children."""

    blocks: Blocks
    places: Array
    lit: Array
    """(n, 3, m): L"""
    fits: Array
    """(n, 4, m): images of Ĉ. Corner k is at the end of column k // 2 and of row k % 2."""


class Quotients(NamedTuple):
    """By cell and corner."""

    gaps: Array
    """‖T_k − F_k‖"""
    extras: Array
    floors: Array
    """The terms of the bound on v·c."""

    def take(self, cells: Array) -> "Quotients":
        return Quotients(*(array[cells] for array in self))

    @property
    def bounds(self) -> Array:
        return ((self.gaps + self.extras) / self.floors).max(axis=1)

    @property
    def misfits(self) -> Array:
        """The part of the bounds that smaller cells would not remove."""
        return (self.gaps / self.floors).max(axis=1)


def quotients_of(camera: SampledCamera, ambient: float, nodes: Nodes) -> Quotients:
    """For all children, with fits that are mixed from their parents'."""
    v = camera.ambient_image / lengths(camera.ambient_image)
    fill = ambient * camera.ambient_image
    arguments = nodes.blocks.tables, nodes.blocks.corners, nodes.places, nodes.lit, nodes.fits, fill, v
    parts = chunks(CHILDREN * len(nodes.places), _CELLS_AT_ONCE)
    sums = np.concatenate(each(lambda part: _measure(*arguments, part.start, part.stop), parts))
    secants = 1 / (1 - nodes.blocks.radii[nodes.places].reshape(-1, 1) ** 2 / 2)
    extras = (secants - 1) * np.sqrt(sums[:, 8:9]) + np.sqrt(sums[:, 9:]) + lengths(camera.rounding)
    floors = sums[:, 4:8] + max(v @ fill - v @ camera.rounding, 0) / secants
    # With next to no ambient light, rounding could be all there is.
    floors = np.where((floors > 0) & (v @ fill > v @ camera.rounding), floors, 1e-100 * extras)
    return Quotients(np.sqrt(sums[:, :4]), extras, floors)


def images_of(
    camera: SampledCamera, ambient: float, nodes: Nodes, cells: Array
) -> tuple[Array, Array, Array]:
    """L (n, 3, m), the targets (n, 4, m) and the same fits, for some of those children."""
    blocks = nodes.blocks
    fill = ambient * camera.ambient_image
    return _images(blocks.tables, blocks.corners, nodes.places, nodes.lit, nodes.fits, fill, cells)


@vector_kernel
def _measure(
    tables: PixelSums,
    corners: Array,
    places: Array,
    above: Array,
    fitted: Array,
    fill: Array,
    v: Array,
    first: int,
    end: int,
) -> Array:
    """(cells, 10): the four ‖T_k − F_k‖², the four v·L u_k, ‖α y_a + D/2‖² and ‖D/2‖².

    This is the bounding step of a branch and bound over a quadtree of lights. Each cell's images are formed
    in scratch arrays and reduced at once to these ten sums over the pixels, so that no image is stored.
    """
    size = len(fill)
    sums = np.zeros((end - first, 10))
    lit = np.empty((3, size))
    half = np.empty(size)
    targets = np.empty((4, size))
    fits = np.empty((4, size))
    for cell in range(first, end):
        _child(tables, corners, places, above, fitted, fill, cell, lit, half, targets, fits)
        for k in range(4):
            gap = 0.0
            along = 0.0
            for p in range(size):
                gap += (targets[k, p] - fits[k, p]) ** 2
                along += v[p] * (targets[k, p] - fill[p] - half[p])
            sums[cell - first, k] = gap
            sums[cell - first, 4 + k] = along
        steady = 0.0
        doubt = 0.0
        for p in range(size):
            steady = steady + (fill[p] + half[p]) ** 2
            doubt = doubt + half[p] ** 2
        sums[cell - first, 8] = steady
        sums[cell - first, 9] = doubt
    return sums


@vector_kernel
def _images(
    tables: PixelSums, corners: Array, places: Array, above: Array, fitted: Array, fill: Array, cells: Array
) -> tuple[Array, Array, Array]:
    """The images that `_measure` forms and drops, kept this time, for chosen `cells`."""
    count = len(cells)
    size = len(fill)
    lit = np.empty((count, 3, size))
    targets = np.empty((count, 4, size))
    fits = np.empty((count, 4, size))
    half = np.empty(size)
    for i in range(count):
        _child(tables, corners, places, above, fitted, fill, cells[i], lit[i], half, targets[i], fits[i])
    return lit, targets, fits


@vector_kernel
def _child(
    tables: PixelSums,
    corners: Array,
    places: Array,
    above: Array,
    fitted: Array,
    fill: Array,
    cell: int,
    lit: Array,
    half: Array,
    targets: Array,
    fits: Array,
) -> None:
    """Fill in one cell's L (`lit`), D/2 (`half`), and its four `targets` and `fits`.

    L is updated incrementally: it is the parent's, plus the samples that this split found to be lit, from a
    sparse table of pixels. The target at a corner is L times that corner's light, plus α y_a + D/2. The fit
    there is the bilinear interpolation of the parent's four fits, and so is still in the cone Ĉ.
    """
    n = cell // CHILDREN
    child = cell % CHILDREN
    for p in range(len(fill)):
        lit[0, p] = above[n, 0, p]
        lit[1, p] = above[n, 1, p]
        lit[2, p] = above[n, 2, p]
        half[p] = 0.0
    for i in range(tables.starts[places[n]], tables.starts[places[n] + 1]):
        for k in range(3):
            lit[k, tables.pixels[i]] += tables.values[i, CHILDREN * k + child]
        half[tables.pixels[i]] = tables.values[i, CHILDREN * DOUBT + child] / 2
    for k in range(4):
        column = child // FAN + k // 2
        row = child % FAN + k % 2
        light = corners[places[n], column, row]
        s = column / FAN
        t = row / FAN
        x = light[0]
        y = light[1]
        z = light[2]
        for p in range(len(fill)):
            targets[k, p] = x * lit[0, p] + y * lit[1, p] + z * lit[2, p] + fill[p] + half[p]
        a = (1 - s) * (1 - t)
        b = (1 - s) * t
        c = s * (1 - t)
        d = s * t
        for p in range(len(fill)):
            fits[k, p] = a * fitted[n, 0, p] + b * fitted[n, 1, p] + c * fitted[n, 2, p] + d * fitted[n, 3, p]
