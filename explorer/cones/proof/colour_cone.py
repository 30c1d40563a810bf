"""The cone of a scene's colour images, in which red, green and blue each have any lighting of their own.

The channels differ only in the albedo, so they share one sampled camera, whose skies are most of the work.
Each pixel's samples are sorted into *parts* of nearly one colour, which are that camera's pixels. A channel's
pixel is the sum of its parts, each times its *tint*: its mean albedo in that channel over its mean grey.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, diags_array

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.interval import DEFAULT_PRECISION, FINEST_COLOUR_PRECISION
from explorer.cones.proof.colour_proof import CHANNELS, LEAST_TINT, ColourProof
from explorer.cones.proof.full_cone import FullCone
from explorer.cones.proof.imaging import PixelMix, SampledImaging
from explorer.cones.proof.proof import Points, Proof
from explorer.cones.proof.sampled_bounces import (
    PatchModel,
    SampledBounces,
    check_probes_fit,
    sampled_bounces_of,
)
from explorer.cones.proof.sampled_camera import SampledCamera, points_of
from explorer.mesh.mesh import Mesh
from explorer.rendering.direct import tints_at
from explorer.rendering.interreflection import Interreflection
from explorer.scene.scene import Scene

_COLOUR_STEP = 0.2
"""Of a channel's share in the albedo. Samples within half of it of their pixel's mean are one part."""


class ColourCamera(NamedTuple):
    """It serves every α and every number of bounces."""

    sampled: SampledCamera
    """Its pixels are the parts, numbered from 0."""
    seen: Array
    owners: Array
    """(parts,): the place in `seen` of each part's pixel."""
    tints: Array
    """(parts, 3)"""

    @staticmethod
    def of(scene: Scene, used: Array | None, coarse: bool, progress: Progress = SILENT) -> ColourCamera:
        """The samples are those of a grey proof."""
        points = points_of(scene.mesh, scene.camera, used, progress.part(0, 0), coarse)
        tints = tints_at(scene.mesh, points.faces, _barycentric(scene.mesh, points)) + LEAST_TINT
        is_first = np.r_[True, points.pixels[1:] != points.pixels[:-1]]
        places = np.cumsum(is_first) - 1
        chromaticity = tints / tints.sum(axis=1, keepdims=True)
        steps = np.rint((chromaticity - _means(chromaticity, places, points.gains)[places]) / _COLOUR_STEP)
        keys, parts = np.unique(np.column_stack([places, steps]).astype(int), axis=0, return_inverse=True)
        parts = parts.ravel()
        order = np.argsort(parts, kind="stable")
        by_part = points._replace(pixels=parts.astype(points.pixels.dtype))
        by_part = Points._make(None if array is None else array[order] for array in by_part)
        sampled = SampledCamera(scene.mesh, by_part, progress)
        return ColourCamera(sampled, points.pixels[is_first], keys[:, 0], _means(tints, parts, points.gains))

    def mix(self, tints: Array) -> PixelMix:
        """For one tint (parts,) of each part."""
        points = self.sampled.points
        parts = points.pixels
        return PixelMix(
            csr_array((tints, (self.owners, np.arange(len(tints))))),
            self.seen,
            points._replace(gains=points.gains * tints[parts], pixels=self.seen[self.owners[parts]]),
        )


