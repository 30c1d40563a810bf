"""Interreflection for proofs, by the adjoint method.

With bounces, ȳ[u] = P d(u) + B e(u). The first term is the sampled camera's. In the second, e(u) is the
direct light on the patches, measured at fixed points called *probes*, and B is the `Transport`. So

    w·ȳ[u] = w·P d(u) + (Bᵀw)·e(u)

for any image w. The probes are thus a second sampled camera, with patches for pixels and Bᵀw in place of w,
and a bound over a cell of lights is the sum of the two cameras' bounds.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from explorer.base.arrays import Array, lengths, unit
from explorer.base.cached import cached
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.proof.memory import PROBE_BUDGET, check_fits
from explorer.cones.proof.proof import BounceTables, Points
from explorer.cones.proof.sampled_camera import SampledCamera
from explorer.cones.proof.transport import Transport, truncated
from explorer.mesh.bvh import order_of
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import spread_points
from explorer.rendering.interreflection import PATCHES, Interreflection
from explorer.scene.scene import Bounces

# The patches that send the most light to the pixels keep both of the renderer's probes, and the rest get one.
_PAIRED_PATCHES = 2048
_BOUNCES_TO_RANK = 3
# What the end of the series may cost, as a share of the image of a unit irradiance. It is like the rounding.
_TRUNCATION = 1e-6


class PatchModel(NamedTuple):
    """What serves every number of bounces. The matrices are those of `Transport`."""

    gather: csr_array
    form_factors: csr_array
    albedo: Array
    probes: SampledCamera


class SampledBounces:
    """B e(u) in a sampled camera's seen pixels. Safe to use from many threads."""

    def __init__(self, model: PatchModel, bounces: Bounces, pixels: Array) -> None:
        self._pixels = pixels
        self.probes = model.probes
        brightest = np.bincount(self.probes.points.pixels, self.probes.points.gains, len(model.albedo))
        allowed = _TRUNCATION * float(lengths(model.gather.sum(axis=1)))
        self.transport, remainder = truncated(
            model.gather, model.form_factors, model.albedo, bounces, brightest, allowed
        )
        ambient_image, rounding = self._carried(np.stack([self.probes.ambient_image, self.probes.rounding]))
        self.ambient_image: Array = ambient_image
        self.rounding: Array = rounding + remainder
        """The most by which a pixel can be off, through the probes' tables and the end of the series."""
        self._largest_column = float(self.probe_weights(np.ones((1, len(remainder)))).max())

    def images(self, lights: Array, progress: Progress = SILENT) -> tuple[Array, Array]:
        """B e(u) (n, seen) for unit `lights` (n, 3), and a bound (n,) on the norm of each one's error."""
        emitted, unsettled = self.probes.images_and_doubts(lights, progress)
        return self._carried(emitted), self._largest_column * unsettled + lengths(self.rounding)

    def probe_weights(self, images: Array) -> Array:
        """Bᵀw (n, the probes' seen patches) for `images` w (n, seen)."""
        return self.transport.adjoint(images.T)[self.probes.seen].T

    @cached
    def tables(self) -> BounceTables:
        """All proofs share them."""
        gather = self.transport.gather.tocoo()
        factors = self.transport.form_factors.tocoo()
        probes = self.probes.points
        return BounceTables(
            probes.points,
            probes.normals,
            probes.gains,
            probes.pixels,
            self.transport.albedo,
            factors.data,
            np.stack([factors.row, factors.col]),
            gather.data,
            np.stack([self._pixels[gather.row], gather.col]),
        )

    def _carried(self, emitted: Array) -> Array:
        on_patches = np.zeros((len(self.transport.albedo), len(emitted)))
        on_patches[self.probes.seen] = emitted.T
        return self.transport.forward(on_patches).T


def sampled_bounces_of(
    mesh: Mesh, camera: SampledCamera, bounces: Bounces, progress: Progress = SILENT
) -> SampledBounces | None:
    """None if no bounced light can reach the camera's pixels. The probes are kept with the camera."""
    model = camera.cache.get("patch model", lambda: _patch_model(mesh, camera, progress))
    if model is None:
        return None
    try:
        return camera.cache.get(
            ("bounced light", bounces), lambda: SampledBounces(model, bounces, camera.seen)
        )
    except InputError as error:
        raise InputError(f"{mesh.name}: {error}") from error


def check_probes_fit(mesh: Mesh, progress: Progress = SILENT) -> None:
    """Refuse, before any long work, a mesh whose probes would need too much memory."""

    def trial() -> None:
        faces, weights = spread_points(mesh, PATCHES + _PAIRED_PATCHES, order_of(mesh))
        points = mesh.file_from_unit(mesh.ray_origins(faces, weights).astype(float))
        check_fits(mesh, points, mesh.normals[faces], PATCHES, PROBE_BUDGET, progress)

    mesh.cache.get("probes fit", trial)


def _patch_model(mesh: Mesh, camera: SampledCamera, progress: Progress) -> PatchModel | None:
    """The renderer's own patches and form factors, so that its images are in the cone."""
    light = Interreflection(mesh, progress.part(0, 0.15, "Finding how light bounces"))
    gather = _gather(light, camera, progress.part(0.15, 0.2))
    form_factors = _rows_in_view(light.factors.astype(float), gather)
    albedo = light.albedo.astype(float)
    importance = Transport(gather, form_factors, albedo, _BOUNCES_TO_RANK).adjoint(
        np.ones((gather.shape[0], 1))
    )
    probes = _probes(light, form_factors.sum(axis=0) > 0, importance[:, 0] * albedo)
    if not len(probes.gains):
        return None
    return PatchModel(
        gather, form_factors, albedo, SampledCamera(mesh, probes, progress.part(0.2, 1), PROBE_BUDGET)
    )


def _gather(light: Interreflection, camera: SampledCamera, progress: Progress) -> csr_array:
    """G: each sample takes the irradiance of the patches around it, and adds it to its pixel."""
    points = camera.points
    blend = light.patches.blend_at(light.mesh.unit_from_file(points.points), points.faces, progress)
    gains = points.gains if points.bounce_gains is None else points.bounce_gains
    exposure = csr_array((gains, (camera.samples.pixels, np.arange(len(gains)))))
    return exposure @ blend


def _rows_in_view(form_factors: csr_array, gather: csr_array) -> csr_array:
    """Without the rows of patches whose light never reaches a pixel, such as those of a closed cavity."""
    in_view = gather.sum(axis=0) > 0
    while (further := (form_factors.T @ in_view > 0) & ~in_view).any():
        in_view |= further
    kept = csr_array(diags_array(in_view.astype(float)) @ form_factors)
    kept.eliminate_zeros()
    return kept


def _probes(light: Interreflection, needed: Array, importance: Array) -> Points:
    """Those of the patches that are `needed`. Each one's `pixels` entry is its patch."""
    faces, origins, responses = light.probes
    responses = responses.copy()
    single = np.argsort(-importance, kind="stable")[_PAIRED_PATCHES:]
    responses[single, 0] = responses[single].sum(axis=1)
    responses[single, 1:] = 0
    gains = lengths(responses)
    kept = np.nonzero((gains > 0) & needed[:, None])
    points = light.mesh.file_from_unit(origins[kept].astype(float))
    return Points(points, unit(responses[kept]), gains[kept], kept[0], faces[kept])
