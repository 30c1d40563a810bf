"""How far a proof's fixed samples put its nearest image from an ideal camera's. All of it is estimated.

The lighting that the proof found is rendered again, finely. A genuine image is off by about as much as that
one, so a rejection must clear the difference.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from explorer.base.arrays import Array, lengths, unit
from explorer.base.parallel import each
from explorer.cones.interval import degrees_of
from explorer.scene.lighting import Lighting
from explorer.verification.path_tracing import bounced_light

if TYPE_CHECKING:
    from explorer.cones.proof.full_cone import FullCone
    from explorer.cones.proof.proof import Proof
    from explorer.verification.fine_camera import FineCamera

_MARGIN = 1.5
"""On the error, since the true lighting's is not quite that of the one that was found."""
_MOST_LIGHTS = 12
_LEAST_SHARE = 0.01
_SAMPLES_A_TILE = 16
_LEAST_PATHS = 20_000


@dataclass(frozen=True)
class SamplingError:
    """In degrees."""

    angle: float
    """Between the sampled and the fine image of the lighting that was found."""
    toward_image: float
    """The part of it that points from the sampled image toward the test image. It may be negative."""
    is_reliable: bool = True
    """False if the scene is so much larger than a pixel that the fine image is in doubt too."""

    def to_clear(self, tau: float) -> float:
        """The angle beyond which a rejection stands.

        An error at right angles to the image's own difference from the cone adds in quadrature. What is
        seen to lie along it adds in full.
        """
        if not self.is_reliable:
            return 90.0
        return math.hypot(tau, _MARGIN * self.angle) + max(self.toward_image, 0.0)


def sampling_error(full: FullCone, proof: Proof, effort: int = 1) -> SamplingError:
    """With bounces, the estimate is noisy, and the `effort` multiplies the number of its paths."""
    scale = float(abs(proof.image).max())
    size = float(lengths(proof.image.ravel() / scale))
    fine = _fine_camera(full)
    direct = _direct_error(full, fine, proof)
    first, second = ((direct + bounced) / scale / size for bounced in _bounced_errors(full, proof, effort))
    along = float(unit(proof.residual.ravel() / scale) @ (first + second)) / 2
    # The product of two independent estimates leaves out their noise, which a square would count.
    sine = math.sqrt(max(float(first @ second), along**2))
    return SamplingError(degrees_of(sine), math.copysign(degrees_of(abs(along)), along), fine.resolves_pixels)


def _fine_camera(full: FullCone) -> FineCamera:
    from explorer.verification.fine_camera import fine_camera_of

    most_in_a_pixel = np.bincount(full.sampled.points.pixels).max()
    return fine_camera_of(full.scene, math.ceil(math.sqrt(most_in_a_pixel / _SAMPLES_A_TILE)))


def _direct_error(full: FullCone, fine: FineCamera, proof: Proof) -> Array:
    """(H·W,): the fine image of the brighter lamps and the ambient light, less the sampled one."""
    sampled = full.sampled
    error = np.zeros(proof.image.size)
    if count := min(np.count_nonzero(proof.shares > _LEAST_SHARE), _MOST_LIGHTS):
        lights = proof.lights[:count]
        error += proof.weights[:count] @ (fine.images(lights) - full.whole(sampled.images(lights)[0]))
    if fine.ambient_image is not None:
        error += lighting_of(proof).ambient * (fine.ambient_image - full.whole(sampled.ambient_image))
    return error * full.used.ravel()


def _bounced_errors(full: FullCone, proof: Proof, effort: int) -> list[Array]:
    """Two independent estimates (H·W,) of the path-traced bounces, less the proof's."""
    pixels = proof.image.size
    if not proof.bounces:
        return [np.zeros(pixels)] * 2
    sampled = full.sampled
    lighting = lighting_of(proof)
    direct = proof.weights @ sampled.images(proof.lights)[0] + lighting.ambient * sampled.ambient_image
    own = proof.nearest.ravel() - full.whole(direct)
    passes = effort * math.ceil(_LEAST_PATHS / len(sampled.points.gains))
    traced = each(
        partial(bounced_light, full.mesh, sampled.points, lighting, proof.bounces, pixels), range(2 * passes)
    )
    return list(np.reshape(traced, (2, passes, pixels)).mean(axis=1) - own)


def lighting_of(proof: Proof) -> Lighting:
    """The one whose image is the proof's `nearest`."""
    ambient = proof.alpha * proof.weights.sum() + proof.ambient_weight
    return Lighting.of(proof.lights, proof.weights, float(ambient))
