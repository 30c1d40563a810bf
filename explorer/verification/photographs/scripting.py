"""Photographs from a script, which may hand over files, arrays or its own numbers."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from explorer.io.camera_file import pinhole_from, read_camera
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera
from explorer.scene.pinhole import Pinhole, Shape
from explorer.verification.photographs.photograph import Photograph, read_photograph

CameraGiven = Camera | Pinhole | Mapping[str, Any] | str | Path | None
ImageGiven = ArrayLike | str | Path


def photograph_from(image: ImageGiven, mask: ImageGiven | None, srgb: bool | None) -> Photograph:
    found = read_photograph(image, srgb) if isinstance(image, str | Path) else Photograph.of(image, srgb=srgb)
    return found.with_mask(mask)


def pinhole_for(camera: CameraGiven, mesh: Mesh, shape: Shape) -> Pinhole:
    if camera is None or isinstance(camera, Camera):
        return Pinhole.of(camera or Camera.framing(mesh), shape)
    if isinstance(camera, str | os.PathLike):
        return read_camera(camera)
    return camera if isinstance(camera, Pinhole) else pinhole_from(camera)
