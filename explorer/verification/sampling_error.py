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
from explorer.base.srgb import luminance
from explorer.cones.interval import degrees_of, sine_of
from explorer.cones.proof.colour_proof import ColourProof
from explorer.scene.camera import as_vector
from explorer.scene.lighting import Lamp, Lighting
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
    from explorer.cones.proof.colour_cone import ColourCone

    if not (isinstance(full, ColourCone) and isinstance(proof, ColourProof)):
        return _in_one_channel(full, proof, effort, None)
    errors = [_in_one_channel(full.channels[k], part, effort, k) for k, part in proof.channels.items()]
    scale = float(abs(proof.image).max())
    sizes = unit([lengths(part.image.ravel() / scale) for part in proof.channels.values()])
    residuals = unit([lengths(part.residual.ravel() / scale) for part in proof.channels.values()])
    sine = float(lengths(sizes * [sine_of(error.angle) for error in errors]))
    along = float(residuals @ (sizes * [sine_of(error.toward_image) for error in errors]))
    return SamplingError(degrees_of(sine), _signed_degrees(along), errors[0].is_reliable)


def _in_one_channel(full: FullCone, proof: Proof, effort: int, channel: int | None) -> SamplingError:
    scale = float(abs(proof.image).max())
    size = float(lengths(proof.image.ravel() / scale))
    fine = _fine_camera(full)
    direct = _direct_error(full, fine, proof, channel)
    first, second = ((direct + one) / scale / size for one in _bounced_errors(full, proof, effort, channel))
    along = float(unit(proof.residual.ravel() / scale) @ (first + second)) / 2
    # The product of two independent estimates leaves out their noise, which a square would count.
    sine = math.sqrt(max(float(first @ second), along**2))
    return SamplingError(degrees_of(sine), _signed_degrees(along), fine.resolves_pixels)


def _signed_degrees(sine: float) -> float:
    return math.copysign(degrees_of(abs(sine)), sine)


def _fine_camera(full: FullCone) -> FineCamera:
    from explorer.verification.fine_camera import fine_camera_of

    most_in_a_pixel = np.bincount(full.imaging.points.pixels).max()
    return fine_camera_of(full.scene, math.ceil(math.sqrt(most_in_a_pixel / _SAMPLES_A_TILE)))


def _direct_error(full: FullCone, fine: FineCamera, proof: Proof, channel: int | None) -> Array:
    """(H·W,): the fine image of the brighter lamps and the ambient light, less the sampled one."""
    imaging = full.imaging
    error = np.zeros(proof.image.size)
    if count := min(np.count_nonzero(proof.shares > _LEAST_SHARE), _MOST_LIGHTS):
        lights = proof.lights[:count]
        error += proof.weights[:count] @ (
            fine.images(lights, channel) - full.whole(imaging.direct_images(lights)[0])
        )
    if (ambient_image := fine.ambient_image(channel)) is not None:
        error += lighting_of(proof).ambient * (ambient_image - full.whole(imaging.direct_ambient_image))
    return error * full.used.ravel()


def _bounced_errors(full: FullCone, proof: Proof, effort: int, channel: int | None) -> list[Array]:
    """Two independent estimates (H·W,) of the path-traced bounces, less the proof's."""
    pixels = proof.image.size
    if not proof.bounces:
        return [np.zeros(pixels)] * 2
    imaging = full.imaging
    lighting = lighting_of(proof)
    direct = (
        proof.weights @ imaging.direct_images(proof.lights)[0]
        + lighting.ambient * imaging.direct_ambient_image
    )
    own = proof.nearest.ravel() - full.whole(direct)
    passes = effort * math.ceil(_LEAST_PATHS / len(imaging.points.gains))
    traced = each(
        partial(bounced_light, full.mesh, imaging.points, lighting, proof.bounces, pixels, channel=channel),
        range(2 * passes),
    )
    return list(np.reshape(traced, (2, passes, pixels)).mean(axis=1) - own)


def lighting_of(proof: Proof) -> Lighting:
    """The one whose image is the proof's `nearest`. Of a colour proof's ambient light, only the luminance."""
    if isinstance(proof, ColourProof):
        primaries = np.eye(3)
        lamps = tuple(
            Lamp(as_vector(light), float(weight), colour=as_vector(primaries[channel]))
            for light, weight, channel in zip(proof.lights, proof.weights, proof.light_channels, strict=True)
        )
        ambient = sum(lighting_of(part).ambient * primaries[k] for k, part in proof.channels.items())
        return Lighting(lamps, float(luminance(np.asarray(ambient))))
    ambient = proof.alpha * proof.weights.sum() + proof.ambient_weight
    return Lighting.of(proof.lights, proof.weights, float(ambient))
