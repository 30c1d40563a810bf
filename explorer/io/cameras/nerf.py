"""NeRF's transforms.json, as Blender's scripts, Instant NGP and Nerfstudio write it.

Its poses are from the camera to the world, with OpenGL's axes, and its first pixel's centre is at 0.5, 0.5.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.base.errors import InputError
from explorer.io.cameras.entry import CameraEntry, EntryQuery, find_entry, from_opengl, inverted
from explorer.io.cameras.keys import CameraKeys, flat
from explorer.io.cameras.lens_keys import distortion_in, shape_in
from explorer.io.cameras.opencv import pose_of_matrix
from explorer.scene.calibration import Shape, checked_intrinsics

_MATRIX = "transform_matrix"
# These say how a trainer is to place or split the scene, and move no camera in the file's own coordinates.
_FOR_TRAINING = ("rotation", "scale", "offset", "train_filenames", "val_filenames", "test_filenames")


def is_nerf(fields: Mapping[Any, Any]) -> bool:
    frames = fields.get("frames")
    return (
        isinstance(frames, list) and all(isinstance(frame, Mapping) for frame in frames) and "K" not in fields
    )


def nerf_entry(fields: Mapping[Any, Any], query: EntryQuery) -> CameraEntry:
    names = [str(frame.get("file_path", k)) for k, frame in enumerate(fields["frames"])]
    place, doubts = find_entry(names, query)
    merged = {**fields, **fields["frames"][place]}
    if _MATRIX not in merged:
        raise InputError(f"the entry {names[place]} has no {_MATRIX}")
    merged[_MATRIX] = _unscaled(merged[_MATRIX])
    keys = CameraKeys({key: value for key, value in merged.items() if key not in ("frames", *_FOR_TRAINING)})
    pose = from_opengl(inverted(pose_of_matrix(keys, _MATRIX)))
    shape = shape_in(keys)
    intrinsics = _intrinsics(keys, shape or query.stored_shape)
    if keys.find("distortion_params"):
        order = "k1", "k2", "k3", "k4", "p1", "p2"
        keys.add(dict(zip(order, keys.numbers((6,), "distortion_params"), strict=True)))
    distortion = distortion_in(keys)
    if distortion and not distortion.fisheye and distortion.coefficients[5]:
        keys.doubts.append("the camera file's k4 was taken as OpenCV's, and NeRF's programs differ on it")
    notes = []
    if keys.take("applied_transform") is not None:
        notes.append("the mesh must be in the coordinates of the poses, with applied_transform applied")
    unused, more_doubts = keys.remarks()
    return CameraEntry(
        intrinsics, pose, distortion, shape, True, True, (*notes, *unused), doubts + more_doubts
    )


def _unscaled(matrix: Any) -> Any:
    """A camera that is scaled in Blender sees what it saw before."""
    if (numbers := flat(matrix)) is None or len(numbers) not in (12, 16):
        return matrix
    rows = numbers.reshape(-1, 4)
    sizes = lengths(rows[:3, :3].T)
    if ((sizes > 0) & (sizes < 1e30)).all():
        rows[:3, :3] /= sizes
    return rows


def _intrinsics(keys: CameraKeys, shape: Shape) -> Array:
    height, width = shape
    across = _focal(keys, "x", width)
    down = _focal(keys, "y", height)
    if not (across or down):
        raise InputError("it has neither fl_x nor camera_angle_x, so the focal length is unknown")
    column = keys.number("cx")
    row = keys.number("cy")
    principal = np.array([width / 2 if column is None else column, height / 2 if row is None else row]) - 0.5
    return checked_intrinsics(
        np.array([[across or down, 0, principal[0]], [0, down or across, principal[1]], [0, 0, 1]])
    )


def _focal(keys: CameraKeys, axis: str, side: int) -> float:
    """In pixels, or 0 if the file has none for this axis."""
    angle = keys.number(f"camera_angle_{axis}")
    if focal := keys.number(f"fl_{axis}", f"f{axis}"):
        return focal
    if angle is not None and not 0 < angle < math.pi:
        raise InputError(f"camera_angle_{axis} must be in radians, between 0 and π, and not {angle:g}")
    return 0.0 if angle is None else side / 2 / math.tan(angle / 2)
