"""Photographs from a script or the command line, which may hand over files, arrays or their own numbers."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from explorer.base.errors import InputError
from explorer.io.camera_file import CameraFile
from explorer.io.cameras.points import checked_pairs, read_points
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera
from explorer.verification.photographs.camera_check import checked_camera, read_entry
from explorer.verification.photographs.camera_origin import CameraOrigin
from explorer.verification.photographs.camera_pixels import fitted_to_picture
from explorer.verification.photographs.photograph import Photograph, read_photograph
from explorer.verification.photographs.point_camera import KnownLens, camera_from_points, exif_lens

CameraGiven = Camera | CameraFile | Mapping[str, Any] | str | Path | None
ImageGiven = ArrayLike | str | Path
PointsGiven = ArrayLike | str | Path | None


def photograph_from(image: ImageGiven, mask: ImageGiven | None, srgb: bool | None) -> Photograph:
    found = read_photograph(image, srgb) if isinstance(image, str | Path) else Photograph.of(image, srgb=srgb)
    return found.with_mask(mask)


def camera_and_origin(
    camera: CameraGiven, points: PointsGiven, photograph: Photograph, mesh: Mesh, subject_name: str
) -> tuple[Camera, CameraOrigin]:
    """With `points`, the `camera` gives only the lens. With neither, it frames the mesh from the front.

    A BOP scene's object is chosen by `subject_name`, which is not that of an impostor `mesh`.
    """
    if points is not None:
        return _from_points(points, _lens_of(camera, photograph, subject_name), photograph, mesh)
    if camera is None:
        return Camera.framing(mesh), CameraOrigin()
    if isinstance(camera, Camera):
        return camera, CameraOrigin(doubts=camera.doubts)
    file = camera if isinstance(camera, CameraFile) else CameraFile(camera)
    return checked_camera(read_entry(file, photograph, subject_name), photograph, mesh, file.name)


def _lens_of(camera: CameraGiven, photograph: Photograph, subject_name: str) -> KnownLens | None:
    if camera is None:
        return exif_lens(photograph)
    if isinstance(camera, Camera):
        return KnownLens(camera.for_picture(photograph.shape), "as given", CameraOrigin(doubts=camera.doubts))
    file = camera if isinstance(camera, CameraFile) else CameraFile(camera)
    lens, origin = fitted_to_picture(read_entry(file, photograph, subject_name), photograph)
    return KnownLens(lens, "from the camera file", origin)


def _from_points(
    points: ArrayLike | str | Path, lens: KnownLens | None, photograph: Photograph, mesh: Mesh
) -> tuple[Camera, CameraOrigin]:
    if not isinstance(points, str | os.PathLike):
        return camera_from_points(checked_pairs(points), photograph, mesh, lens)
    pairs = read_points(points)
    try:
        return camera_from_points(pairs, photograph, mesh, lens)
    except InputError as error:
        raise InputError(f"{points}: {error}") from error
