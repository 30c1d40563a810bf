"""Study files: versioned JSON, which is only ever parsed. docs/reference/mesh-files.md has the layout."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import msgspec
import numpy as np

from explorer.app.study.lighting_record import BookmarkRecord, MapRecord, Maps
from explorer.app.study.linked_files import MeshProblem, as_text, find_linked, link_to
from explorer.app.study.older_readers import brought_up_to_date
from explorer.app.study.result_file import result_bytes, result_from
from explorer.app.study.settings import ToolSettings
from explorer.app.study.settings_record import SceneRecord, plain_number, settings_as_json, settings_from
from explorer.app.study.study import StudyContents
from explorer.app.study.view import View
from explorer.base.errors import InputError
from explorer.base.writing import check_output, replacing
from explorer.io.environments import open_environment
from explorer.io.meshes.opening import digest_of, open_mesh
from explorer.io.meshes.samples import SAMPLES
from explorer.io.text import read_text
from explorer.mesh.albedo import Albedo
from explorer.mesh.corrections import FIRST_REVISION, READER_REVISION
from explorer.mesh.edits import with_origin
from explorer.mesh.material_options import UNCUT, MaterialOptions
from explorer.mesh.mesh import Mesh
from explorer.mesh.shape_repairs import ShapeRepair
from explorer.scene.directions import UP_AXES
from explorer.scene.environment import EnvironmentMap
from explorer.scene.source import MeshSource, OpenedMesh, Orientation

if TYPE_CHECKING:
    from explorer.cones.cone import Cone

STUDY_SUFFIXES = (".gnomon", ".json")
FORMAT = "gnomon-study"
VERSION = 3
_LARGEST_FILE = 4 << 30
_Settings = TypeVar("_Settings")


@dataclass(frozen=True)
class _MeshRecord:
    sample: str | None = None
    relative: str | None = None
    absolute: str | None = None
    sha256: str = ""
    orientation: Orientation = "auto"
    arrays: tuple[bytes, bytes, bytes] | None = None
    """Vertices, faces and corner albedos, for a mesh that has no file."""
    parts: tuple[tuple[str, ...], bytes] | None = None
    """Such a mesh's names of parts, and each face's place among them."""
    up: str | None = None
    """The axis that such a mesh's own file said is up."""
    colours: bytes | None = None
    """Such a mesh's linear RGB at each corner, unless it is grey."""
    shape_repairs: tuple[ShapeRepair, ...] = ()
    """What loading did to such a mesh, which a verdict must still name."""
    transparent: bytes | None = None
    """Which of such a mesh's faces are glass, a byte each."""
    shadowless: tuple[str, ...] = ()
    """Such a mesh's parts that cast no shadow even before the scene is arranged."""
    repairs: bool = True
    materials: MaterialOptions = UNCUT
    readers: int = FIRST_REVISION

    def opened(self, given: str | Path) -> OpenedMesh:
        return open_mesh(given, self.orientation, self.repairs, self.materials.found_from(given))


@dataclass(frozen=True)
class _Record(Generic[_Settings]):
    format: str
    version: int
    mesh: _MeshRecord
    settings: _Settings
    view: View
    bookmarks: tuple[BookmarkRecord, ...] = ()
    cone: bytes | None = None
    """A cone file. It is kept inside, so that one rename saves the whole study."""
    other_cones: tuple[bytes, ...] = ()
    """Those that the results hold, such as the full cone behind a reduced one. The `cone` counts as 0."""
    results: dict[str, bytes] = field(default_factory=dict)
    """Version 1 had neither of these, and so reads as a study that keeps none."""
    maps: tuple[MapRecord, ...] = ()
    """Those of the lighting and of the bookmarks, from version 3 on."""


@dataclass(frozen=True)
class _Tools:
    """A second reading of `settings`, whose keys the scene and the tools share."""

    settings: ToolSettings


def is_study(path: str | Path) -> bool:
    return Path(path).suffix.lower() in STUDY_SUFFIXES


def save_study(contents: StudyContents, path: str | Path) -> StudyContents:
    path = check_output(path, STUDY_SUFFIXES).absolute()
    mesh = _mesh_record(contents.opened, path.parent)
    cones = [contents.cone]
    results = {key: result_bytes(kept, cones) for key, kept in contents.results.items()}
    cone = None if contents.cone is None else cone_bytes(contents.cone, path)
    others = tuple(cone_bytes(other, path) for other in cones[1:] if other)
    maps: list[EnvironmentMap] = []
    settings = settings_as_json(contents.settings, maps)
    bookmarks = tuple(BookmarkRecord.of(bookmark, maps) for bookmark in contents.bookmarks)
    links = tuple(MapRecord.of(held, path.parent) for held in maps)
    record = _Record(FORMAT, VERSION, mesh, settings, contents.view, bookmarks, cone, others, results, links)
    text = msgspec.json.encode(record, enc_hook=plain_number, order="deterministic")
    with replacing(path) as draft:
        draft.write_bytes(msgspec.json.format(text) + b"\n")
        digest = digest_of(draft)
    return replace(contents, file=path, digest=digest, recovered=False)


