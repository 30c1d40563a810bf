"""Opening a mesh together with the record of where it came from."""

import hashlib
from pathlib import Path
from typing import Any

from explorer.io.meshes.load import load
from explorer.io.meshes.samples import SAMPLES
from explorer.scene.source import MeshSource, OpenedMesh, Orientation


def open_mesh(given: Any, orientation: Orientation = "auto") -> OpenedMesh:
    """From anything that `load` takes."""
    mesh = load(given, orientation=orientation)
    if isinstance(given, str) and given in SAMPLES and not Path(given).is_file():
        return OpenedMesh(mesh, MeshSource(given, orientation=orientation))
    if not isinstance(given, str | Path):
        return OpenedMesh(mesh, MeshSource(orientation=orientation, handed=given))
    path = Path(mesh.origin.path or given).absolute()
    return OpenedMesh(mesh, MeshSource(None, path, orientation, digest_of(path)))


def digest_of(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()
