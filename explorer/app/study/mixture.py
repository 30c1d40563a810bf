"""Several lights at once, as a verdict or a photograph's fit finds them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from explorer.base.arrays import Array, unit
from explorer.base.parallel import each
from explorer.base.progress import Progress
from explorer.mesh.mesh import Mesh

if TYPE_CHECKING:
    from explorer.mesh.partition import Partition

MOST_LIGHTS = 32
# The graphics card holds a number for each light on each face.
_MOST_ENTRIES = 24_000_000


@dataclass(frozen=True, eq=False)
class Mixture:
    """Σ weight · D[light] + ambient · ρ ν̃ / 4, without bounces. One light of weight 1 looks as u does."""

    lights: Array
    """(k, 3), toward each, in the mesh's coordinates."""
    weights: Array
    """(k,), none negative."""
    ambient: float = 0.0
    caption: str = "The lighting that was found"
    hint: str = "Move the light to leave it."
    """The caption's tooltip."""


@dataclass(frozen=True, eq=False)
class MixedShadows:
    """For the strongest lights, which are all of them unless there are very many."""

    mixture: Mixture
    lights: Array
    weights: Array
    cells: list[tuple[Partition, Array]]
    """Each light's cells, and which of them are lit."""

    @property
    def caption(self) -> str:
        shown = len(self.lights)
        wanted = np.count_nonzero(self.mixture.weights > 0)
        count = (
            f"{shown} light{'' if shown == 1 else 's'}"
            if shown == wanted
            else f"the {shown} strongest of {wanted} lights"
        )
        return f"{self.mixture.caption}: {count}{' and ambient light' if self.mixture.ambient else ''}."


def mixed_shadows(mesh: Mesh, mixture: Mixture, progress: Progress) -> MixedShadows:
    from explorer.shadows.shadow import Shadow

    def cells(light: Array) -> tuple[Partition, Array]:
        shadow = Shadow(mesh, light)
        return shadow.cells, shadow.cell_is_lit

    most = min(np.count_nonzero(mixture.weights > 0), MOST_LIGHTS, max(_MOST_ENTRIES // len(mesh.faces), 1))
    strongest = np.argsort(-mixture.weights, kind="stable")[:most]
    lights = unit(np.reshape(mixture.lights, (-1, 3))[strongest])
    return MixedShadows(mixture, lights, mixture.weights[strongest], each(cells, list(lights), progress))
