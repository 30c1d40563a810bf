"""How a cone finds its mesh again, since a proof needs the mesh itself."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec
import numpy as np

from explorer.base.errors import InputError
from explorer.cones.provenance import albedo_checksum, fingerprint
from explorer.io.meshes.samples import SAMPLES, sample_path
from explorer.scene.arrangement import Arrangement
from explorer.scene.directions import UP_AXES, upright_axes

if TYPE_CHECKING:
    from explorer.cones.cone import Cone
    from explorer.mesh.mesh import Mesh


@dataclass(frozen=True)
class MeshRecord:
    sample: str | None = None
    path: str | None = None
    nearby: str | None = None
    """Where it would be if it moved with the cone's file. In that file, this is relative."""
    albedo: float | None = None
    """If it is the same everywhere."""
    arrangement: Arrangement = Arrangement()  # noqa: RUF009 (It is frozen.)
    albedo_checksum: str | None = None

    @staticmethod
    def of(mesh: Mesh) -> MeshRecord:
        path = mesh.origin.path
        is_sample = mesh.name in SAMPLES and path == sample_path(mesh.name)
        sample, file = (mesh.name, None) if is_sample else (None, str(path.absolute()) if path else None)
        corners = mesh.albedo.corners
        even = not mesh.albedo.textures and (corners == corners[0, 0]).all()
        albedo = float(corners[0, 0]) if even else None
        return MeshRecord(sample, file, None, albedo, _arrangement_of(mesh), albedo_checksum(mesh))

    @property
    def files(self) -> list[str]:
        """Those that are there."""
        paths = dict.fromkeys(os.path.normpath(path) for path in (self.nearby, self.path) if path)
        return [path for path in paths if os.path.isfile(path)]  # noqa: PTH113 (This one never raises.)

    def described(self, folder: Path | None) -> dict[str, Any]:
        """For a cone file in this folder."""
        nearby = None
        known = next(iter(self.files), self.path)
        # On Windows, no relative path leads to another drive.
        with suppress(ValueError):
            nearby = Path(os.path.relpath(known, folder)).as_posix() if known and folder else None
        return asdict(self) | {"nearby": nearby}

    @staticmethod
    def read(description: Any, name: str, folder: Path | None) -> MeshRecord:
        """A file that records no mesh may still be named after a sample, or after a file beside it."""
        if description is None:
            description = {"sample": name} if name in SAMPLES else {"nearby": Path(name).name}
        try:
            record = msgspec.convert(description, MeshRecord)
        except (msgspec.ValidationError, InputError) as error:
            raise InputError("its meta has an impossible mesh") from error
        nearby = str(folder.absolute() / record.nearby) if folder and record.nearby else None
        return msgspec.convert(asdict(record) | {"nearby": nearby}, MeshRecord)


def _arrangement_of(mesh: Mesh) -> Arrangement:
    if mesh.subject is mesh:
        return Arrangement()
    names = mesh.origin.part_names
    added = mesh.origin.file_faces < 0
    hidden = tuple(names[part] for part in np.setdiff1d(np.arange(len(names)), mesh.origin.parts))
    up = max(UP_AXES, key=lambda axis: upright_axes(axis)[1] @ mesh.normals[-1])
    return Arrangement(up, bool(added.any()), hidden)


def find_mesh(cone: Cone, given: Any = None) -> Mesh:
    """The very mesh that `cone` was built from, in `given` or where it was. If not, `InputError` says why."""
    from explorer.io.meshes.load import load

    if given is None and cone.mesh is not None:
        return cone.mesh
    if cone.fingerprint is None:
        raise InputError(f"the cone of {cone.name} does not record which mesh it was built from")
    record = cone.record or MeshRecord()
    sample = sample_path(record.sample) if record.sample else None
    sources = [given] if given is not None else [sample] if sample else record.files
    if not sources:
        raise InputError(f"the cone's mesh, {record.path or cone.name}, was not found")
    for source in sources:
        for orientation in ("auto", "flip", "keep"):
            mesh = load(source, orientation=orientation)
            for trial in _as_recorded(mesh, record):
                if fingerprint(trial) == cone.fingerprint and record.albedo_checksum in (
                    None,
                    albedo_checksum(trial),
                ):
                    return trial
    raise InputError(f"{mesh.name} is not the mesh that the cone was built from, or it has changed since")


def _as_recorded(mesh: Mesh, record: MeshRecord) -> list[Mesh]:
    trials = [mesh]
    with suppress(InputError):
        arranged = record.arrangement.of(mesh)
        trials += [arranged, arranged.with_albedo(record.albedo)]
    return trials
