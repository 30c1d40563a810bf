"""How many images a certified δ takes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from explorer.base.arrays import Array
from explorer.base.progress import SILENT, Progress
from explorer.scene.scene import Scene

if TYPE_CHECKING:
    pass

AMBIENTS = (0.1, 0.3, 1.0)
DELTAS = (0.6, 0.3, 0.2, 0.1, 0.05)
_ENOUGH = 250
"""A curve ends once it has this many images, since the next point would take several times as long."""
_MOST = 2000


@dataclass(frozen=True)
class CountCurve:
    """A cone of `counts[k]` images was certified to have δ ≤ `deltas[k]`."""

    ambient: float
    deltas: tuple[float, ...] = ()
    counts: tuple[int, ...] = ()


def certified_counts(
    scene: Scene,
    ambients: Sequence[float] = AMBIENTS,
    deltas: Sequence[float] = DELTAS,
    progress: Progress = SILENT,
) -> tuple[CountCurve, ...]:
    """A curve for each α, along which one cone grows. Previews the curves after each point."""
    from explorer.cones.proof.delta import certify
    from explorer.cones.proof.full_cone import FullCone

    fulls = [FullCone(scene, ambient, progress=progress.part(0, 0.2)) for ambient in ambients]
    curves = [CountCurve(float(ambient)) for ambient in ambients]
    lights = dict[int, Array]()
    steps = [(delta, k) for delta in deltas for k in range(len(ambients))]
    for done, (delta, k) in enumerate(steps):
        curve = curves[k]
        if curve.counts and curve.counts[-1] >= _ENOUGH:
            continue
        step = progress.part(0.2 + 0.8 * done / len(steps), 0.2 + 0.8 * (done + 1) / len(steps))
        cone = certify(fulls[k], lights.get(k), delta, _MOST, step).cone
        lights[k] = cone.lights
        curves[k] = CountCurve(
            curve.ambient, (*curve.deltas, cone.certified or 0.0), (*curve.counts, cone.columns)
        )
        progress.preview(tuple(curves))
    return tuple(curves)
