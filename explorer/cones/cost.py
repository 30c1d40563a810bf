"""What verifying one image costs, to set a reduced cone beside the dense one."""

import statistics
import time
from dataclasses import dataclass, replace

import numpy as np

from explorer.base.arrays import Array
from explorer.base.progress import SILENT, Progress
from explorer.cones.cone import Cone

_SAMPLES = 24


@dataclass(frozen=True)
class Cost:
    """The times are measured, on this computer as busy as it is now. The sizes are exact."""

    first_seconds: float
    """For the first image after opening the cone, which prepares its solver."""
    seconds: float
    """For each later image: the median."""
    stored_bytes: int
    """Of the images or the factors."""
    memory_bytes: int
    """Those, and the arrays that the solver keeps."""


def verification_cost(cone: Cone, images: Array, progress: Progress = SILENT) -> Cost:
    """For `images` (k, m), taken one at a time."""
    progress(0.0)
    replace(cone).solver.project(images[:1])  # Compiling is no part of the cost.
    fresh = replace(cone)
    times = []
    for k, image in enumerate([images[0], *images]):
        progress(k / (len(images) + 1))
        start = time.perf_counter()
        fresh.solver.project(image[None])
        times.append(time.perf_counter() - start)
    return Cost(
        times[0], statistics.median(times[1:]), cone.nbytes, cone.nbytes + fresh.solver.dictionary.nbytes
    )


def compare_costs(dense: Cone, reduced: Cone, progress: Progress = SILENT) -> tuple[Cost, Cost]:
    """Both on the same images: noisy mixes of the dense cone's, for which its own columns are too easy."""
    columns = np.asarray(dense.images)
    rng = np.random.default_rng(0)
    pairs = rng.choice(np.flatnonzero(columns.any(axis=0)), (2, _SAMPLES))
    mixes = (columns[:, pairs[0]].astype(float) + columns[:, pairs[1]]).T
    images = mixes * rng.uniform(0.95, 1.05, mixes.shape)
    return (
        verification_cost(dense, images, progress.part(0, 0.5, "Timing the dense cone")),
        verification_cost(reduced, images, progress.part(0.5, 1, "Timing the reduced cone")),
    )
