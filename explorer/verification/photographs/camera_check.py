"""A camera file, held against its picture and its mesh.

What is certain is corrected, with a note. What is not stays as it is written, with a doubt or with other
readings, which `camera_trial` tries on the picture.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from explorer.base.arrays import lengths
from explorer.base.errors import InputError
from explorer.io.camera_file import NO_POSE, CameraFile
from explorer.io.cameras.entry import CameraEntry, from_opengl, inverted
from explorer.io.pictures.page import turned_shape
from explorer.mesh.mesh import Mesh
from explorer.scene.calibration import Shape
from explorer.scene.camera import Camera, check_in_view
from explorer.verification.photographs.camera_origin import CameraOrigin, OtherReading
from explorer.verification.photographs.camera_pixels import fitted_to_picture
from explorer.verification.photographs.photograph import Photograph

# The mesh's units in one of the file's, and an example.
_UNITS = {
    0.001: "t in millimetres and the mesh in metres",
    1000: "t in metres and the mesh in millimetres",
    0.01: "t in centimetres and the mesh in metres",
    100: "t in metres and the mesh in centimetres",
    0.1: "t in millimetres and the mesh in centimetres",
    10: "t in centimetres and the mesh in millimetres",
}
_SPECK = 3.0
"""Pixels of radius. Nobody means to verify so small an object."""
_SMALL = 0.045
"""Of the picture's shorter side. A mesh of a smaller radius would still fit if it were ten times nearer."""
_USUAL_RADII = 0.02, 0.75
"""Of an object that someone photographs, as shares of the picture's shorter side."""


class UnusableCamera(InputError):
    """As it is written, it cannot have taken a picture of the mesh."""

    def __init__(self, message: str, origin: CameraOrigin) -> None:
        super().__init__(message)
        self.origin = origin
        """Its `others` could have."""


def read_entry(file: CameraFile, photograph: Photograph, mesh_name: str = "") -> CameraEntry:
    return file.read(turned_shape(photograph.shape, photograph.orientation), photograph.path, mesh_name)


def checked_camera(
    entry: CameraEntry, photograph: Photograph, mesh: Mesh, name: str
) -> tuple[Camera, CameraOrigin]:
    """The camera of the upright picture, which sees the mesh. `name` is the file's, for messages."""
    if entry.pose is None:
        raise InputError(f"{name}: {NO_POSE}")
    camera, origin = fitted_to_picture(entry, photograph)
    problem = _problem(camera, mesh, name)
    others = [*origin.others, *_other_poses(entry, photograph, mesh, bool(problem))]
    others += _other_units(camera, mesh, bool(problem))
    shown = [
        one for one in others if not _problem(Camera.from_numbers(one.numbers, camera.shape), mesh, name)
    ]
    origin = replace(origin, others=tuple(shown))
    if not problem:
        return camera, origin
    if shown and not shown[0].remedy:
        return first_other_reading(origin, camera.shape)
    guesses = ", or ".join(one.advice for one in shown if one.remedy)
    sentences = [
        problem,
        *(f"Also, {doubt}" for doubt in origin.doubts),
        *[f"Perhaps {guesses}"] * bool(guesses),
    ]
    raise UnusableCamera(". ".join(sentences).replace("?.", "?"), origin)


def first_other_reading(origin: CameraOrigin, shape: Shape) -> tuple[Camera, CameraOrigin]:
    """In place of a camera that is unusable as it is written. That is a guess, and so a doubt."""
    first, *rest = origin.others
    doubt = f"the camera file shows the mesh only if {first.finding}, so that was assumed"
    origin = replace(origin, doubts=(*origin.doubts, doubt), others=tuple(rest))
    return Camera.from_numbers(first.numbers, shape), origin


def _problem(camera: Camera, mesh: Mesh, name: str) -> str:
    try:
        check_in_view(camera, mesh, name)
    except InputError as error:
        return str(error)
    if (radius := _radius(camera, mesh)) < _SPECK:
        return (
            f"{name}: it makes {mesh.name} {2 * radius:.2g} pixels wide, at a distance of "
            f"{lengths(mesh.centre - camera.eye):.3g} from a mesh of radius {mesh.radius:.3g}; "
            "are both in the same units?"
        )
    return ""


def _radius(camera: Camera, mesh: Mesh) -> float:
    """The mesh's, in pixels."""
    return camera.focal * mesh.radius / max(float(lengths(mesh.centre - camera.eye)), 1e-9 * mesh.radius)


def _is_framed(camera: Camera, mesh: Mesh) -> bool:
    """Whether the mesh has a usual size, and its centre is in the picture."""
    least, most = np.multiply(_USUAL_RADII, min(camera.shape))
    if not (camera.from_file(mesh.centre)[2] > 0 and least <= _radius(camera, mesh) <= most):
        return False
    centre = camera.pixels_of(mesh.centre)
    return bool(((centre > 0) & (centre < camera.shape[::-1])).all())


def _other_poses(
    entry: CameraEntry, photograph: Photograph, mesh: Mesh, is_unusable: bool
) -> Iterator[OtherReading]:
    """Keys that name the pose's direction are believed, unless the camera is unusable with it."""
    if entry.pose is None or (entry.names_direction and not is_unusable):
        return
    readings = (
        (inverted(entry.pose), "R and t are camera to world, the inverse of the usual", "--camera-to-world"),
        (from_opengl(entry.pose), "the camera has OpenGL's axes", "--camera-opengl"),
        (
            from_opengl(inverted(entry.pose)),
            "R and t are camera to world, with OpenGL's axes",
            "--camera-to-world --camera-opengl",
        ),
    )
    for pose, finding, remedy in readings:
        camera = fitted_to_picture(replace(entry, pose=pose), photograph)[0]
        if _is_framed(camera, mesh):
            yield OtherReading(camera.numbers, finding, remedy)


def _other_units(camera: Camera, mesh: Mesh, is_unusable: bool) -> Iterator[OtherReading]:
    """The commonest mistake that would explain a mesh of an odd size or place, if there is one."""
    is_small = _radius(camera, mesh) < _SMALL * min(camera.shape)
    if _is_framed(camera, mesh) and not (is_unusable or is_small):
        return
    for scale, example in _UNITS.items():
        scaled = camera.with_pose(camera.R, scale * camera.t)
        if _is_framed(scaled, mesh):
            finding = f"the camera's units are not the mesh's, as with {example}"
            yield OtherReading(scaled.numbers, finding, f"--camera-scale {scale:g}")
            return
