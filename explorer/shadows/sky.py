"""Rays toward the sky of surface points, and from them the pointwise visibility ν̃."""

import numpy as np

from explorer.base.arrays import Array, tangents
from explorer.base.kernel import kernel
from explorer.base.parallel import chunks, each, stream
from explorer.base.progress import SILENT, Progress
from explorer.mesh.mesh import Mesh
from explorer.shadows.receivers import Receivers, light_frames

GOLDEN = (5**0.5 - 1) / 2
RAYS_AT_ONCE = 1 << 16


def cosine_rays(origins: Array, normals: Array, count: int, seed: int) -> tuple[Array, Array]:
    """Origins and directions, each (N·count, 3), of cosine-weighted rays.

    `origins` and `normals` are (N, K, 3): the K points of a group take turns along one Fibonacci
    lattice. Each group shifts its lattice at random, which makes every estimate unbiased.
    """
    normals = normals.astype(np.float64)
    frames = np.stack([*tangents(normals), normals], axis=2).astype(np.float32, order="C")
    shifts = np.random.default_rng(seed).random((len(origins), 2))
    return _cosine_rays(np.array(origins, np.float32, order="C"), frames, count, shifts)


@kernel
def _cosine_rays(points: Array, frames: Array, count: int, shifts: Array) -> tuple[Array, Array]:
    """Cosine-weighted sampling of the hemisphere by Malley's method.

    Points of a Fibonacci spiral cover the unit disc evenly, and are lifted onto the hemisphere. The shift of
    each group is a Cranley-Patterson rotation.
    """
    origins = np.empty((len(points) * count, 3), np.float32)
    directions = np.empty_like(origins)
    step_x = np.cos(2 * np.pi * GOLDEN)
    step_y = np.sin(2 * np.pi * GOLDEN)
    for group in range(len(points)):
        x = np.cos(2 * np.pi * shifts[group, 0])
        y = np.sin(2 * np.pi * shifts[group, 0])
        member = 0
        for i in range(count):
            # Even steps in the area of the unit disc, lifted onto the hemisphere.
            share = (i + shifts[group, 1]) / count
            across = np.sqrt(share)
            up = np.sqrt(1 - share)
            for k in range(3):
                origins[group * count + i, k] = points[group, member, k]
                aside = x * frames[group, member, 0, k] + y * frames[group, member, 1, k]
                directions[group * count + i, k] = across * aside + up * frames[group, member, 2, k]
            # Turn by the golden angle.
            x, y = x * step_x - y * step_y, x * step_y + y * step_x
            member = member + 1 if member + 1 < points.shape[1] else 0
    return origins, directions


def open_shares(receivers: Receivers, lights: Array, progress: Progress = SILENT) -> Array:
    """(N,): ν̃ at many points, as the share of evenly spread `lights` that reaches each, weighted by n·u."""
    if not receivers.casters.are_sheets:
        return _open_shares(receivers, lights, progress)
    # In foliage, the samples of one pixel lie on leaves that are far apart, and would make poor packets.
    regrouped, order = receivers.regrouped()
    shares = np.empty(len(order))
    shares[order] = _open_shares(regrouped, lights, progress)
    return shares


def _open_shares(receivers: Receivers, lights: Array, progress: Progress) -> Array:
    def add_up(frames: Array) -> Array:
        sums = np.zeros((2, len(receivers.inside)), np.float32)
        for frame in frames:
            progress.check()
            _add(receivers.lit(frame), sums)
        return sums

    frames = light_frames(lights)
    totals = np.zeros((2, len(receivers.inside)), np.float32)
    for sums in stream(add_up, [frames[part] for part in chunks(len(frames), 16)], progress):
        totals += sums
    return totals[0].astype(float) / np.where(totals[1] > 0, totals[1], 1)


@kernel
def _add(values: Array, sums: Array) -> None:
    for i in range(len(values)):
        sums[0, i] += values[i] if values[i] > 0 else np.float32(0)
        sums[1, i] += abs(values[i])


def visibility_at(
    mesh: Mesh, faces: Array, weights: Array, count: int = 16384, progress: Progress = SILENT, seed: int = 0
) -> Array:
    """(N,): ν̃ at surface points, estimated from `count` rays each. The default errs by under 0.002."""
    origins = inner_origins(mesh, faces, weights)[:, None]
    normals = mesh.normals[faces][:, None]

    def trace(part: slice) -> Array:
        rays = cosine_rays(origins[part], normals[part], count, seed << 32 | part.start)
        return 1 - mesh.rays.blocked(*rays).reshape(-1, count).mean(axis=1)

    return np.concatenate([[], *each(trace, chunks(len(faces), max(RAYS_AT_ONCE // count, 1)), progress)])


def inner_origins(mesh: Mesh, faces: Array, weights: Array) -> Array:
    """ν̃ jumps at an edge, so its rays start a little inside the face."""
    return mesh.ray_origins(faces, weights + 3e-4 * (1 / 3 - weights))
