"""Copies of the files that a study needs, laid out so that it opens from any folder."""

from __future__ import annotations

import os
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np

from explorer.app.study.study import StudyContents
from explorer.app.study.study_file import save_study
from explorer.base.errors import InputError
from explorer.io.meshes.companions import Companion, noting_companions
from explorer.io.meshes.files import read_file
from explorer.io.meshes.opening import digest_of
from explorer.io.text import read_bytes
from explorer.mesh.material_options import ChosenTexture
from explorer.mesh.soup import MAX_BYTES
from explorer.scene.source import MeshSource

STUDY_NAME = "study.gnomon"
_MESH_FOLDER = Path("mesh")
# A mesh can name any file on the disk, and a report is sent to others, so only these kinds go into one.
_COMPANION_KINDS = re.compile(
    r"\.(mtl|(gl)?bin|glbuf|png|jpe?g|tga|bmp|gif|tiff?|webp|dds|exr|hdr|psd|p[pg]m|avif|heic)", re.IGNORECASE
)


def pack_study(contents: StudyContents, folder: Path) -> StudyContents:
    """Save it in `folder` with its files. The study that is returned names them from inside that folder."""
    source = contents.opened.source
    if source.path is not None:
        source = _pack_mesh(source, source.path, folder)
    # A study also looks for a map under its own name beside itself.
    for lighting in (contents.settings.lighting, *(bookmark.lighting for bookmark in contents.bookmarks)):
        if lighting and lighting.environment and (path := lighting.environment.map.source.path):
            _copy(path, folder / path.name)
    saved = replace(source, path=folder / source.path) if source.path else source
    save_study(_with_source(contents, saved), folder / STUDY_NAME)
    return _with_source(contents, source)


def _with_source(contents: StudyContents, source: MeshSource) -> StudyContents:
    scene = replace(contents.settings.scene, source=source)
    return replace(contents, settings=replace(contents.settings, scene=scene))


def _pack_mesh(source: MeshSource, path: Path, folder: Path) -> MeshSource:
    """Its files keep their places in relation to each other."""
    originals = {Path(os.path.normpath(one.place)): one.path for one in _companions_of(path)}
    originals[Path(os.path.normpath(path))] = path
    root = Path(os.path.commonpath([place.parent for place in originals]))
    for place, original in originals.items():
        _copy(original, folder / _MESH_FOLDER / place.relative_to(root))
    copy = _MESH_FOLDER / Path(os.path.normpath(path)).relative_to(root)
    if digest_of(folder / copy) != source.digest:
        raise InputError(f"{path} has changed since it was opened: reload it, and export the report again")
    chosen = []
    for number, texture in enumerate(source.materials.textures, 1):
        nearby = f"chosen-{number}/{Path(texture.path).name}"
        _copy(Path(texture.path), folder / copy.parent / nearby)
        chosen.append(ChosenTexture(texture.name, (copy.parent / nearby).as_posix(), nearby))
    return replace(source, path=copy, materials=replace(source.materials, textures=tuple(chosen)))


def _companions_of(mesh: Path) -> list[Companion]:
    with noting_companions() as found, np.errstate(all="ignore"):
        read_file(read_bytes(mesh, MAX_BYTES), mesh)
    return [one for one in found if _COMPANION_KINDS.fullmatch(one.path.suffix)]


def _copy(original: Path, copy: Path) -> None:
    try:
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(original, copy)
    except OSError as error:
        raise InputError(f"{original}: could not be copied into the report: {error.strerror}") from error