def has_changed_on_disk(contents: StudyContents) -> bool:
    """Whether saving would overwrite what another window or program has put into the study's file."""
    return contents.file is not None and _digest(contents.file) not in ("", contents.digest)


def _digest(path: Path) -> str:
    try:
        return digest_of(path) if path.is_file() else ""
    except (OSError, ValueError):
        return ""


def load_study(
    path: str | Path, mesh: str | Path | None = None, maps: Mapping[int, Path | None] | None = None
) -> StudyContents:
    """With `mesh`, that file is used whether or not it is the one that the study was saved with.

    `maps` does the same for the maps with those places among the study's. None does without one.
    """
    path = Path(path).absolute()
    digest = _digest(path)  # First, so that a change while it is being read is noticed too.
    record, tools = _read(path)
    opened = record.mesh.opened(Path(mesh)) if mesh else _find_mesh(record.mesh, path)
    found = _find_maps(record.maps, maps or {}, path)
    settings_for = partial(settings_from, record.settings, tools, maps=found)
    try:
        settings = settings_for(opened)
        bookmarks = tuple(bookmark.bookmark(found) for bookmark in record.bookmarks)
    except InputError as error:
        raise InputError(f"{path}: the study is damaged: {error}") from error
    cones = [None if data is None else cone_from(data, path) for data in (record.cone, *record.other_cones)]
    same = opened.source.digest == record.mesh.sha256
    if same:
        settings = brought_up_to_date(settings, settings_for, record.mesh.readers, cones[0])
    if settings.probe and not (same and settings.probe.face < len(settings.scene.shape.faces)):
        settings = replace(settings, probe=None)
    try:
        results = {key: result_from(key, data, cones) for key, data in record.results.items()}
    except InputError as error:
        raise InputError(f"{path}: the study is damaged: {error}") from error
    return StudyContents(settings, record.view, bookmarks, cones[0], path, results, digest)


def _read(path: Path) -> tuple[_Record[SceneRecord], ToolSettings]:
    text = read_text(path, _LARGEST_FILE)
    try:
        raw: Any = msgspec.json.decode(text)
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"{path}: this is not a study, or it is cut off ({error})") from error
    if not isinstance(raw, dict) or raw.get("format") != FORMAT:
        raise InputError(f"{path}: this is not a Gnomon study")
    if not isinstance(raw.get("version"), int) or raw["version"] < 1:
        raise InputError(f"{path}: the study is damaged: its version is not a whole number from 1 up")
    if raw["version"] > VERSION:
        raise InputError(
            f"{path}: the study has format version {raw['version']}, and this Gnomon reads versions "
            f"1 to {VERSION}; a newer Gnomon is needed"
        )
    try:
        tools = msgspec.convert({"settings": raw.get("settings")}, _Tools).settings
        return msgspec.convert(raw, _Record[SceneRecord]), tools
    except msgspec.ValidationError as error:
        raise InputError(f"{path}: the study is damaged: {error}") from error


def _mesh_record(opened: OpenedMesh, folder: Path) -> _MeshRecord:
    mesh, source = opened
    loading = _MeshRecord(orientation=source.orientation, repairs=source.repairs, readers=READER_REVISION)
    loading = replace(loading, materials=source.materials)
    if source.sample:
        return replace(loading, sample=source.sample)
    if source.path is None:
        return _embedded_record(mesh)
    relative, absolute = link_to(source.path, folder)
    return replace(loading, relative=relative, absolute=absolute, sha256=source.digest)


def _embedded_record(mesh: Mesh) -> _MeshRecord:
    albedo = mesh.albedo.sampled(np.arange(len(mesh.faces)), np.eye(3))
    parts = mesh.vertices.astype("<f8"), mesh.faces.astype("<i4"), albedo.corners.astype("<f8")
    return _MeshRecord(
        arrays=(parts[0].tobytes(), parts[1].tobytes(), parts[2].tobytes()),
        parts=(tuple(map(as_text, mesh.origin.part_names)), mesh.origin.parts.astype("<i4").tobytes()),
        up=mesh.origin.up,
        colours=None if albedo.colours is None else albedo.colours.astype("<f4").tobytes(),
        shape_repairs=mesh.origin.shape_repairs,
        transparent=None if mesh.origin.transparent is None else mesh.origin.transparent.tobytes(),
        shadowless=tuple(map(as_text, mesh.origin.shadowless)),
        readers=READER_REVISION,
    )


