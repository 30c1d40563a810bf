"""Where a study's mesh comes from."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from explorer.mesh.load import Orientation, load
from explorer.mesh.mesh import Mesh
from explorer.mesh.samples import SAMPLES


@dataclass(frozen=True)
class Source:
    """A sample, a file, or neither for a mesh that a program handed over."""

    sample: str | None = None
    path: Path | None = None
    orientation: Orientation = "auto"
    digest: str = ""
    """SHA-256 of the file as it was read."""
    handed: Any = field(default=None, compare=False)
    """What the program handed over."""

    @property
    def given(self) -> Any:
        """What `open_mesh` takes to open it again."""
        return self.sample or self.path or self.handed

    @property
    def argument(self) -> str | None:
        """What names it on the command line."""
        return self.sample or (str(self.path) if self.path else None)


class Opened(NamedTuple):
    mesh: Mesh
    source: Source


def open_mesh(given: Any, orientation: Orientation = "auto") -> Opened:
    """From anything that `load` takes."""
    mesh = load(given, orientation=orientation)
    if isinstance(given, str) and given in SAMPLES and not Path(given).is_file():
        return Opened(mesh, Source(given, orientation=orientation))
    if not isinstance(given, str | Path):
        return Opened(mesh, Source(orientation=orientation, handed=given))
    path = Path(mesh.origin.path or given).absolute()
    return Opened(mesh, Source(None, path, orientation, digest_of(path)))


def digest_of(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()
