"""How much memory a proof would need, told before the work."""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.mesh.mesh import Mesh
from explorer.shadows.skies.skies import skies_of

# The skies of so many points, in all, have been traced after each step of the trial.
_TRIAL_STEPS = (2, 4, 8, 16, 32, 64, 128)


class Budget(NamedTuple):
    limit: float
    """Bytes."""
    sample_bytes: int
    pixel_bytes: int
    """What the tables take for each sample and for each pixel, apart from the skies."""
    refusal: str
    """With places for the need and the limit, in GB."""

    def check(self, mesh: Mesh, need: float) -> None:
        if need > self.limit:
            raise InputError(f"{mesh.name}: {self.refusal.format(need / 1e9, self.limit / 1e9)}")


# Scans need a little less than these costs.
CAMERA_BUDGET = Budget(
    1.5e9,
    900,
    50_000,
    "a proof at this size would need {:,.1f} GB of memory or more, and the limit is {:g} GB; "
    "choose a smaller size",
)
# A patch has one or two probes, so its tables are in few blocks.
PROBE_BUDGET = Budget(
    0.7e9,
    900,
    20_000,
    "a proof with bounces would need {:,.1f} GB of memory or more for them alone, and the limit is {:g} GB; "
    "choose 0 bounces, or a simpler mesh",
)


def check_fits(
    mesh: Mesh, points: Array, normals: Array, pixels: int, budget: Budget, progress: Progress
) -> None:
    """`InputError` if the skies and the tables of these samples would pass the budget.

    The size of the skies is told from a few of them. Intricate ones are slow to trace, so the trial ends as
    soon as they are plainly too large.
    """
    count = len(points)
    tables = count * budget.sample_bytes + pixels * budget.pixel_bytes
    budget.check(mesh, tables)
    trial = np.random.default_rng(0).permutation(np.arange(0, count, -(-count // _TRIAL_STEPS[-1])))
    traced = 0
    size = 0
    for step in _TRIAL_STEPS:
        chosen = trial[traced:step]
        size += skies_of(mesh, points[chosen], normals[chosen], progress).pieces.nbytes if len(chosen) else 0
        traced += len(chosen)
        # The mean of a few skies is unsure, so only a part of it counts.
        outlines = count * size / traced * (traced / len(trial)) ** 0.5
        budget.check(mesh, outlines + tables)
