"""A photograph's camera from point pairs, with the lens from a camera file, from EXIF, or estimated."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from explorer.base.arrays import Array, lengths, unit
from explorer.base.errors import InputError
from explorer.io.cameras.exif import FULL_FRAME_DIAGONAL, exif_focal
from explorer.mesh.mesh import Mesh
from explorer.scene.calibration import centred_intrinsics
from explorer.scene.camera import Camera, check_in_view
from explorer.verification.photographs.camera_origin import CameraOrigin, OtherReading
from explorer.verification.photographs.photograph import Photograph
from explorer.verification.photographs.point_pose import (
    PointPose,
    click_error,
    poses_from_points,
    reprojection_errors,
)

_USUAL_LENS = 35.0
"""Millimetres, as a 35 mm equivalent."""
_LOOSE_FOCAL = 0.1
_FAR_OFF = 5.0
"""Clicks' errors."""
_AS_GOOD = 4.0
"""A pose whose cost is higher by less fits the clicks about as well."""
_HIDDEN_COST = 3.0
"""For each point that a pose puts out of sight, since it was clicked in the photograph."""
_CLEARANCE = 0.05
"""Radii."""


@dataclass(frozen=True)
class KnownLens:
    camera: Camera
    """Its pose does not matter."""
    source: str
    """For a note, as in "from EXIF"."""
    origin: CameraOrigin = field(default_factory=CameraOrigin)


def exif_lens(photograph: Photograph) -> KnownLens | None:
    focal = exif_focal(photograph.path, photograph.shape)
    if focal is None or not 0.1 < focal / math.hypot(*photograph.shape) < 100:
        return None
    return KnownLens(_centred(focal, photograph), "from EXIF")


def far_off(pairs: Array) -> float:
    """Pixels. A pair with a larger error is probably not the same point."""
    return _FAR_OFF * click_error(pairs)


def camera_from_points(
    pairs: Array, photograph: Photograph, mesh: Mesh, lens: KnownLens | None, labels: Sequence[int] = ()
) -> tuple[Camera, CameraOrigin]:
    """`pairs` (N, 5) are a column and a row of the upright picture, and a point in the mesh's coordinates.

    `labels` are their numbers in messages, if those are not 1 to N.
    """
    labels = labels or range(1, len(pairs) + 1)
    _check_places(pairs, labels, photograph, mesh)
    usual = _centred(_USUAL_LENS / FULL_FRAME_DIAGONAL * math.hypot(*photograph.shape), photograph)
    poses = poses_from_points(pairs, lens.camera if lens else usual, fit_focal=lens is None)
    costs = {pose: pose.cost + _HIDDEN_COST * _hidden(pairs, pose.camera, mesh) for pose in poses}
    best, *rest = sorted(poses, key=costs.__getitem__)
    check_in_view(best.camera, mesh, "the camera that fits the points")

    errors = reprojection_errors(best.camera, pairs)
    listed = ", ".join(f"{error:.1f}" for error in errors[:12]) + ", …" * (len(errors) > 12)
    notes = [f"the pose fits {len(pairs)} point pairs, with errors of {listed} pixels", _on_focal(best, lens)]
    doubts = []
    if errors.max() > far_off(pairs):
        doubts.append(f"point pair {labels[int(errors.argmax())]} is {errors.max():.0f} pixels off")
    if best.focal_spread > _LOOSE_FOCAL:
        doubts.append("the points fix the focal length only loosely")
    rivals = [pose for pose in rest if costs[pose] < costs[best] + _AS_GOOD]
    if rivals:
        doubts.append("another pose fits the points about as well; add pairs at other depths")
    others = [OtherReading(pose.camera.numbers, "the other pose is the one that fits") for pose in rivals]
    given = lens.origin if lens else CameraOrigin()
    return best.camera, CameraOrigin((*given.notes, *notes), (*given.doubts, *doubts), tuple(others), True)


def _centred(focal: float, photograph: Photograph) -> Camera:
    shape = photograph.shape
    return Camera.calibrated(centred_intrinsics(focal, shape), np.eye(3), np.zeros(3), shape)


def _check_places(pairs: Array, labels: Sequence[int], photograph: Photograph, mesh: Mesh) -> None:
    height, width = photograph.shape
    outside = ((pairs[:, :2] < -1) | (pairs[:, :2] > (width, height))).any(axis=1)
    if outside.any():
        column, row = pairs[outside.argmax(), :2]
        raise InputError(
            f"point pair {labels[int(outside.argmax())]} is at column {column:g} and row {row:g}, "
            f"outside the picture of {width}x{height}"
        )
    radii = lengths(pairs[:, 2:] - mesh.centre) / mesh.radius
    extent = np.ptp(pairs[:, 2:], axis=0).max() / mesh.radius
    if radii.min() > 5 or 0 < extent < 0.03:
        raise InputError(
            f"the points do not lie around {mesh.name}, whose radius is {mesh.radius:.3g}; "
            "are x, y and z in the mesh's coordinates and units?"
        )


def _hidden(pairs: Array, camera: Camera, mesh: Mesh) -> int:
    points = mesh.unit_from_file(pairs[:, 2:])
    to_eye = unit(mesh.unit_from_file(np.array(camera.eye)) - points)
    return int((mesh.rays.first_faces(points + _CLEARANCE * to_eye, to_eye) >= 0).sum())


def _on_focal(pose: PointPose, lens: KnownLens | None) -> str:
    focal = pose.camera.focal
    if lens is not None:
        return f"the focal length is {focal:.0f} pixels, {lens.source}"
    low, high = focal * np.exp(np.array([-2, 2]) * pose.focal_spread)
    return f"the focal length is about {focal:.0f} pixels (estimated: {low:.0f} to {high:.0f})"
