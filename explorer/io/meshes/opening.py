"""Opening a mesh together with the record of where it came from."""

import hashlib
from pathlib import Path
from typing import Any

from explorer.io.meshes.load import load
from explorer.io.meshes.samples import SAMPLES
from explorer.scene.source import Opened, Orientation, Source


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
