"""The operator T, on patches of equal area whose number does not depend on the triangles.

This is the radiosity method. Form factors are estimated by Monte Carlo, with cosine-weighted rays from each
patch, and kept as a sparse matrix. The bounces are the terms of its Neumann series. The patches carry only
light that has bounced, so direct shadows keep their edges.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from explorer.base import disk_cache
from explorer.base.arrays import Array, even_spread
from explorer.base.cached import cached
from explorer.base.errors import InputError
from explorer.base.parallel import chunks, each
from explorer.base.progress import SILENT, Progress
from explorer.mesh.bvh import compact_order, order_of
from explorer.mesh.digest import shape_digest
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import spread_points
from explorer.scene.scene import Bounces
from explorer.shadows.receivers import light_frames, receivers_of
from explorer.shadows.sky import RAYS_AT_ONCE, cosine_rays, open_shares

if TYPE_CHECKING:
    from scipy.sparse import csr_array
    from scipy.spatial import KDTree


PATCHES = 16384
POINTS = 8
RAYS = 128
# How many of a patch's points are tested for shadow.
_PROBES = 2
# Patches are compact in position, normal and ν̃. The last separates hidden layers, as under an eyelid,
# from the surface just above them. A unit change of each counts as this many widths of a patch.
_NORMAL_WIDTHS = 1.5
_SKY_WIDTHS = 6.0
_SKY_LIGHTS = 128
# The series ends when its remainder, once extrapolated, is within this fraction.
_TOLERANCE = 1e-3
TRAPPED = "the series of bounces does not converge, because light is trapped between faces of albedo 1"


@dataclass(frozen=True, eq=False)
class RadiosityPatches:
    faces: Array
    """(PATCHES, POINTS)"""
    weights: Array
    """(PATCHES, POINTS, 3)"""
    traits: Array
    """(F, 4): each face's normal and ν̃, scaled to count as lengths."""
    centres: Array
    """(PATCHES, 7): each patch's mean position and traits."""

    @cached
    def tree(self) -> KDTree:
        from scipy.spatial import KDTree

        return KDTree(self.centres)

    def nearest(self, positions: Array, faces: Array, count: int = 1) -> tuple[Array, Array]:
        """Distances and patches, for `positions` in the unit frame that lie on these `faces`."""
        return self.tree.query(np.hstack([positions, self.traits[faces]]), count)

    def blend(self, mesh: Mesh, faces: Array, weights: Array, progress: Progress = SILENT) -> csr_array:
        """(N, PATCHES): weights that interpolate patch values continuously at surface points."""
        return self.blend_at(mesh.points_at(faces, weights), faces, progress)

    def blend_at(self, positions: Array, faces: Array, progress: Progress = SILENT) -> csr_array:
        """The same, for `positions` in the unit frame."""
        from scipy.sparse import csr_array

        found = each(lambda at: self.nearest(positions[at], faces[at], 7), chunks(len(faces), 8192), progress)
        distances, patches = (np.concatenate(arrays) for arrays in zip(*found, strict=True))
        shares = (1 - distances[:, :-1] / (distances[:, -1:] * 1.0001)) ** 2
        shares = (shares / shares.sum(axis=1, keepdims=True)).astype(np.float32)
        starts = np.arange(0, shares.size + 1, shares.shape[1], dtype=np.int32)
        return csr_array(
            (shares.ravel(), patches[:, :-1].ravel().astype(np.int32), starts), (len(faces), PATCHES)
        )


class PatchProbes(NamedTuple):
    """The points at which direct light is measured. Arrays are (PATCHES, probes, ...)."""

    faces: Array
    origins: Array
    """In the unit frame, where their rays start."""
    responses: Array
    """A lit probe adds its response · u to its patch's radiosity."""


def _patches(mesh: Mesh, progress: Progress) -> RadiosityPatches:
    faces, weights = spread_points(mesh, PATCHES * POINTS, order_of(mesh))
    traits = _traits(mesh, progress)
    keys = np.hstack([mesh.points_at(faces, weights), traits[faces]])
    order = compact_order(keys).reshape(PATCHES, POINTS)
    return RadiosityPatches(faces[order], weights[order], traits, keys[order].mean(axis=1))


def _traits(mesh: Mesh, progress: Progress) -> Array:
    order = order_of(mesh)
    sky = np.empty(len(mesh.faces))
    centres = receivers_of(
        mesh, mesh.ray_origins(order, np.full((len(order), 3), 1 / 3)), mesh.normals[order]
    )
    sky[order] = open_shares(centres, even_spread(_SKY_LIGHTS), progress)
    width = np.sqrt(mesh.area / PATCHES) / mesh.radius
    return width * np.column_stack([_NORMAL_WIDTHS * mesh.normals, _SKY_WIDTHS * sky])


class _Transfer(NamedTuple):
    """The patches, their form factors and their ν̃ as plain arrays, for the disk cache."""

    patches: list[Array]
    factors: list[Array]
    sky: Array


def _form_factors(mesh: Mesh, progress: Progress) -> tuple[RadiosityPatches, csr_array, Array]:
    """The patches, the share of each one's view that each other's front fills, and each one's ν̃."""
    from scipy.sparse import csr_array

    question = shape_digest(mesh), PATCHES
    found = disk_cache.kept("transfer", question, _Transfer, lambda: _transfer(mesh, progress))
    return RadiosityPatches(*found.patches), csr_array(tuple(found.factors), (PATCHES, PATCHES)), found.sky


