"""A cone's shape: its normalised images about the ambient image, on axes that α does not move."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from explorer.base.arrays import Array, even_spread, lengths
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.cone import check_size
from explorer.rendering.renderer import Renderer
from explorer.scene.kept_results import kept

LIGHTS = 600


@dataclass(frozen=True, eq=False)
class Shape:
    """Ambient light adds only to the first coordinate, so three of them and a length serve for every α."""

    renderer: Renderer
    lights: Array
    axes: Array
    """(3, m) orthonormal: y_a, then the leading principal components of the unit images across it."""
    parts: Array
    """(n, 4): each ȳ[u] along the `axes`, and its distance from the first, in units of ‖y_a‖."""
    explained: float
    """The two components' share of the unit images' squared distance from the first axis, at α = 0."""

    def places(self, ambient: float) -> Array:
        """(n, 4): `parts` for the normalised ȳ[u] + α y_a. A black image has NaNs."""
        return _normalised(self.parts, ambient)

    def place_of(self, light: Array, ambient: float) -> Array:
        """(4,): the same for any light."""
        image = self.renderer.image(light).reshape(1, -1) / np.linalg.norm(self.renderer.ambient_image())
        return _normalised(_parts(image, self.axes), ambient)[0]

    def widths(self, ambient: float) -> tuple[float, float]:
        """The largest and the median angle from y_a among these lights, in degrees."""
        angles = angles_from_axis(self.places(ambient))
        return float(np.nanmax(angles)), float(np.nanmedian(angles))


def angles_from_axis(places: Array) -> Array:
    """In degrees, in all dimensions and not only the three that are drawn."""
    return np.degrees(np.arctan2(places[..., 3], places[..., 0]))


def shape_of(renderer: Renderer, count: int = LIGHTS, progress: Progress = SILENT) -> Shape:
    check_size(renderer.camera.shape, count)
    measure = partial(_measured, renderer, count, progress)
    return Shape(
        renderer, *kept(renderer.scene, "cone_shape", count, tuple[Array, Array, Array, float], measure)
    )


def _measured(renderer: Renderer, count: int, progress: Progress) -> tuple[Array, Array, Array, float]:
    """The fields of a `Shape`, after its renderer."""
    sky = renderer.ambient_image(progress.part(0, 0.3)).ravel()
    lights = even_spread(count) @ renderer.camera.axes
    images = renderer.images(lights, progress.part(0.3, 0.95))
    if not (sky.any() and images.any()):
        raise InputError(f"{renderer.mesh.name}: no light reaches what the camera sees")
    images = images / np.linalg.norm(sky)
    axis = sky / np.linalg.norm(sky)
    lit = images.any(axis=1)
    units = images[lit] / lengths(images[lit])[:, None]
    components, explained = _components(units - np.outer(units @ axis, axis))
    # So that lights from the right and from above lie to the right and above, as on the picker.
    leaning = components @ units.T @ lights[lit] @ renderer.camera.axes[:2].T
    if abs(leaning[0, 1] * leaning[1, 0]) > abs(leaning[0, 0] * leaning[1, 1]):
        components = components[::-1]
        leaning = leaning[::-1]
    axes = np.vstack([axis, components * np.where(np.diag(leaning) < 0, -1, 1)[:, None]])
    return lights, axes, _parts(images, axes), explained


def _components(rows: Array) -> tuple[Array, float]:
    """The two leading right singular vectors, with zeros for any that a flat object lacks."""
    squares, vectors = np.linalg.eigh(rows @ rows.T)
    kept = np.flatnonzero(squares > 1e-12 * len(rows))[::-1][:2]
    components = np.zeros((2, rows.shape[1]))
    components[: len(kept)] = vectors[:, kept].T @ rows / np.sqrt(squares[kept])[:, None]
    return components, float(squares[kept].sum() / squares.sum()) if len(kept) else 1.0


def _parts(images: Array, axes: Array) -> Array:
    along = images @ axes.T
    return np.column_stack([along, lengths(images - np.outer(along[:, 0], axes[0]))])


def _normalised(parts: Array, ambient: float) -> Array:
    shifted = parts + np.array([ambient, 0, 0, 0])
    sizes = np.hypot(shifted[:, :1], shifted[:, 3:])
    return shifted / np.where(sizes > 0, sizes, np.nan)
