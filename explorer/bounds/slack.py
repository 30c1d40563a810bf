"""Where the bound's slack is: each operator of Theorem 5.6, measured against its own bound."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array, lengths
from explorer.base.parallel import chunks, each
from explorer.base.progress import SILENT, Progress
from explorer.bounds.constants import Constants, measure_constants
from explorer.bounds.difference import Reading, measure_difference
from explorer.imaging.camera import BETA
from explorer.imaging.directions import along_arc
from explorer.imaging.renderer import Renderer
from explorer.mesh.mesh import Mesh
from explorer.shadows.shadow import Shadow

_ARC_STEPS = 8


@dataclass(frozen=True)
class Comparison:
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
    reading: Reading
    bounces: bool
    mean_length: float
    """Of χ on the arc from u to u′, which the arc bound has in place of χ⋆."""
    direct: Comparison
    transport: Comparison | None
    projection: Comparison
    image: Comparison

    @property
    def comparisons(self) -> list[Comparison]:
        return [part for part in (self.direct, self.transport, self.projection, self.image) if part]


def measure_slack(
    renderer: Renderer, light: ArrayLike, other: ArrayLike, progress: Progress = SILENT, effort: int = 1,
    transport: bool = True,
) -> Slack:  # fmt: skip
    """Panel 3. ‖T‖ takes seconds the first time, and is left out unless `transport`."""
    mesh, bounces = renderer.mesh, renderer.bounces != 0
    difference = measure_difference(renderer, light, other, progress.part(0, 0), effort)
    reading, change = difference.reading, difference.surface
    constants = measure_constants(mesh, renderer.camera, progress.part(0, 0.8 if transport else 1))
    distance, direct, image = reading.distance, reading.direct, reading.image
    return Slack(
        constants, reading, bounces, _mean_length(mesh, change.first.light, change.second.light, distance),
        Comparison(
            "‖D[u] − D[u′]‖", "Theorem 5.3", direct.measured, constants.direct_bound(distance),
            mesh.albedo.is_flat, direct.resolved,
        ),
        _transport(renderer, constants, progress.part(0.8, 1, "Measuring ‖T‖")) if transport else None,
        Comparison("‖P‖", "Lemma 5.5", projection_norm(renderer), constants.projection_bound),
        Comparison(
            "‖ȳ[u] − ȳ[u′]‖", "Theorem 5.6", image.measured, constants.image_bound(distance, bounces),
            resolved=image.resolved,
        ),
    )  # fmt: skip


def _transport(renderer: Renderer, constants: Constants, progress: Progress) -> Comparison:
    norm = 0.0 if constants.convex else renderer.interreflection(progress).norm
    return Comparison("‖T‖", "Lemma 5.4", norm, constants.transport_bound, constants.convex)


def _mean_length(mesh: Mesh, light: Array, other: Array, distance: float) -> float:
    angles = (np.arange(_ARC_STEPS) + 0.5) / _ARC_STEPS * 2 * math.asin(min(distance / 2, 1))
    lights = [along_arc(light, other, 2 * math.sin(angle / 2)) for angle in angles]
    return float(np.mean(each(lambda between: Shadow(mesh, between).gnomon_length, lights)))


def projection_norm(renderer: Renderer) -> float:
    """‖P‖. Pixels see disjoint parts of the surface, so it is the largest √(β² ∫ cos⁸θ (dz/dA) dz)."""
    mesh, camera, sensor = renderer.mesh, renderer.camera, renderer.sensor
    eye = mesh.unit_from_file(np.array(camera.eye))

    def by_tile(part: slice) -> Array:
        seen = sensor.gains[part] > 0
        faces, squares = sensor.faces[part][seen], np.zeros(seen.shape)
        to_eye = (eye - mesh.points_at(faces, sensor.weights[part][seen])) * mesh.radius
        depths = to_eye @ camera.axes[2]
        magnified = np.einsum("ij,ij->i", to_eye, mesh.normals[faces]) / depths**3
        squares[seen] = sensor.gains[part][seen] * BETA * (depths / lengths(to_eye)) ** 4 * magnified
        return squares.sum(axis=1)

    def measure() -> float:
        return math.sqrt(sensor.expose(np.concatenate(each(by_tile, chunks(len(sensor.gains), 8192)))).max())

    return renderer.cache.get("projection norm", measure)