def _transfer(mesh: Mesh, progress: Progress) -> _Transfer:
    from scipy.sparse import csr_array, vstack

    patches = _patches(mesh, progress.part(0, 0.2))

    def trace(part: slice) -> tuple[csr_array, Array]:
        faces = patches.faces[part]
        weights = patches.weights[part]
        origins = mesh.ray_origins(faces.ravel(), weights.reshape(-1, 3)).reshape(weights.shape)
        origins, directions = cosine_rays(origins, mesh.normals[faces], RAYS, part.start)
        # Light passes through a part that casts no shadow, which receives bounced light and passes none on.
        hits = mesh.rays.casting.first_hits(origins, directions)
        met = np.flatnonzero(hits.faces >= 0)
        met = met[np.einsum("ij,ij->i", mesh.normals[hits.faces[met]], directions[met]) < 0]
        seen = patches.nearest(mesh.points_at(hits.faces[met], hits.weights[met]), hits.faces[met])[1]
        places = (met // RAYS).astype(np.int32), seen.astype(np.int32)
        rows = csr_array((np.full(len(met), 1 / RAYS, np.float32), places), (len(faces), PATCHES))
        return rows, (hits.faces < 0).reshape(-1, RAYS).mean(axis=1)

    rows, sky = zip(*each(trace, chunks(PATCHES, RAYS_AT_ONCE // RAYS), progress.part(0.2, 1)), strict=True)
    factors = vstack(rows, format="csr")
    return _Transfer(
        [patches.faces, patches.weights, patches.traits, patches.centres],
        [factors.data, factors.indices, factors.indptr],
        np.concatenate(sky),
    )


class Interreflection:
    """T = diag(ρ) · `factors`. Everything here is an estimate, from rays."""

    def __init__(self, mesh: Mesh, progress: Progress = SILENT) -> None:
        self.mesh = mesh
        self.patches, self.factors, self.sky = mesh.cache.get(
            "form factors", lambda: _form_factors(mesh, progress)
        )
        faces = self.patches.faces.ravel()
        weights = self.patches.weights.reshape(-1, 3)
        self.point_albedo = mesh.albedo.at(faces, weights).reshape(PATCHES, POINTS)
        self.albedo = self.point_albedo.mean(axis=1).astype(np.float32)
        run = POINTS // _PROBES
        responses = (mesh.normals[faces] * self.point_albedo.reshape(-1, 1)).reshape(-1, run, 3).sum(axis=1)
        responses /= POINTS
        origins = mesh.ray_origins(faces[::run], weights[::run])
        self.probes = PatchProbes(
            self.patches.faces[:, ::run], origins.reshape(PATCHES, -1, 3), responses.reshape(PATCHES, -1, 3)
        )
        self._receivers = receivers_of(mesh, origins, responses)

    def direct(self, light: Array) -> Array:
        """(PATCHES,): the mean of D[u] on each patch."""
        return np.einsum(
            "nk->n", np.maximum(self._receivers.lit(light_frames(light)), 0).reshape(PATCHES, -1)
        )

    def ambient(self) -> Array:
        """(PATCHES,): the mean of ρ ν̃ / 4 on each patch."""
        return self.albedo * self.sky / 4

    def irradiance(self, emitted: Array, bounces: Bounces) -> Array:
        """(PATCHES,): what arrives by 1 to `bounces` bounces of the radiosity `emitted`."""
        if bounces == "all" and not self.converges:
            raise InputError(f"{self.mesh.name}: {TRAPPED}; lower the albedo, or give a number of bounces")
        term = self.factors @ emitted.astype(np.float32)
        total = term.copy()
        before = term
        for _ in range(20_000 if bounces == "all" else bounces - 1):
            term = self.factors @ (self.albedo * before)
            total += term
            size = float(abs(term).sum())
            if size <= 1e-7 * float(abs(total).sum()):
                break
            if bounces == "all" and (ratio := size / float(abs(before).sum())) < 1:
                # Once each term is a multiple of the last, the rest is a geometric series.
                astray = float(abs(term - ratio * before).sum()) * ratio / (1 - ratio) ** 2
                if astray <= _TOLERANCE * float(abs(total).sum()):
                    return total + term * (ratio / (1 - ratio))
            before = term
        return total

    @cached
    def converges(self) -> bool:
        """Whether light dies away: the spectral radius of T is clearly below 1."""
        survivors = np.ones(PATCHES, np.float32)
        for _ in range(500):
            survivors = self.albedo * (self.factors @ survivors)
            if survivors.max() < 0.9:
                return True
        return False

    @cached
    def norm(self) -> float:
        """‖T‖ on the patches, to hold against Lemma 5.4."""
        # Power iteration on TᵀT.
        # Equal patches make the true factors symmetric, so averaging with the transpose only removes noise.
        factors = (self.factors + self.factors.T) / 2
        vector = np.full(PATCHES, PATCHES**-0.5)
        size = 0.0
        for _ in range(100):
            vector = factors @ (self.albedo**2 * (factors @ vector))
            size = float(np.linalg.norm(vector))
            vector /= size or 1
        return size**0.5
