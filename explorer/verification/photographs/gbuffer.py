"""Rough images of a mesh at any pose, in a millisecond or two, and how they change as it moves.

They steer the search for a pose, and no verdict rests on them.

This is deferred shading from a G-buffer, with a rasteriser of its own. The renderer's, in `rendering.raster`,
tests every ray of each tile that a face touches. Here most faces are far smaller than a pixel, so that one
takes 4 to 5 times as long, and a whole pose fit 1.4 times (Stanford bunny, `benchmarks.alternatives`). This
one cannot serve the renderer either: it has only a regular grid of rays, and does not clip at the camera.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import kernel, vector_kernel
from explorer.mesh.lattice import lattice_of
from explorer.mesh.mesh import Mesh
from explorer.scene.calibration import Shape
from explorer.scene.camera import Camera
from explorer.verification.photographs.shading import Shading

_NOTHING = -1
_BACK = -2


@dataclass(frozen=True, eq=False)
class GBuffer:
    """What each of `fine`×`fine` rays in each pixel meets. Arrays are (H·fine, W·fine)."""

    camera: Camera
    fine: int
    centre: Array
    """(3,): the mesh's, in the camera's frame and in radii."""
    nodes: Array
    """The nearest node of the mesh's lattice, or a negative number for no front face."""
    nearness: Array
    """One over the depth in radii, or 0."""

    @property
    def shape(self) -> Shape:
        return self.nodes.shape[0] // self.fine, self.nodes.shape[1] // self.fine

    @property
    def cover(self) -> Array:
        """(H, W): the share of each pixel in which a front face is seen."""
        height, width = self.shape
        return (self.nodes >= 0).reshape(height, self.fine, width, self.fine).mean(axis=(1, 3))

    def images(self, shading: Shading) -> Array:
        """(H, W, n): the mean radiosity in each pixel under each light."""
        return _gather(self.nodes, self.fine, shading.albedo, shading.table)

    def tints(self, shading: Shading) -> Array:
        """(H, W, 3): each pixel's mean albedo in red, green and blue, over its mean `shading.albedo`."""
        height, width = self.shape
        if shading.colours is None:
            return np.ones((height, width, 3))
        seen = self.nodes >= 0
        rows, columns = np.nonzero(seen)
        pixels = rows // self.fine * width + columns // self.fine
        nodes = self.nodes[seen]
        sums = [np.bincount(pixels, channel, height * width) for channel in shading.colours[nodes].T]
        grey = np.bincount(pixels, shading.albedo[nodes], height * width)
        return (np.array(sums) / np.where(grey > 0, grey, 1)).T.reshape(height, width, 3)

    def slopes(self, shading: Shading, weights: Array) -> Array:
        """(H, W, 6): how `images` times `weights` (n,) changes with each parameter of `PoseChange`."""
        radiosity = _mix(self.nodes, shading.albedo, shading.table, weights.astype(np.float32))
        return _slopes(radiosity, self.nearness, self.fine, self.camera.focal, self.centre)


def gbuffer_of(mesh: Mesh, camera: Camera, fine: int) -> GBuffer:
    """Faces that reach behind the camera are left out. Only `slopes` needs a centred lens."""
    centre = camera.from_file(mesh.centre) / mesh.radius
    lattice = lattice_of(mesh)
    lens = np.array([[fine, 0, fine / 2], [0, fine, fine / 2], [0, 0, 1]]) @ camera.K
    seen = mesh.points @ (lens @ camera.R).T + lens @ centre
    nodes, nearness = _draw(seen, mesh.faces, lattice.steps, lattice.firsts, *camera.shape, fine)
    return GBuffer(camera, fine, centre, nodes, nearness)


