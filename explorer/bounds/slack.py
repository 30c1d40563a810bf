"""Where the bound's slack is: each operator of Theorem 5.6, measured against its own bound."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array, lengths
from explorer.base.parallel import chunks, each
from explorer.base.progress import SILENT, Progress
from explorer.bounds.constants import Constants, measure_constants
from explorer.bounds.convexity import is_convex
from explorer.bounds.difference import DifferenceMeasurement, measure_difference
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import BETA
from explorer.scene.directions import along_arc
from explorer.scene.kept_results import kept
from explorer.shadows.shadow import Shadow

_ARC_STEPS = 8


@dataclass(frozen=True)
class OperatorSlack:
    name: str
    source: str
    measured: float
    bound: float
    """Infinite where the result does not apply."""
    exact: bool = False
    """Whether `measured` is. The bound has the status of the constants."""
    resolved: bool = True

    @property
    def ratio(self) -> float | None:
        """Measured over bound, however large; None where that means nothing."""
        if not self.resolved or math.isinf(self.bound) or self.measured == self.bound == 0:
            return None
        return self.measured / self.bound if self.bound else math.inf

    @property
    def violated(self) -> bool:
        return (self.ratio or 0) > 1


@dataclass(frozen=True)
class Slack:
    constants: Constants
    reading: DifferenceMeasurement
    bounces: bool
    mean_length: float | None
    """Of χ on the arc from u to u′, which the arc bound has in place of χ⋆."""
    direct: OperatorSlack
    transport: OperatorSlack | None
    projection: OperatorSlack
    image: OperatorSlack

    @property
    def comparisons(self) -> list[OperatorSlack]:
        return [part for part in (self.direct, self.transport, self.projection, self.image) if part]

    @property
    def factors(self) -> dict[str, float | None]:
        """Bound over measured for the image, as the `total` and as four factors whose product it is.

        `chain` is lost by multiplying norms, as if the difference were the worst for P and T.
        """
        direct, projection, total = (
            1 / part.ratio if part.ratio else None for part in (self.direct, self.projection, self.image)
        )
        transport = None if self.bounces else 1.0
        if self.bounces and self.transport and max(self.transport.measured, self.transport.bound) < 1:
            transport = (1 - self.transport.measured) / (1 - self.transport.bound)
        known = total and direct and transport and projection and total / (direct * transport * projection)
        factors = direct, transport, projection, known or None, total
        return dict(zip(("direct", "transport", "projection", "chain", "total"), factors, strict=True))


def measure_slack(
    renderer: Renderer,
    light: ArrayLike,
    other: ArrayLike,
    progress: Progress = SILENT,
    effort: int = 1,
    transport: bool = True,
) -> Slack:
    """‖T‖ takes seconds the first time, and is left out unless `transport`."""
    difference = measure_difference(renderer, light, other, progress.part(0, 0), effort)
    reading = difference.reading
    change = difference.surface
    constants = measure_constants(renderer.mesh, renderer.camera, progress.part(0, 0.8 if transport else 1))
    return slack_of(
        renderer,
        constants,
        reading,
        projection_norm(renderer),
        transport_norm(renderer, progress.part(0.8, 1, "Measuring the bounces' norm ‖T‖"))
        if transport
        else None,
        mean_length(renderer.mesh, change.first.light, change.second.light),
    )


def slack_of(
    renderer: Renderer,
    constants: Constants,
    reading: DifferenceMeasurement,
    projection: float,
    transport: float | None,
    length: float | None,
) -> Slack:
    """From what has been measured so far, at once. `length` is from `mean_length`."""
    direct, image = compare(renderer, constants, reading)
    return Slack(
        constants,
        reading,
        renderer.bounces != 0,
        length,
        direct,
        None
        if transport is None
        else OperatorSlack("‖T‖", "Lemma 5.4", transport, constants.transport_bound, constants.convex),
        OperatorSlack("‖P‖", "Lemma 5.5", projection, constants.projection_bound),
        image,
    )


def compare(
    renderer: Renderer, constants: Constants, reading: DifferenceMeasurement
) -> tuple[OperatorSlack, OperatorSlack]:
    """A reading against Theorems 5.3 and 5.6."""
    distance = reading.distance
    direct = reading.direct
    image = reading.image
    return (
        OperatorSlack(
            "‖D[u] − D[u′]‖",
            "Theorem 5.3",
            direct.measured,
            constants.direct_bound(distance),
            renderer.mesh.albedo.is_flat,
            direct.resolved,
        ),
        OperatorSlack(
            "‖ȳ[u] − ȳ[u′]‖",
            "Theorem 5.6",
            image.measured,
            constants.image_bound(distance, renderer.bounces != 0),
            resolved=image.resolved,
        ),
    )


def transport_norm(renderer: Renderer, progress: Progress = SILENT) -> float:
    if is_convex(renderer.mesh):
        return 0.0
    return kept(renderer.mesh, "transport_norm", (), float, lambda: renderer.interreflection(progress).norm)


def mean_length(mesh: Mesh, light: Array, other: Array, progress: Progress = SILENT) -> float:
    """Of χ on the arc between two lights."""
    distance = math.dist(light, other)
    angles = (np.arange(_ARC_STEPS) + 0.5) / _ARC_STEPS * 2 * math.asin(min(distance / 2, 1))
    lights = [along_arc(light, other, 2 * math.sin(angle / 2)) for angle in angles]
    return float(np.mean(each(lambda between: Shadow(mesh, between).gnomon_length, lights, progress)))


def projection_norm(renderer: Renderer) -> float:
    """‖P‖. Pixels see disjoint parts of the surface, so it is the largest √(β² ∫ cos⁸θ (dz/dA) dz)."""
    mesh = renderer.mesh
    camera = renderer.camera
    sensor = renderer.sensor
    eye = mesh.unit_from_file(np.array(camera.eye))

    def by_tile(part: slice) -> Array:
        seen = sensor.gains[part] > 0
        faces = sensor.faces[part][seen]
        squares = np.zeros(seen.shape)
        to_eye = (eye - mesh.points_at(faces, sensor.weights[part][seen])) * mesh.radius
        depths = to_eye @ camera.axes[2]
        magnified = np.einsum("ij,ij->i", to_eye, mesh.normals[faces]) / depths**3
        squares[seen] = sensor.gains[part][seen] * BETA * (depths / lengths(to_eye)) ** 4 * magnified
        return squares.sum(axis=1)

    def measure() -> float:
        return math.sqrt(sensor.expose(np.concatenate(each(by_tile, chunks(len(sensor.gains), 8192)))).max())

    return renderer.cache.get("projection norm", measure)
