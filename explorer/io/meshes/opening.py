"""Opening a mesh together with the record of where it came from."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Any

from explorer.io.meshes.load import load_mesh
from explorer.io.meshes.samples import SAMPLES
from explorer.mesh.material_options import AS_DEFAULT, MaterialOptions
from explorer.scene.source import MeshSource, OpenedMesh, Orientation


def open_mesh(
    given: Any,
    orientation: Orientation = "auto",
    repairs: bool = True,
    materials: MaterialOptions = AS_DEFAULT,
    glass: str | None = None,
) -> OpenedMesh:
    """From anything that `load` takes."""
    mesh = load_mesh(given, orientation, repairs, materials, glass)
    repairs = repairs and mesh.origin.repairs_allowed
    source = MeshSource(orientation=orientation, repairs=repairs, materials=mesh.origin.materials)
    if isinstance(given, str) and given in SAMPLES and not Path(given).is_file():
        return OpenedMesh(mesh, replace(source, sample=given))
    if not isinstance(given, str | Path):
        return OpenedMesh(mesh, replace(source, handed=given))
    path = Path(mesh.origin.path or given).absolute()
    return OpenedMesh(mesh, replace(source, path=path, digest=digest_of(path)))


def reopen(source: MeshSource) -> OpenedMesh:
    """Once more, as the `source` says."""
    return open_mesh(source.given, source.orientation, source.repairs, source.materials)


def digest_of(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()
