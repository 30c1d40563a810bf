"""One camera in OpenCV's convention: our own files, those of `cv::FileStorage`, and ROS's."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.cameras.entry import CameraEntry, Pose, inverted
from explorer.io.cameras.keys import CameraKeys, flat, plain
from explorer.io.cameras.lens_keys import INTRINSICS, distortion_in, intrinsics_in, shape_in
from explorer.scene.calibration import checked_rotation

ROTATIONS = ("R", "cam_R_m2c", "cam_R_w2c", "rotation_matrix", "rotation", "rmat")
_ROTATION_VECTORS = ("rvec", "rvecs", "rotation_vector")
TRANSLATIONS = ("t", "cam_t_m2c", "cam_t_w2c", "tvec", "tvecs", "translation_vector", "translation")
_FROM_WORLD = ("world_to_camera", "w2c", "world2cam", "extrinsic_matrix", "extrinsics", "extrinsic", "Rt")
_TO_WORLD = ("camera_to_world", "c2w", "cam2world")
_VIEWS = "extrinsic_parameters"


def is_one_camera(fields: Mapping[Any, Any]) -> bool:
    names = {plain(name) for name in (*INTRINSICS, *ROTATIONS, *TRANSLATIONS, "fx")}
    return any(plain(key) in names for key in fields)


def opencv_entry(fields: Mapping[Any, Any], view: str | None = None) -> CameraEntry:
    """`view` numbers one of the views of a calibration, from 0."""
    keys = CameraKeys(fields)
    intrinsics = intrinsics_in(keys)
    if intrinsics is None:
        raise InputError("the camera has no K (or cam_K, or camera_matrix)")
    pose_key = plain(keys.find(*ROTATIONS, *_FROM_WORLD, *_TO_WORLD))
    names_direction = pose_key.endswith(("2c", "2cam", "tocamera", "2w", "world"))
    pose = _pose_in(keys, view)
    distortion = distortion_in(keys)
    shape = shape_in(keys, intrinsics)
    _take_own_projection(keys, intrinsics)
    keys.doubts += _saved_doubts(keys)
    notes, doubts = keys.remarks()
    return CameraEntry(intrinsics, pose, distortion, shape, names_direction, notes=notes, doubts=doubts)


def pose_of_matrix(keys: CameraKeys, *names: str) -> Pose:
    """From [R | t], with or without a last row 0 0 0 1."""
    name = keys.find(*names) or names[0]
    matrix = keys.numbers((3 if keys.count(*names) == 12 else 4, 4), *names)
    if len(matrix) == 4 and not np.allclose(matrix[3], [0, 0, 0, 1], atol=1e-5):
        raise InputError(f"the last row of {name} must be 0 0 0 1; is the matrix transposed?")
    return checked_rotation(matrix[:3, :3]), matrix[:3, 3]


def _saved_doubts(keys: CameraKeys) -> list[str]:
    doubts = keys.take("doubts") or []
    if not isinstance(doubts, list | tuple) or not all(isinstance(one, str) and one for one in doubts):
        raise InputError("doubts must be a list of texts")
    return list(doubts)


def _pose_in(keys: CameraKeys, view: str | None) -> Pose | None:
    is_inverse = keys.flag(*_TO_WORLD)
    has_rotation = keys.find(*ROTATIONS, *_ROTATION_VECTORS)
    if has_rotation and keys.find(*TRANSLATIONS):
        pose = _rotation_in(keys, view), _of_view(keys, TRANSLATIONS, 3, view)
        return inverted(pose) if is_inverse else pose
    if keys.find(*_FROM_WORLD):
        return pose_of_matrix(keys, *_FROM_WORLD)
    if keys.find(*_TO_WORLD):
        return inverted(pose_of_matrix(keys, *_TO_WORLD))
    if keys.find(_VIEWS) and (view is not None or keys.count(_VIEWS) == 6):
        row = _of_view(keys, (_VIEWS,), 6, view)
        return _from_vector(row[:3]), row[3:]
    keys.take(_VIEWS)  # The poses of a calibration's chessboard are not those of the mesh.
    if keys.find(*TRANSLATIONS):
        raise InputError("the camera has no R (or cam_R_m2c, or rvec)")
    # In ROS's calibration of a lens, R is the rectification, and mostly the identity.
    if has_rotation and not keys.find("P"):
        raise InputError("the camera has no t (or cam_t_m2c)")
    return None


def _rotation_in(keys: CameraKeys, view: str | None) -> Array:
    if keys.find(*ROTATIONS):
        rotation = checked_rotation(keys.numbers((3, 3), *ROTATIONS))
        vector = flat(keys.peek(*_ROTATION_VECTORS))
        if vector is not None and len(vector) == 3 and np.allclose(_from_vector(vector), rotation, atol=0.01):
            keys.take(*_ROTATION_VECTORS)
        return rotation
    return _from_vector(_of_view(keys, _ROTATION_VECTORS, 3, view))


def _of_view(keys: CameraKeys, names: tuple[str, ...], width: int, view: str | None) -> Array:
    """(width,). Under a plural name, a calibration has a row for each of its views."""
    name = keys.find(*names) or names[0]
    count = keys.count(*names) // width if name.endswith("s") else 1
    if count <= 1:
        return keys.numbers((width,), *names)
    if str(view) not in map(str, range(count)):
        raise InputError(f"{name} holds {count} views; choose one from 0 to {count - 1} with --camera-entry")
    return keys.numbers((count, width), *names)[int(str(view))]


def _from_vector(vector: Array) -> Array:
    from scipy.spatial.transform import Rotation

    return Rotation.from_rotvec(vector).as_matrix()


def _take_own_projection(keys: CameraKeys, intrinsics: Array) -> None:
    """ROS adds the camera of the rectified picture. If that only repeats K, it leaves no doubt."""
    names = "projection_matrix", "P"
    numbers = flat(keys.peek(*names))
    if (
        numbers is not None
        and len(numbers) == 12
        and np.allclose(numbers, (intrinsics @ np.eye(3, 4)).ravel())
    ):
        keys.take(*names)
