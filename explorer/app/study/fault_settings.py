"""Which of the mesh's faults are marked in the viewport."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

from explorer.mesh.faults.kinds import FaultKind

FAULTS_PAGE = "inspect/faults"


@dataclass(frozen=True)
class FaultSettings:
    kind: FaultKind | None = None
    """The kind whose places are marked."""
    place: Annotated[int, Meta(ge=0)] = 0
    """The one of them that stands out."""
    terminator: bool = False
    """Whether the terminator artefact is marked."""
