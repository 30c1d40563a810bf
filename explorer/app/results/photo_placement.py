"""The open photograph, and where the mesh stands in it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from explorer.app.controller.controller import Controller
from explorer.app.controller.signal import Signal
from explorer.app.results.open_photograph import OpenPhotograph
from explorer.app.study.photo_options import PhotoOptions
from explorer.scene.camera import Camera
from explorer.verification.photographs.by_hand import PoseHandle


class PhotoPlacement:
    def __init__(self, controller: Controller) -> None:
        self.controller = controller
        self.study = controller.study
        self.changed = Signal[[]]()
        self.open_photo: OpenPhotograph | None = None

    @property
    def options(self) -> PhotoOptions:
        return self.study.settings.photo

    @property
    def camera(self) -> Camera | None:
        """The open photograph's, at the pose that is set."""
        return None if self.open_photo is None else self.options.camera(self.open_photo.photograph.shape)

    @property
    def handle(self) -> PoseHandle | None:
        """For moving the mesh by hand, once there is a photograph."""
        camera = self._shown_camera
        return None if self.open_photo is None or camera is None else PoseHandle(camera, self.open_photo.mesh)

    def set(self, **changes: Any) -> None:
        self.study.update(photo=replace(self.options, **changes))

    def move(self, how: Callable[[PoseHandle], Camera]) -> None:
        if handle := self.handle:
            # The notes on how the points fit no longer hold. Every doubt does.
            origin = self.options.points_origin
            self.set(pose=how(handle).numbers, points_origin=origin and replace(origin, notes=()))

    @property
    def _shown_camera(self) -> Camera | None:
        return self.camera
