"""Several cones in the order of their angles to one image."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from explorer.verification.verdict import Verdict


class RankedCone(NamedTuple):
    angle: float
    """Degrees to the stored cone."""
    bounds: tuple[float, float] | None
    """Certified degrees to the cone of all lights."""

    @staticmethod
    def of(verdict: Verdict) -> RankedCone:
        assert verdict.stored is not None
        return RankedCone(verdict.stored.angle, verdict.bounds)

    @property
    def nearest(self) -> float:
        """The least angle that some known lighting reaches."""
        return self.angle if self.bounds is None else min(self.bounds[1], max(self.angle, self.bounds[0]))


def ranked(standings: Sequence[RankedCone]) -> list[tuple[int, list[int]]]:
    """Each one's index, the nearest first, with those of the others whose intervals overlap its own."""
    order = sorted(range(len(standings)), key=lambda k: standings[k].nearest)
    return [(k, [j for j in order if j != k and _overlap(standings[j], standings[k])]) for k in order]


def _overlap(one: RankedCone, other: RankedCone) -> bool:
    if one.bounds is None or other.bounds is None:
        return False
    return one.bounds[0] <= other.bounds[1] and other.bounds[0] <= one.bounds[1]
