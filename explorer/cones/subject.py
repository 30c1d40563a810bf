"""A scene at one ambient level: the source of a cone's images."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import DTypeLike

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.parallel import chunks
from explorer.base.progress import SILENT, Progress
from explorer.cones.cone import Cone, check_size
from explorer.cones.light_sets import light_count, light_set
from explorer.scene.directions import as_light

if TYPE_CHECKING:
    from explorer.rendering.renderer import Renderer

LightChoice = int | str | Path | Array
"""A count to spread evenly, the name of a set, a file, or vectors (n, 3) in the mesh's coordinates."""


@dataclass(frozen=True, eq=False)
class ConeRenderer:
    renderer: Renderer
    ambient: float = 0.1

    def __post_init__(self) -> None:
        if not (self.ambient >= 0 and math.isfinite(self.ambient)):
            raise InputError(f"the ambient level must be 0 or more, not {self.ambient}")

    @property
    def shape(self) -> tuple[int, int]:
        return self.renderer.camera.shape

    @property
    def pixels(self) -> int:
        return self.shape[0] * self.shape[1]

    def lights(self, choice: LightChoice) -> Array:
        """(n, 3) unit vectors. A set whose cone would be too large is refused."""
        if isinstance(choice, int | np.integer | str | Path):
            check_size(self.shape, light_count(choice) or 1)
            lights = light_set(choice, self.renderer.camera)
        else:
            lights = np.array([as_light(vector) for vector in np.atleast_2d(choice)])
        if not len(lights):
            raise InputError("a cone needs at least one light")
        check_size(self.shape, len(lights) + (self.ambient > 0))
        return lights

    def images(self, lights: Array, progress: Progress = SILENT, dtype: DTypeLike = np.float64) -> Array:
        """(n, m): ȳ[u] + α y_a for each of `lights` (n, 3)."""
        rows = np.empty((len(lights), self.pixels), dtype)
        fill = self.ambient * self._ambient_row(progress.part(0, 0)) if self.ambient else 0.0
        for block in chunks(len(lights), max(2**23 // self.pixels, 1)):
            step = progress.part(block.start / len(lights), block.stop / len(lights))
            rows[block] = self.renderer.images(lights[block], step) + fill
        return rows

    def cone(self, choice: LightChoice, progress: Progress = SILENT) -> Cone:
        """The cone of Lemma 3.3 for these lights, with ε not measured."""
        lights = self.lights(choice)
        cone = self.cone_of(lights, self.images(lights, progress))
        if not np.any(cone.images):
            raise InputError(f"{cone.name}: these lights reach nothing that the camera sees")
        return cone

    def cone_of(self, lights: Array, rows: Array) -> Cone:
        """The same from `rows` that `images` gave."""
        if self.ambient:
            rows = np.concatenate([rows, self._ambient_row()])
        return Cone.of_scene(self.renderer.scene, lights, rows.T, self.ambient)

    def _ambient_row(self, progress: Progress = SILENT) -> Array:
        return self.renderer.ambient_image(progress).reshape(1, -1)