def _find_maps(records: Sequence[MapRecord], chosen: Mapping[int, Path | None], study: Path) -> Maps:
    def one(index: int) -> EnvironmentMap | None:
        if index not in chosen:
            return records[index].found(index, study)
        return None if (path := chosen[index]) is None else open_environment(path).map

    return [one(index) for index in range(len(records))]


def _find_mesh(record: _MeshRecord, study: Path) -> OpenedMesh:
    if record.arrays is not None:
        if record.up not in (None, *UP_AXES):
            raise InputError(f"{study}: the study is damaged: its mesh's up is not an axis")
        mesh = with_origin(_embedded(record.arrays, study), up=record.up, shape_repairs=record.shape_repairs)
        mesh = mesh if record.colours is None else _with_colours(mesh, record.colours, study)
        mesh = mesh if record.parts is None else _with_parts(mesh, *record.parts, study)
        mesh = _with_materials(mesh, record, study)
        return OpenedMesh(mesh, MeshSource(handed=mesh))
    if record.sample in SAMPLES:
        return record.opened(record.sample)

    def open_if_same(place: Path) -> OpenedMesh | None:
        opened = record.opened(place)
        return opened if opened.source.digest == record.sha256 else None

    names = record.relative, record.absolute or record.relative or record.sample
    return find_linked(study, "mesh", names, open_if_same, MeshProblem)


def _embedded(arrays: tuple[bytes, bytes, bytes], study: Path) -> Mesh:
    try:
        vertices, faces, albedo = (
            np.frombuffer(data, kind).reshape(-1, 3)
            for data, kind in zip(arrays, ("<f8", "<i4", "<f8"), strict=True)
        )
        sound = faces.min() >= 0 and faces.max() < len(vertices) and albedo.shape == faces.shape
        sound = sound and np.isfinite(vertices).all() and ((albedo > 0) & (albedo <= 1 + 1e-9)).all()
    except ValueError:
        sound = False
    if not sound or not np.ptp(vertices, axis=0).any():
        raise InputError(f"{study}: the study is damaged: its mesh's arrays do not fit together")
    return replace(Mesh.unrepaired(vertices, faces), albedo=Albedo(albedo))


def _with_colours(mesh: Mesh, data: bytes, study: Path) -> Mesh:
    colours = np.frombuffer(data, "<f4", len(data) // 4)
    if len(colours) != 9 * len(mesh.faces) or not ((colours >= 0) & (colours <= 1)).all():
        raise InputError(f"{study}: the study is damaged: its mesh's colours do not fit its faces")
    return replace(mesh, albedo=replace(mesh.albedo, colours=colours.reshape(-1, 3, 3)))


def _with_parts(mesh: Mesh, names: tuple[str, ...], places: bytes, study: Path) -> Mesh:
    parts = np.frombuffer(places, "<i4", len(places) // 4)
    if len(parts) != len(mesh.faces) or parts.min() < 0 or parts.max() >= len(names):
        raise InputError(f"{study}: the study is damaged: its mesh's parts do not fit its faces")
    return with_origin(mesh, part_names=names, parts=parts)


def _with_materials(mesh: Mesh, record: _MeshRecord, study: Path) -> Mesh:
    transparent = None if record.transparent is None else np.frombuffer(record.transparent, np.uint8) > 0
    if transparent is not None and len(transparent) != len(mesh.faces):
        raise InputError(f"{study}: the study is damaged: its mesh's glass does not fit its faces")
    return replace(mesh, origin=replace(mesh.origin, transparent=transparent, shadowless=record.shadowless))


def cone_bytes(cone: Cone, study: Path) -> bytes:
    from explorer.cones.file import save_cone

    try:
        with tempfile.TemporaryDirectory() as folder:
            save_cone(cone, Path(folder, "cone.npz"))
            return Path(folder, "cone.npz").read_bytes()
    except (OSError, InputError) as error:
        raise InputError(f"{study}: its cone could not be packed: {error}") from error


def cone_from(data: bytes, study: Path) -> Cone:
    from explorer.cones.file import load_cone

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cone.npz")
        try:
            path.write_bytes(data)
            return load_cone(path)
        except (OSError, InputError) as error:
            raise InputError(f"{study}: its cone: {str(error).removeprefix(f'{path}: ')}") from error
