"""Where a scene's mesh comes from."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from explorer.mesh.material_options import AS_DEFAULT, MaterialOptions
from explorer.mesh.mesh import Mesh

Orientation = Literal["auto", "keep", "flip"]


@dataclass(frozen=True)
class MeshSource:
    """A sample, a file, or neither for a mesh that a program handed over."""

    sample: str | None = None
    path: Path | None = None
    orientation: Orientation = "auto"
    digest: str = ""
    """SHA-256 of the file as it was read."""
    handed: Any = field(default=None, compare=False)
    """What the program handed over."""
    repairs: bool = True
    """Whether cracks are closed and slivers removed."""
    materials: MaterialOptions = AS_DEFAULT

    @property
    def given(self) -> Any:
        """What `open_mesh` takes to open it again."""
        return self.sample or self.path or self.handed

    @property
    def argument(self) -> str | None:
        """What names it on the command line."""
        return self.sample or (str(self.path) if self.path else None)


class OpenedMesh(NamedTuple):
    mesh: Mesh
    source: MeshSource
