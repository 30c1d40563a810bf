"""Photographs from a script, which may hand over files, arrays or its own numbers."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from explorer.io.camera_file import camera_from, read_camera
from explorer.mesh.mesh import Mesh
from explorer.scene.calibration import Shape
from explorer.scene.camera import Camera
from explorer.verification.photographs.photograph import Photograph, read_photograph

CameraGiven = Camera | Mapping[str, Any] | str | Path | None
ImageGiven = ArrayLike | str | Path


def photograph_from(image: ImageGiven, mask: ImageGiven | None, srgb: bool | None) -> Photograph:
    found = read_photograph(image, srgb) if isinstance(image, str | Path) else Photograph.of(image, srgb=srgb)
    return found.with_mask(mask)


def camera_for(camera: CameraGiven, mesh: Mesh, shape: Shape) -> Camera:
    if camera is None or isinstance(camera, Camera):
        return camera or Camera.framing(mesh)
    return read_camera(camera, shape) if isinstance(camera, str | os.PathLike) else camera_from(camera, shape)
