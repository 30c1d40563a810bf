"""The point pairs that are clicked in the window, and the pose that follows from them."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from explorer.app.results.photo_placement import PhotoPlacement
from explorer.app.study.painted_mask import FARTHEST
from explorer.app.study.photo_options import PointPair
from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.cameras.points import read_points
from explorer.scene.camera import as_vector
from explorer.verification.photographs.point_camera import KnownLens, camera_from_points, far_off
from explorer.verification.photographs.point_pose import LEAST_PAIRS, reprojection_errors

Half = Literal["pixel", "point"]
_MOST_PAIRS = 200
"""Of a file. More could not be told apart on the screen."""


class PointPairEditor:
    """Each edit and the pose that it gives are one undo step."""

    def __init__(self, placement: PhotoPlacement) -> None:
        self._placement = placement
        self._study = placement.study
        self._refusal: tuple[object, str] = (None, "")

    @property
    def all(self) -> tuple[PointPair, ...]:
        return self._placement.options.points

    @property
    def pairs(self) -> Array:
        """(N, 5): those that have both halves."""
        return np.array(list(self._placement.options.pairs.values())).reshape(-1, 5)

    @property
    def problem(self) -> str:
        """Why these pairs give no pose, though there are enough."""
        points, message = self._refusal
        return message if points == self.all else ""

    @property
    def errors(self) -> dict[int, float]:
        """Pixels by each pair's place in `all`, at the pose that is shown. Empty until there are enough."""
        handle = self._placement.handle
        places = self._placement.options.pairs
        if handle is None or len(places) < LEAST_PAIRS or self.problem:
            return {}
        return dict(zip(places, reprojection_errors(handle.camera, self.pairs).tolist(), strict=True))

    @property
    def far_off(self) -> set[int]:
        errors = self.errors
        limit = far_off(self.pairs) if errors else 0
        return {k for k, error in errors.items() if error > limit}

    def awaiting(self, half: Half) -> int | None:
        """The place of the first pair that lacks this half."""
        return next((k for k, one in enumerate(self.all) if getattr(one, half) is None), None)

    def add(self, half: Half, place: Array) -> None:
        """It completes the first pair that lacks this half, or begins another."""
        index = self.awaiting(half)
        with self._study.gesture():
            self.put(len(self.all) if index is None else index, half, place)
            if index is not None:
                self.solve()

    def put(self, index: int, half: Half, place: Array) -> None:
        """Without a new pose, as during a drag."""
        old = self.all[index] if index < len(self.all) else PointPair()
        if half == "pixel":
            new = replace(old, pixel=(float(place[0]), float(place[1])))
        else:
            new = replace(old, point=as_vector(place))
        self._placement.set(points=(*self.all[:index], new, *self.all[index + 1 :]))

    def delete(self, index: int) -> None:
        self.replace_all(self.all[:index] + self.all[index + 1 :])

    def replace_all(self, points: tuple[PointPair, ...]) -> None:
        with self._study.gesture():
            self._placement.set(points=points)
            self.solve()

    def load(self, path: Path) -> None:
        def load() -> None:
            pairs = read_points(path)
            if len(pairs) > _MOST_PAIRS or abs(pairs[:, :2]).max() > FARTHEST:
                raise InputError(f"{path}: the window takes up to {_MOST_PAIRS} pairs, inside the picture")
            self.replace_all(tuple(PointPair((a, b), (x, y, z)) for a, b, x, y, z in pairs.tolist()))

        self._placement.controller.attempt(load)

    def solve(self) -> None:
        """With too few pairs, or with ones that give no pose, the pose stays where it is."""
        placement = self._placement
        options = placement.options
        open_photo = placement.open_photo
        if open_photo is None or (camera := placement.camera) is None:
            return
        if len(options.pairs) < LEAST_PAIRS:
            return
        lens = open_photo.lens
        if options.camera_file:
            lens = KnownLens(camera, "from the camera file", replace(options.file_origin, notes=()))
        labels = [k + 1 for k in options.pairs]
        mesh = self._study.mesh.subject
        try:
            camera, origin = camera_from_points(self.pairs, open_photo.photograph, mesh, lens, labels)
        except InputError as error:
            self._refusal = self.all, str(error)
            placement.changed.emit()
        else:
            placement.set(pose=camera.numbers, points_origin=origin, ended_at_bound=False)
