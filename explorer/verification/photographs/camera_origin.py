"""How a photograph's camera was come by, and so how far a rejection may rest on it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

CameraNumbers = Annotated[tuple[float, ...], Meta(min_length=21, max_length=34)]
"""As `Camera.numbers`."""

UNALIGNED = "the pose comes from clicked points, and was not aligned"


@dataclass(frozen=True)
class OtherReading:
    """Another camera that the same file, or the same points, could mean."""

    numbers: CameraNumbers
    finding: str
    """A clause that is true if this reading is the right one."""
    remedy: str = ""
    """What the user must do to choose it. Without one, it is taken if the photograph is accepted with it."""

    @property
    def advice(self) -> str:
        return self.finding + f" ({self.remedy})" * bool(self.remedy)


@dataclass(frozen=True)
class CameraOrigin:
    notes: tuple[str, ...] = ()
    """Clauses on what was chosen or corrected."""
    doubts: tuple[str, ...] = ()
    """Clauses on why it may be the wrong camera. With any, nothing is rejected."""
    others: tuple[OtherReading, ...] = ()
    from_points: bool = False

    def doubts_for(self, aligning: bool) -> tuple[str, ...]:
        """Points give only a rough pose, until it is aligned."""
        if aligning:
            return tuple(doubt for doubt in self.doubts if doubt != UNALIGNED)
        return self.doubts + (UNALIGNED,) * self.from_points

    @property
    def remarks(self) -> tuple[str, ...]:
        """All that the user should read, whatever the verdict."""
        return self.notes + self.doubts
