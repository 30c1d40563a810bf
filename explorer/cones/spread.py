"""The shape of a stored cone, from its own images. It serves where there is no mesh to render."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array, lengths, unit
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.cones.cone import Cone

_MOST_DOTS = 600


@dataclass(frozen=True, eq=False)
class Spread:
    cone: Cone
    columns: Array
    axes: Array
    """(3, m) orthonormal: the mean of the unit images, and their two leading components across it."""
    places: Array
    """(n, 4): each unit image along the `axes`, and its distance from the first."""
    explained: float
    """The two components' share of the squared distances."""

    def place_of(self, column: int) -> Array:
        """(4,), with NaNs for a black image."""
        image = unit(self.cone.image(column).ravel())
        return _places(image[None], self.axes)[0] if image.any() else np.full(4, np.nan)


def spread_of(cone: Cone, progress: Progress) -> Spread:
    columns = np.unique(np.linspace(0, cone.columns - 1, _MOST_DOTS).round().astype(int))
    images = unit([cone.image(column).ravel() for column in columns])
    progress(0.3)
    lit = images.any(axis=1)
    axis = unit(images.sum(axis=0))
    if not axis.any():
        raise InputError(f"{cone.name}: its images are black, so its cone has no shape")
    across = images[lit] - np.outer(images[lit] @ axis, axis)
    _, values, components = np.linalg.svd(across, full_matrices=False)
    axes = np.vstack([axis, components[:2] * (values[:2, None] > 1e-9), np.zeros((2, len(axis)))])[:3]
    explained = float((values[:2] ** 2).sum() / (values**2).sum()) if values[0] > 1e-9 else 1.0
    return Spread(cone, columns[lit], axes, _places(images[lit], axes), explained)


def _places(images: Array, axes: Array) -> Array:
    along = images @ axes.T
    return np.column_stack([along, lengths(images - np.outer(along[:, 0], axes[0]))])
