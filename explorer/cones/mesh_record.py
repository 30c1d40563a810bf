"""How a cone finds its mesh again, since a proof needs the mesh itself."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import msgspec

from explorer.base.errors import InputError
from explorer.cones.provenance import differing_facts
from explorer.io.meshes.samples import SAMPLES, sample_path
from explorer.mesh.corrections import FIRST_REVISION, READER_REVISION, corrections_since, what_changed
from explorer.mesh.material_options import AS_DEFAULT, UNCUT, MaterialOptions
from explorer.mesh.mesh import Mesh
from explorer.mesh.shape_repairs import ShapeRepair
from explorer.scene.arrangement import Arrangement
from explorer.scene.camera import Vector, as_vector
from explorer.scene.fingerprint import albedo_checksum
from explorer.scene.scene import FACTS, Scene
from explorer.scene.upright import doubt_ground

if TYPE_CHECKING:
    from explorer.cones.cone import Cone


@dataclass(frozen=True)
class MeshRecord:
    sample: str | None = None
    path: str | None = None
    nearby: str | None = None
    """Where it would be if it moved with the cone's file. In that file, this is relative."""
    albedo: float | None = None
    """The scene's. Older files also give the mesh's own, if that is the same everywhere."""
    arrangement: Arrangement = Arrangement()  # noqa: RUF009 (It is frozen.)
    albedo_checksum: str | None = None
    repairs: bool = True
    """False if the mesh was loaded without the repairs that change its surface."""
    materials: MaterialOptions = UNCUT
    other_facts: tuple[tuple[str, Any], ...] = ()
    """The `others` of the scene's fingerprint: its facts that do not show in its mesh or its camera."""
    readers: int = FIRST_REVISION
    """The revision of the readers that loaded it."""
    shape_repairs: tuple[ShapeRepair, ...] | None = None
    """Those that were made. Older files do not say."""
    centre: Vector | None = None
    radius: Annotated[float, msgspec.Meta(gt=0)] | None = None
    """The mesh's bounding ball, to which an impostor is brought when the mesh itself is gone."""

    @staticmethod
    def of(scene: Scene) -> MeshRecord:
        model = scene.model
        path = model.origin.path
        is_sample = model.name in SAMPLES and path == sample_path(model.name)
        return MeshRecord(
            sample=model.name if is_sample else None,
            path=str(path.absolute()) if path and not is_sample else None,
            albedo=scene.albedo,
            arrangement=scene.arrangement,
            albedo_checksum=albedo_checksum(scene.mesh),
            repairs=model.origin.repairs_allowed,
            materials=model.origin.materials,
            other_facts=scene.fingerprint.others,
            readers=READER_REVISION,
            shape_repairs=model.origin.shape_repairs,
            centre=as_vector(model.centre),
            radius=model.radius,
        )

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


def find_scene(cone: Cone, given: Any = None) -> Scene:
    """The very scene of `cone`, with its mesh from `given` or from where it was. Or else `InputError`."""
    from explorer.io.meshes.load import load_mesh

    if given is None and cone.scene is not None:
        return cone.scene
    if cone.fingerprint is None:
        raise InputError(f"the cone of {cone.name} does not record which mesh it was built from")
    if cone.camera is None:
        raise InputError("the cone does not record its camera")
    record = cone.record or MeshRecord()
    sample = sample_path(record.sample) if record.sample else None
    sources: list[Any] = [given] if given is not None else [sample] if sample else record.files
    if not sources:
        raise InputError(f"the cone's mesh, {record.path or cone.name}, was not found")
    if isinstance(given, Mesh) and given.origin.path and _is_cut_otherwise(given, record):
        sources.append(given.origin.path)
    for source in sources:
        # A `Mesh` has been loaded already, and it is for the checksums to say whether it is the right one.
        repairs = record.repairs or isinstance(source, Mesh)
        materials = AS_DEFAULT if isinstance(source, Mesh) else record.materials
        materials = materials.found_from(source) if isinstance(source, str | Path) else materials
        for orientation in ("auto", "flip", "keep"):
            mesh = load_mesh(source, orientation, repairs, materials, record.arrangement.glass)
            for scene in _as_recorded(Scene.of_arranged(mesh, cone.camera, cone.bounces), record):
                if _is_of(cone, scene, record):
                    doubt_ground(scene.model, scene.up if scene.ground else None)
                    return scene
    if gone := [one.path for one in record.materials.textures if one.name in mesh.origin.missing_textures]:
        raise InputError(f"the texture {gone[0]}, with which the cone was built, was not found")
    corrections = corrections_since(mesh.origin.corrections, record.readers)
    if corrections and mesh.name == cone.name:
        raise InputError(f"{what_changed(mesh.name, 'the cone was built', corrections)}: build it again")
    raise InputError(f"{mesh.name} is not the mesh that the cone was built from, or it has changed since")


def _is_cut_otherwise(mesh: Mesh, record: MeshRecord) -> bool:
    """As when today's `load` opens the file of a cone that is older than cut-outs."""
    budget = mesh.origin.materials.cutout_budget
    return bool(mesh.origin.masked_parts) and budget != record.materials.cutout_budget


def _as_recorded(plain: Scene, record: MeshRecord) -> list[Scene]:
    """The mesh may have been handed over with its arrangement made, or with its albedo set."""
    plain = replace(plain, **{name: value for name, value in record.other_facts if name in FACTS})
    arranged = replace(plain, **asdict(record.arrangement))
    return [arranged, replace(arranged, albedo=record.albedo), plain]


def _is_of(cone: Cone, scene: Scene, record: MeshRecord) -> bool:
    try:
        same = not differing_facts(cone, scene)
    except InputError:  # The mesh has no such parts as the record hides.
        return False
    return same and record.albedo_checksum in (None, albedo_checksum(scene.mesh))
