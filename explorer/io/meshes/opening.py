"""Opening a mesh together with the record of where it came from."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Any

from explorer.io.meshes.load import load
from explorer.io.meshes.samples import SAMPLES
from explorer.scene.source import MeshSource, OpenedMesh, Orientation


def open_mesh(given: Any, orientation: Orientation = "auto", repairs: bool = True) -> OpenedMesh:
    """From anything that `load` takes."""
    mesh = load(given, orientation=orientation, repairs=repairs)
    source = MeshSource(orientation=orientation, repairs=repairs and mesh.origin.repairs_allowed)
    if isinstance(given, str) and given in SAMPLES and not Path(given).is_file():
        return OpenedMesh(mesh, replace(source, sample=given))
    if not isinstance(given, str | Path):
        return OpenedMesh(mesh, replace(source, handed=given))
    path = Path(mesh.origin.path or given).absolute()
    return OpenedMesh(mesh, replace(source, path=path, digest=digest_of(path)))


def digest_of(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()
