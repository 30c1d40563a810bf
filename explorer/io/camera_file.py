"""Camera files: which format one has, what it says about a picture, and our own as JSON."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from explorer.base.errors import InputError
from explorer.base.writing import replacing
from explorer.io.cameras.bop import bop_entry, is_by_frame
from explorer.io.cameras.colmap import colmap_entry, is_colmap
from explorer.io.cameras.documents import LARGEST_CAMERA_FILE, YAML_SUFFIXES, parse_document
from explorer.io.cameras.entry import CameraEntry, EntryQuery, from_opengl, inverted
from explorer.io.cameras.nerf import is_nerf, nerf_entry
from explorer.io.cameras.opencv import is_one_camera, opencv_entry
from explorer.io.text import read_text
from explorer.scene.calibration import Shape
from explorer.scene.camera import Camera

CAMERA_SUFFIXES = (".json",)
"""Of the files that are written."""
READ_CAMERA_SUFFIXES = (*CAMERA_SUFFIXES, *YAML_SUFFIXES, ".txt")
NO_POSE = "the camera has no R and t, so it is a lens alone; give a pose with --points"


@dataclass(frozen=True)
class CameraFile:
    """A camera file, with what it does not say itself.

    Parameters
    ----------
    source : path or mapping
        Our own JSON, OpenCV's YAML or JSON, BOP's scene_camera.json or scene_gt.json, COLMAP's text model
        or NeRF's transforms.json; or a mapping with what such a file holds.
    entry : str, optional
        The name or the frame number of the picture's entry. By default, it is found by the picture's name.
    object_id : int or str, optional
        Which obj_id of a BOP scene the mesh is. "5:2" is the second instance of object 5.
    scale : float
        The mesh's units in one unit of the file: 0.001 for a mesh in metres and a file in millimetres.
    to_world : bool
        Whether R and t take the camera's frame to the world, and not the world to the camera's frame.
    opengl : bool
        Whether the camera's y is up and its z backward, as in OpenGL and Blender.
    """

    source: str | os.PathLike[str] | Mapping[str, Any]
    entry: str | None = None
    object_id: int | str | None = None
    scale: float = 1.0
    to_world: bool = False
    opengl: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.source, str | os.PathLike | Mapping):
            raise InputError("a camera must be one JSON object with K, R and t, or the name of a file")
        if not 0 < self.scale < 1e30:
            raise InputError(f"a camera's scale must be a positive number, not {self.scale}")

    @property
    def name(self) -> str:
        return "the camera" if isinstance(self.source, Mapping) else str(self.source)

    def read(self, stored_shape: Shape, picture: Path | None = None, mesh_name: str = "") -> CameraEntry:
        """The entry for a picture whose pixels are stored as (H, W)."""
        entry, object_id = (None if one is None else str(one) for one in (self.entry, self.object_id))
        query = EntryQuery(stored_shape, picture, entry, object_id, mesh_name)
        if isinstance(self.source, Mapping):
            found = _entry_in(self.source, None, query)
        else:
            found = _entry_at(Path(self.source), query)
        if (pose := found.pose) is None:
            return found
        pose = inverted(pose) if self.to_world else pose
        rotation, translation = from_opengl(pose) if self.opengl else pose
        names_direction = found.names_direction or self.to_world
        return replace(found, pose=(rotation, self.scale * translation), names_direction=names_direction)


def read_camera(path: str | Path, shape: Shape) -> Camera:
    """As it is written, for a picture (H, W). `verification.photographs.camera_check` checks one."""
    entry = CameraFile(path).read(shape)
    if entry.pose is None:
        raise InputError(f"{path}: {NO_POSE}")
    return entry.camera(shape)


def save_camera(camera: Camera, path: str | Path) -> None:
    """With the picture's size, so that the file also serves for a smaller copy of it.

    The camera's doubts are saved too, so that no rejection rests on it later.
    """
    fields = camera.as_json() | {"width": camera.width, "height": camera.height}
    lines = ",\n".join(f'  "{name}": {json.dumps(values)}' for name, values in fields.items())
    with replacing(path) as draft:
        draft.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


def _entry_at(path: Path, query: EntryQuery) -> CameraEntry:
    text = None if is_colmap(path) else read_text(path, LARGEST_CAMERA_FILE)
    try:
        if text is None:
            return colmap_entry(path, query)
        return _entry_in(parse_document(text, path.suffix), path, query)
    except InputError as error:
        error.args = (f"{path}: {error}",)
        raise
    except RecursionError as error:
        raise InputError(f"{path}: this is no camera file: it is nested too deeply") from error


def _entry_in(fields: Any, path: Path | None, query: EntryQuery) -> CameraEntry:
    if not isinstance(fields, Mapping):
        raise InputError("a camera must be one JSON object with K, R and t")
    if is_nerf(fields):
        return nerf_entry(fields, query)
    if not is_one_camera(fields) and is_by_frame(fields):
        return bop_entry(fields, path, query)
    return opencv_entry(fields, query.entry)
