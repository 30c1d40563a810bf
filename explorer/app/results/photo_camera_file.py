"""Loading a photograph's camera file in the window, and the choices that the file leaves to the user."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from explorer.app.results.open_photograph import NO_PHOTOGRAPH, OpenPhotograph
from explorer.app.results.photo_placement import PhotoPlacement
from explorer.app.results.photo_points import PointPairEditor
from explorer.io.camera_file import CameraFile
from explorer.io.cameras.entry import SeveralObjects
from explorer.scene.camera import Camera
from explorer.verification.photographs.by_hand import PoseHandle
from explorer.verification.photographs.camera_check import (
    UnusableCamera,
    checked_camera,
    first_other_reading,
    read_entry,
)
from explorer.verification.photographs.camera_origin import CameraOrigin, OtherReading
from explorer.verification.photographs.camera_pixels import fitted_to_picture

_IN_THE_MENU = "choose that in the Camera menu"
_LENS_ALONE = "the camera file has a lens and no pose, so match points or move the outline"


class CameraFileLoader:
    def __init__(self, placement: PhotoPlacement, points: PointPairEditor) -> None:
        self._placement = placement
        self._points = points
        self._controller = placement.controller
        self._worker = self._controller.jobs.worker("Reading the camera")
        self._objects: dict[str, Callable[[], None]] = {}

    @property
    def choices(self) -> dict[str, Callable[[], None]]:
        """By their captions: the objects of a BOP scene, and other readings of the file."""
        others = self._placement.options.file_origin.others
        return self._objects | {f"Assume that {one.finding}": partial(self._assume, one) for one in others}

    def load(self, path: Path, object_id: str | None = None) -> None:
        open_photo = self._placement.open_photo
        if open_photo is None or (placed := self._placement.camera) is None:
            self._controller.complain(NO_PHOTOGRAPH)
            return
        if object_id is None:
            self._objects = {}
        file = CameraFile(path, object_id=object_id)
        name = self._placement.study.mesh.name
        self._worker.submit(
            lambda _: _read(file, open_photo, name, placed),
            lambda found: self._take(path, open_photo, *found),
            failed=partial(self._fail, path),
        )

    def forget(self) -> None:
        self._worker.cancel()
        self._objects = {}

    def _take(self, path: Path, open_photo: OpenPhotograph, camera: Camera, origin: CameraOrigin) -> None:
        if open_photo is not self._placement.open_photo:
            return
        others = tuple(replace(one, remedy=one.remedy and _IN_THE_MENU) for one in origin.others)
        origin = replace(origin, others=others)
        self._placement.set(
            pose=camera.numbers,
            camera_file=str(path),
            file_origin=origin,
            points_origin=None,
            ended_at_bound=False,
        )
        if origin.remarks:
            self._controller.tell(f"{path.name}: {'; '.join(origin.remarks)}.")
        if _LENS_ALONE in origin.notes:
            self._points.solve()

    def _fail(self, path: Path, error: Exception) -> None:
        message = str(error)
        if isinstance(error, SeveralObjects):
            self._objects = {f"Object {one}": partial(self.load, path, one) for one in error.choices}
            message = message.replace("with --camera-object", "in the Camera menu")
        self._controller.complain(message.replace("choose with --camera-entry", "name the picture after one"))

    def _assume(self, other: OtherReading) -> None:
        origin = self._placement.options.file_origin
        origin = replace(origin, notes=(*origin.notes, other.finding), others=())
        self._placement.set(pose=other.numbers, file_origin=origin, points_origin=None, ended_at_bound=False)


def _read(
    file: CameraFile, open_photo: OpenPhotograph, mesh_name: str, placed: Camera
) -> tuple[Camera, CameraOrigin]:
    """One that is unusable as it is written is read otherwise, since the outline shows if that is right."""
    photograph = open_photo.photograph
    entry = read_entry(file, photograph, mesh_name)
    if entry.pose is None:
        lens, origin = fitted_to_picture(entry, photograph)
        camera = PoseHandle(placed, open_photo.mesh).with_lens(lens)
        return camera, replace(origin, notes=(*origin.notes, _LENS_ALONE), others=())
    try:
        return checked_camera(entry, photograph, open_photo.mesh, file.name)
    except UnusableCamera as error:
        if not error.origin.others:
            raise
        return first_other_reading(error.origin, photograph.shape)
