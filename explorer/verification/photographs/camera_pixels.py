"""Which pixels a camera file's K is for: the picture's own, those of another size, or those as stored."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from explorer.base.arrays import Array
from explorer.io.cameras.entry import CameraEntry
from explorer.io.pictures.page import turned_shape
from explorer.scene.calibration import Shape
from explorer.scene.camera import Camera
from explorer.verification.photographs.camera_origin import CameraOrigin, OtherReading
from explorer.verification.photographs.photograph import Photograph

_CENTRAL = 0.1
"""A principal point is seldom farther from the middle, as a share of the half side, unless by a crop."""
_TURNED = "K is for the pixels as they are stored, and was turned with them by the picture's EXIF tag"
_MIRRORED = (2, 4, 5, 7)
_WIDEST = 170.0
"""Degrees."""


def fitted_to_picture(entry: CameraEntry, photograph: Photograph) -> tuple[Camera, CameraOrigin]:
    """The entry's camera for the upright picture, with what was corrected and what is in doubt."""
    shape = photograph.shape
    orientation = photograph.orientation
    as_shown, shown_origin = _at_size(entry, shape)
    if orientation == 1:
        return as_shown, shown_origin

    as_stored, stored_origin = _at_size(entry, turned_shape(shape, orientation))
    is_stored = _is_for_stored(entry, shape, as_stored.shape)
    if orientation in _MIRRORED:
        doubt = "the picture's EXIF tag mirrors it, and the camera may be for the pixels as they are stored"
        return as_shown, replace(
            shown_origin, doubts=shown_origin.doubts + (doubt,) * (is_stored is not False)
        )

    as_stored = _turned(as_stored, orientation)
    if is_stored or (is_stored is None and entry.ignores_exif):
        camera = as_stored
        origin = replace(stored_origin, notes=(*stored_origin.notes, _TURNED))
        other = OtherReading(as_shown.numbers, "K is for the upright picture after all")
    else:
        camera = as_shown
        origin = shown_origin
        other = OtherReading(as_stored.numbers, _TURNED)
    # Other readings of the size would be for the pixels as stored, and their doubt stands without them.
    others = () if camera is as_stored else origin.others
    return camera, replace(origin, others=(other, *others) if is_stored is None else others)


def _is_for_stored(entry: CameraEntry, shown: Shape, stored: Shape) -> bool | None:
    """By the size that the file gives, or else by its principal point. None if they do not tell."""
    if entry.shape is not None:
        fits = [_is_scaled_copy(entry.shape, shape) for shape in (shown, stored)]
    else:
        fits = [abs(_middles(entry, shape) - 1).max() < _CENTRAL for shape in (shown, stored)]
    return None if fits[0] == fits[1] else bool(fits[1])


def _at_size(entry: CameraEntry, shape: Shape) -> tuple[Camera, CameraOrigin]:
    camera = entry.camera(shape)
    notes = list(entry.notes)
    doubts = list(entry.doubts)
    others = []
    if entry.shape is not None and _is_scaled_copy(entry.shape, shape):
        if entry.shape != shape:
            camera = _scaled(entry, np.divide(shape, entry.shape)[::-1], shape)
            notes.append(f"K was scaled from the camera file's {_size(entry.shape)} to {_size(shape)}")
    elif entry.shape is not None:
        doubts.append(
            f"the camera file is for a picture of {_size(entry.shape)}, and this one is {_size(shape)}, "
            "so it was cropped or turned, or is another"
        )
    elif (factor := _size_factor(entry, shape)) is not None:
        implied = round(shape[0] * factor), round(shape[1] * factor)
        finding = f"K is for a picture of about {_size(implied)}, and this one is {_size(shape)}"
        remedy = "give the camera file a width and a height"
        others.append(OtherReading(_scaled(entry, np.full(2, 1 / factor), shape).numbers, finding, remedy))
        doubts.append(f"by its principal point, {finding}")
    if camera.fov > _WIDEST:
        doubts.append(f"K's focal length must be in pixels, and is only {camera.focal:.3g}")
    return camera, CameraOrigin(tuple(notes), tuple(doubts), tuple(others))


def _middles(entry: CameraEntry, shape: Shape) -> Array:
    """(2,): the principal point over the picture's middle, from its top left corner."""
    return (entry.K[:2, 2] + 0.5) / shape[::-1] * 2


def _size_factor(entry: CameraEntry, shape: Shape) -> float | None:
    """The size of the picture whose middle is the principal point, over this one's. None if near 1."""
    across, down = _middles(entry, shape)
    if min(across, down) <= 0 or not math.isclose(across, down, rel_tol=_CENTRAL):
        return None
    factor = math.sqrt(across * down)
    return factor if abs(factor - 1) > _CENTRAL else None


def _is_scaled_copy(one: Shape, other: Shape) -> bool:
    """But for the rounding of each side to whole pixels."""
    return abs(one[0] * other[1] - one[1] * other[0]) <= max(*one, *other)


def _scaled(entry: CameraEntry, factors: Array, shape: Shape) -> Camera:
    """The picture's corner stays where it is, half a pixel from the first pixel's centre."""
    change = np.diag([*factors, 1])
    change[:2, 2] = (factors - 1) / 2
    return replace(entry, K=change @ entry.K).camera(shape)


def _turned(camera: Camera, orientation: int) -> Camera:
    """The camera of the stored pixels as one of the upright picture, which is rolled about its axis."""
    shape = turned_shape(camera.shape, orientation)
    last_row, last_column = np.subtract(camera.shape, 1)
    upright_from_stored = {
        3: [[-1, 0, last_column], [0, -1, last_row], [0, 0, 1]],
        6: [[0, -1, last_row], [1, 0, 0], [0, 0, 1]],
        8: [[0, 1, 0], [-1, 0, last_column], [0, 0, 1]],
    }
    projection = upright_from_stored[orientation] @ camera.K
    # The roll is that which makes K upper triangular again. With a skew, it is not quite a right angle.
    sine, cosine = projection[1, :2] / np.hypot(*projection[1, :2])
    roll = np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]])
    distortion = camera.distortion.rolled(roll[:2, :2]) if camera.distortion else None
    return Camera.calibrated(
        np.triu(projection @ roll.T), roll @ camera.R, roll @ camera.t, shape, distortion
    )


def _size(shape: Shape) -> str:
    return f"{shape[1]}x{shape[0]}"
