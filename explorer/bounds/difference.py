"""The measured difference between two lights, on the surface and in the image.

Point samples would turn a moving shadow into a staircase. So they carry only the smooth part, and the
swept strip is integrated over its exact outline until it is wide enough to be sampled.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array, read_only, unit
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.bounds.change import SurfaceChange
from explorer.bounds.dicing import image_pieces, surface_pieces
from explorer.mesh.tolerances import SNAP
from explorer.rendering.renderer import Renderer
from explorer.scene.directions import as_light
from explorer.shadows.shadow import Shadow

# Below this Δ, even a shadow that falls by the mesh's radius moves by only ten of its own tolerances.
FINEST = 10 * SNAP
MOST_EFFORT = 8
# A strip is left to the sensor once it is this many samples wide.
_WIDE = 12
# Until then it is cut along a grid with at least this many squares across the image.
_SQUARES = 400
# A difference that rests on fewer samples than this is an accident of where they lie.
_FEWEST_SAMPLES = 32


@dataclass(frozen=True)
class Norms:
    """A difference, and its two parts. On the surface their squares add up; in an image they overlap."""

    measured: float
    smooth: float
    shadow: float
    resolved: bool
    """If False, the figures are below the method's resolution and are not data."""


@dataclass(frozen=True)
class DifferenceMeasurement:
    distance: float
    """Δ = ‖u − u′‖"""
    direct: Norms
    image: Norms
    gnomon_length: float
    """The length of χ[u′]."""


@dataclass(frozen=True, eq=False)
class Difference:
    reading: DifferenceMeasurement
    surface: SurfaceChange
    image: Array
    """(H, W): ȳ[u] − ȳ[u′]."""


def measure_difference(
    renderer: Renderer, light: ArrayLike, other: ArrayLike, progress: Progress = SILENT, effort: int = 1
) -> Difference:
    """The lights are vectors in the mesh's coordinates, at any distance from each other."""
    prepare(renderer, effort, progress)
    first, second = (Shadow(renderer.mesh, as_light(u)) for u in (light, other))
    return difference_of(renderer, first, second, effort)


def prepare(renderer: Renderer, effort: int, progress: Progress) -> None:
    """Do the slow work that `difference_of` would otherwise do unannounced."""
    if not (isinstance(effort, int) and 1 <= effort <= MOST_EFFORT):
        raise InputError(f"the effort must be a whole number from 1 to {MOST_EFFORT}, not {effort!r}")
    progress.check()
    if renderer.bounces:
        renderer.interreflection(progress.part(0, 0, "Tracing interreflection"))


def difference_of(renderer: Renderer, first: Shadow, second: Shadow, effort: int = 1) -> Difference:
    change = SurfaceChange(first, second)
    distance = float(np.linalg.norm(first.light - second.light))
    resolved = distance >= FINEST or distance == 0
    on_surface = change.norms(effort)
    direct = Norms(math.hypot(*on_surface), *on_surface, resolved)
    smooth, strip, samples = _direct_images(renderer, change, effort)
    if renderer.bounces:
        more_smooth, more_strip, more_samples = _bounced_images(renderer, change, effort)
        smooth = smooth + more_smooth
        strip = strip + more_strip
        samples += more_samples if more_smooth.any() else 0
    total, by_samples, by_strip = (float(np.linalg.norm(part)) for part in (smooth + strip, smooth, strip))
    supported = samples >= _FEWEST_SAMPLES or by_strip > 20 * by_samples or direct.measured == 0
    image = Norms(total, by_samples, by_strip, resolved and supported)
    reading = DifferenceMeasurement(distance, direct, image, second.gnomon_length)
    return Difference(reading, change, read_only((smooth + strip).reshape(renderer.camera.shape)))


def _direct_images(renderer: Renderer, change: SurfaceChange, effort: int) -> tuple[Array, Array, int]:
    """P of the smooth part and of the strip, and how many samples carry the first."""
    sensor = renderer.sensor
    gains = renderer.direct.gains
    regions = change.regions_at(sensor.faces.ravel(), sensor.weights.reshape(-1, 3)).reshape(gains.shape)
    smooth = gains * (change.irradiance * ~change.swept)[regions]
    if _is_wide(renderer, change, effort):
        strip = sensor.expose((gains * (change.irradiance * change.swept)[regions]).sum(axis=1))
    else:
        strip = _strip_image(renderer, change, effort)
    return sensor.expose(np.einsum("ts->t", smooth)), strip, int(np.count_nonzero(smooth))


def _is_wide(renderer: Renderer, change: SurfaceChange, effort: int) -> bool:
    """Judged as the light or the camera sees the strip, whichever sees it narrower."""
    mesh = renderer.mesh
    camera = renderer.camera
    sensor = renderer.sensor
    per_pixel = np.bincount(sensor.pixels).max() * sensor.gains.shape[1]
    spacing = camera.pixel_side * (math.dist(camera.eye, mesh.centre) + mesh.radius) / math.sqrt(per_pixel)
    faces = change.faces[change.strip]
    to_eye = unit(camera.eye - mesh.vertices[mesh.faces[faces, 0]])
    facing = np.einsum("ij,ij->i", to_eye, mesh.normals[faces])
    area = change.areas[change.strip] @ np.clip(facing, 0, abs(change.irradiance[change.strip]))
    length = max(change.first.gnomon_length, change.second.gnomon_length)
    return bool(area > _WIDE * effort * spacing * length > 0)


def _strip_image(renderer: Renderer, change: SurfaceChange, effort: int) -> Array:
    mesh = renderer.mesh
    camera = renderer.camera
    per_pixel = effort * math.ceil(_SQUARES / max(camera.shape))
    pieces, pixels = image_pieces(mesh, camera, change.polygons(change.strip), per_pixel)
    values = change.irradiance[change.strip[pieces.owners]] * mesh.albedo.at(pieces.faces, pieces.weights)
    return np.bincount(pixels, values * pieces.amounts, camera.width * camera.height)


def _bounced_images(renderer: Renderer, change: SurfaceChange, effort: int) -> tuple[Array, Array, int]:
    """The same for the light that each part sends on, from its mean on each patch."""
    mesh = renderer.mesh
    patches = renderer.interreflection().patches
    count = len(patches.faces)
    faces = patches.faces.ravel()
    weights = patches.weights.reshape(-1, 3)
    smooth = (change.irradiance * ~change.swept)[change.regions_at(faces, weights)]
    smooth *= mesh.albedo.at(faces, weights)
    pieces = surface_pieces(mesh, change.polygons(change.strip), count * effort**2)
    values = change.irradiance[change.strip[pieces.owners]] * mesh.albedo.at(pieces.faces, pieces.weights)
    strip = np.zeros(count)
    if len(values):  # Shared among neighbours: one row of patches alone would show the noise of its rays.
        strip = patches.blend(mesh, pieces.faces, pieces.weights).T @ (values * pieces.amounts)
    strip *= count / mesh.area
    by_patch = smooth.reshape(count, -1).mean(axis=1)
    return renderer.bounced(by_patch), renderer.bounced(strip), int(np.count_nonzero(smooth))