class ColourCone(FullCone):
    """It is the grey cone too, and its `prove` takes an image of either kind."""

    def __init__(
        self,
        scene: Scene,
        ambient: float,
        used: Array | None,
        camera: ColourCamera,
        progress: Progress = SILENT,
    ) -> None:
        """The `camera` must have been made for this scene's mesh and camera, and for these pixels."""
        mesh = scene.mesh
        bounced = None
        if scene.bounces:
            check_probes_fit(mesh, progress.part(0, 0))
            bounced = sampled_bounces_of(mesh, camera.sampled, scene.bounces, progress)

        def imaging(tints: Array, patch_tints: Array | None) -> SampledImaging:
            mix = camera.mix(tints)
            if bounced is None:
                return SampledImaging(camera.sampled, None, mix)
            model = _tinted_model(bounced, mix, patch_tints)
            return SampledImaging(camera.sampled, SampledBounces(model, scene.bounces, mix.seen), mix)

        super().__init__(scene, ambient, used, imaging=imaging(np.ones(len(camera.tints)), None))
        on_patches = list(_patch_tints(mesh).T) if bounced else [None] * len(CHANNELS)
        self.channels = [
            FullCone(scene, ambient, used, imaging=imaging(*tints))
            for tints in zip(camera.tints.T, on_patches, strict=True)
        ]

    def prove(
        self, image: ArrayLike, tau: float, precision: float = DEFAULT_PRECISION, progress: Progress = SILENT
    ) -> Proof:
        """For an `image` (H, W, 3), a `ColourProof`."""
        image = np.asarray(image, float)
        if image.ndim != 3:
            return super().prove(image, tau, precision, progress)
        lit = [channel for channel in range(len(CHANNELS)) if image[self.used, channel].any()]
        if not lit:
            raise InputError("the image is all black, so it has no angle to a cone")
        width = precision
        finest = min(precision, FINEST_COLOUR_PRECISION)
        while True:
            # τ is for the joint angle, so no channel needs to narrow its own bounds around it.
            channels = {
                channel: self.channels[channel].prove(
                    image[..., channel], 90.0, width, progress.part(k / len(lit), (k + 1) / len(lit))
                )
                for k, channel in enumerate(lit)
            }
            proof = ColourProof.of(channels, tau)
            gap = proof.high - proof.low
            is_settled = proof.verdict != "undecided" and gap <= precision
            # Channels that ran out of work at this width would do so again at a narrower one.
            if is_settled or width <= finest or gap > 2 * width:
                return proof
            width = max(min(width / 2, proof.high - tau) if proof.high > tau else width / 2, finest)
            progress = progress.part(1, 1)

    def image_under(self, proof: Proof) -> Array:
        if not isinstance(proof, ColourProof):
            return super().image_under(proof)
        image = np.zeros(proof.image.shape)
        for channel, part in proof.channels.items():
            image[..., channel] = self.channels[channel].image_under(part)
        return image


def _tinted_model(grey: SampledBounces, mix: PixelMix, patch_tints: Array | None) -> PatchModel:
    """With the patches' tints T, a channel's albedo is T ρ, and its direct light is T e.

    Each F in the series is followed by one of the two, so F T in place of F gives the channel's light from
    the grey probes and the grey albedo.
    """
    transport = grey.transport
    form_factors = transport.form_factors
    if patch_tints is not None:
        form_factors = csr_array(form_factors @ diags_array(patch_tints))
    return PatchModel(csr_array(mix.matrix @ transport.gather), form_factors, transport.albedo, grey.probes)


def _patch_tints(mesh: Mesh) -> Array:
    """(patches, 3)"""
    light = Interreflection(mesh)
    tints = tints_at(mesh, light.patches.faces.ravel(), light.patches.weights.reshape(-1, 3))
    patches = np.indices(light.point_albedo.shape)[0]
    return _means(tints, patches.ravel(), light.point_albedo.ravel()) + LEAST_TINT


def _means(values: Array, groups: Array, weights: Array) -> Array:
    """(groups, 3): the weighted mean of `values` (N, 3) in each group."""
    totals = np.bincount(groups, weights)
    sums = np.column_stack([np.bincount(groups, weights * column) for column in values.T])
    return sums / np.where(totals > 0, totals, 1)[:, None]


def _barycentric(mesh: Mesh, points: Points) -> Array:
    """(N, 3): where each sample lies on its face, which it is just above."""
    corners = mesh.points[mesh.faces[points.faces]] - mesh.unit_from_file(points.points)[:, None]
    crosses = np.cross(corners[:, [1, 2, 0]], corners[:, [2, 0, 1]])
    areas = np.maximum(np.einsum("ncx,nx->nc", crosses, mesh.normals[points.faces]), 1e-300)
    return areas / areas.sum(axis=1, keepdims=True)
