"""Several lights at once, as a verdict or a photograph's fit finds them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from explorer.base.arrays import Array
from explorer.base.parallel import each
from explorer.base.progress import Progress
from explorer.mesh.mesh import Mesh
from explorer.scene.lighting import Lighting

if TYPE_CHECKING:
    from explorer.mesh.partition import Partition

MOST_LIGHTS = 32
# The graphics card holds a number for each light on each face.
_MOST_ENTRIES = 24_000_000


@dataclass(frozen=True, eq=False)
class ShownLighting:
    """A lighting that a page shows in the viewport, without bounces, in place of the study's own."""

    lighting: Lighting
    caption: str = "The lighting that was found"
    hint: str = "Move the light to leave it."
    """The caption's tooltip."""


@dataclass(frozen=True, eq=False)
class LightingShadows:
    """For the strongest lights, which are all of them unless there are very many."""

    shown_lighting: ShownLighting
    lights: Array
    weights: Array
    cells: list[tuple[Partition, Array]]
    """Each light's cells, and which of them are lit."""

    @property
    def caption(self) -> str:
        shown = len(self.lights)
        wanted = np.count_nonzero(self.shown_lighting.lighting.weights > 0)
        count = (
            f"{shown} light{'' if shown == 1 else 's'}"
            if shown == wanted
            else f"the {shown} strongest of {wanted} lights"
        )
        ambient = " and ambient light" if self.shown_lighting.lighting.ambient else ""
        return f"{self.shown_lighting.caption}: {count}{ambient}."


def lighting_shadows(mesh: Mesh, shown_lighting: ShownLighting, progress: Progress) -> LightingShadows:
    from explorer.shadows.shadow import Shadow

    def cells(light: Array) -> tuple[Partition, Array]:
        shadow = Shadow(mesh, light)
        return shadow.cells, shadow.cell_is_lit

    weights = shown_lighting.lighting.weights
    most = min(np.count_nonzero(weights > 0), MOST_LIGHTS, max(_MOST_ENTRIES // len(mesh.faces), 1))
    strongest = np.argsort(-weights, kind="stable")[:most]
    lights = shown_lighting.lighting.directions[strongest]
    return LightingShadows(shown_lighting, lights, weights[strongest], each(cells, list(lights), progress))
