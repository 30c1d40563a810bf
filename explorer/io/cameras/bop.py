"""The scene files of the BOP benchmark, and any other file that holds cameras by frame or by picture."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from explorer.base.errors import InputError
from explorer.io.cameras.documents import read_document
from explorer.io.cameras.entry import CameraEntry, EntryQuery, SeveralObjects, find_entry
from explorer.io.cameras.keys import flat
from explorer.io.cameras.opencv import is_one_camera, opencv_entry
from explorer.io.pictures.photos import few

# A scene has its lenses in one file and its objects' poses in another. The second pair is the older SIXD's.
_COMPANIONS = {"scene_camera": "scene_gt", "scene_gt": "scene_camera", "info": "gt", "gt": "info"}
_WORLD_POSE = ("cam_R_w2c", "cam_t_w2c")


def is_by_frame(fields: Mapping[Any, Any]) -> bool:
    cameras = (one for value in fields.values() for one in (value if isinstance(value, list) else [value]))
    return any(isinstance(one, Mapping) and is_one_camera(one) for one in cameras)


def bop_entry(frames: Mapping[Any, Any], path: Path | None, query: EntryQuery) -> CameraEntry:
    frames = {str(name): value for name, value in frames.items() if isinstance(value, Mapping | list)}
    names = list(frames)
    place, doubts = find_entry(names, query)
    name = names[place]
    parts = [frames[name]]
    if (companion := _companion(path)) is not None:
        parts.append(_frame_in(companion, name))
    fields: dict[str, Any] = {}
    note = f"the camera is entry {name}"
    for part in parts:
        if isinstance(part, list):
            part, choice = _object_among(part, name, query)
            note += f", object {choice}"
        fields |= part
    if "cam_R_m2c" in fields:
        fields = {key: value for key, value in fields.items() if key not in _WORLD_POSE}
    if "cam_K" not in fields and companion is None and isinstance(frames[name], list):
        raise InputError(
            "it has poses and no cam_K, which BOP keeps in scene_camera.json; put that beside it"
        )
    entry = opencv_entry(fields)
    return replace(entry, notes=(note, *entry.notes), doubts=doubts + entry.doubts)


def _companion(path: Path | None) -> Path | None:
    if path is None or not (found := re.match(r"scene_camera|scene_gt|(info|gt)(?=\.yml)", path.name)):
        return None
    other = path.with_name(_COMPANIONS[found[0]] + path.name[found.end() :])
    return other if other.is_file() else None


def _frame_in(path: Path, name: str) -> Mapping[Any, Any] | list[Any]:
    try:
        frames = read_document(path)
    except InputError as error:
        raise InputError(f"{path.name}, beside it: {error}") from error
    for key, value in frames.items() if isinstance(frames, Mapping) else ():
        if str(key) == name and isinstance(value, Mapping | list):
            return value
    raise InputError(f"{path.name}, beside it, has no frame {name}")


def _object_among(objects: list[Any], frame: str, query: EntryQuery) -> tuple[Mapping[Any, Any], str]:
    """The one that was asked for, or that the mesh is named after, as obj_000005.ply is, or the only one."""
    if not objects or not all(isinstance(one, Mapping) for one in objects):
        raise InputError(f"frame {frame} lists no object's pose")
    ids = [_id_of(one) for one in objects]
    counts = Counter(ids)
    choices = [one if counts[one] == 1 else f"{one}:{ids[: k + 1].count(one)}" for k, one in enumerate(ids)]
    named = re.match(r"obj_0*(\d+)", query.mesh_name)
    wanted = query.object_id or (named[1] if named else None)
    found = [k for k, choice in enumerate(choices) if wanted in (None, choice, ids[k])]
    if len(found) == 1:
        return objects[found[0]], choices[found[0]]
    offered = [choices[k] for k in found] or choices
    missing = f", and not {wanted}" * (not found)
    message = f"frame {frame} shows the objects {few(offered)}{missing}; choose one with --camera-object"
    raise SeveralObjects(message, offered)


def _id_of(pose: Mapping[Any, Any]) -> str:
    number = flat(pose.get("obj_id", 0))
    return f"{number[0]:.0f}" if number is not None and len(number) == 1 else str(pose["obj_id"])