@kernel
def _draw(
    seen: Array, faces: Array, steps: Array, firsts: Array, height: int, width: int, fine: int
) -> tuple[Array, Array]:
    """The G-buffer: the node of the lattice that each ray meets, and its inverse depth.

    This is the classic z-buffer rasteriser. Each ray in a face's bounding box is tested by its barycentric
    weights, and then by inverse depth. Perspective-correct weights choose the node. The rays of a pixel are
    in an N-rooks pattern.

    `seen` is depth times (column, row, 1), in rays from the top left corner.
    """
    height = height * fine
    width = width * fine
    nodes = np.full((height, width), _NOTHING, np.int32)
    nearness = np.zeros((height, width))
    near = 1 / seen[:, 2]
    x = seen[:, 0] * near
    y = seen[:, 1] * near
    # No two rays of a pixel share a row or a column, so that a level edge moves in fine steps.
    offsets = (np.arange(max(height, width)) % fine + 0.5) / fine
    for face in range(len(faces)):
        a = faces[face, 0]
        b = faces[face, 1]
        c = faces[face, 2]
        bx = x[b] - x[a]
        by = y[b] - y[a]
        cx = x[c] - x[a]
        cy = y[c] - y[a]
        area = bx * cy - by * cx
        if area == 0 or min(seen[a, 2], seen[b, 2], seen[c, 2]) < 1e-6:
            continue
        left = max(min(x[a], x[b], x[c]), 0.0)
        right = min(max(x[a], x[b], x[c]) + 1, width)
        top = max(min(y[a], y[b], y[c]), 0.0)
        bottom = min(max(y[a], y[b], y[c]) + 1, height)
        # Fronts are brought a hair nearer, so that a sheet stored in both windings shows its front.
        scale = 1 / area
        k = steps[face]
        hair = 1 + 1e-9 * (area < 0)
        for row in range(int(min(top, height)), int(max(bottom, 0.0))):
            for column in range(int(min(left, width)), int(max(right, 0.0))):
                px = column + offsets[row] - x[a]
                py = row + offsets[column] - y[a]
                s = (px * cy - py * cx) * scale
                t = (bx * py - by * px) * scale
                if min(s, t, 1 - s - t) < -1e-9:
                    continue
                here = ((1 - s - t) * near[a] + s * near[b] + t * near[c]) * hair
                if here > nearness[row, column]:
                    j = int(k * t * near[c] / here + 0.5)
                    i = min(int(k * s * near[b] / here + 0.5), k - j)
                    node = firsts[face] + j * (k + 1) - j * (j - 1) // 2 + i
                    nodes[row, column] = node if area < 0 else _BACK
                    nearness[row, column] = here
    return nodes, nearness


@vector_kernel
def _gather(nodes: Array, fine: int, albedo: Array, table: Array) -> Array:
    """Deferred shading: look up each ray's node under every light, and box-filter the rays into pixels."""
    images = np.zeros((nodes.shape[0] // fine, nodes.shape[1] // fine, table.shape[1]), np.float32)
    for row in range(nodes.shape[0]):
        for column in range(nodes.shape[1]):
            node = nodes[row, column]
            if node >= 0:
                pixel = images[row // fine, column // fine]
                lit = table[node]
                gain = np.float32(albedo[node] / (255 * fine * fine))
                for light in range(len(lit)):
                    pixel[light] += gain * np.float32(lit[light])
    return images


@vector_kernel
def _mix(nodes: Array, albedo: Array, table: Array, weights: Array) -> Array:
    """The radiosity that each ray sees, under one mixture of the lights."""
    radiosity = np.zeros(nodes.shape)
    for row in range(nodes.shape[0]):
        for column in range(nodes.shape[1]):
            node = nodes[row, column]
            if node >= 0:
                total = np.float32(0)
                lit = table[node]
                for light in range(len(lit)):
                    total += weights[light] * np.float32(lit[light])
                radiosity[row, column] = total * albedo[node] / 255
    return radiosity


@kernel
def _slopes(radiosity: Array, nearness: Array, fine: int, focal: float, centre: Array) -> Array:
    """The Jacobian of the image with respect to the pose.

    This is the brightness constancy equation of optical flow, as in Lucas and Kanade's alignment. A matt
    point keeps its radiosity, so each step between two rays just moves with the nearer surface. The
    derivative is minus that step times the image's motion there, for three rotations, two shifts and the
    distance.
    """
    height, width = radiosity.shape
    slopes = np.zeros((height // fine, width // fine, 6))
    flow = np.empty(6)
    for axis in range(2):
        for row in range(height - axis):
            for column in range(width - 1 + axis):
                next_row = row + axis
                next_column = column + 1 - axis
                step = radiosity[next_row, next_column] - radiosity[row, column]
                if step == 0:
                    continue
                # The point, from the mesh's centre.
                near = max(nearness[row, column], nearness[next_row, next_column])
                u = (column + 0.5 - width / 2) / (fine * focal)
                v = (row + 0.5 - height / 2) / (fine * focal)
                x = u / near - centre[0]
                y = v / near - centre[1]
                z = 1 / near - centre[2]
                # Its image's speed along this axis is g · its own velocity.
                gx = 1.0 - axis
                gy = float(axis)
                gz = -(v if axis else u)
                flow[0] = y * gz - z * gy
                flow[1] = z * gx - x * gz
                flow[2] = x * gy - y * gx
                flow[3] = gx
                flow[4] = gy
                flow[5] = gx * centre[0] + gy * centre[1] + gz * centre[2]
                half = -0.5 * step * near * focal / fine
                for k in range(6):
                    slopes[row // fine, column // fine, k] += half * flow[k]
                    slopes[next_row // fine, next_column // fine, k] += half * flow[k]
    return slopes
