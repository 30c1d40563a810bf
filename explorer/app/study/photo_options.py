"""The photograph that is laid under the mesh, and where the mesh stands in it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Annotated, Literal

from msgspec import Meta

from explorer.app.study.painted_mask import BrushStroke, PixelPosition
from explorer.scene.calibration import Shape
from explorer.scene.camera import Camera
from explorer.verification.photographs.camera_origin import CameraNumbers, CameraOrigin

_Coordinate = Annotated[float, Meta(gt=-1e30, lt=1e30)]
_AT_BOUND = "the last search for the pose ended at its bound"
NO_ORIGIN = CameraOrigin()


@dataclass(frozen=True)
class PointPair:
    """Either half may be clicked first."""

    pixel: PixelPosition | None = None
    point: tuple[_Coordinate, _Coordinate, _Coordinate] | None = None
    """In the mesh file's coordinates."""


@dataclass(frozen=True)
class PhotoOptions:
    file: str = ""
    mask: str = ""
    srgb: bool | None = None
    pose: CameraNumbers | None = None
    camera_file: str = ""
    """Where K came from. Without one, the field of view is the user's guess."""
    background: Literal["black", "any"] = "any"
    tau: Annotated[float, Meta(gt=0, lt=90)] | None = None
    impostor: str = ""
    """Another mesh that is tried in the open one's place: a path, or a sample's name."""
    try_bounces: bool = True
    """Whether a scene without bounces is tried with them too, before an image is rejected."""
    grey: bool = False
    ignore: Annotated[float, Meta(ge=0, le=0.5)] | None = None
    """The share of the worst pixels that may be dropped, or None for what is usual."""
    strokes: tuple[BrushStroke, ...] = ()
    points: tuple[PointPair, ...] = ()
    file_origin: CameraOrigin = NO_ORIGIN
    """What the check of the camera file found."""
    points_origin: CameraOrigin | None = None
    """Set once `points` have given the camera. Moving the outline afterwards leaves its doubts."""
    ended_at_bound: bool = False
    """Whether the last alignment did, so that the pose is only a stop on the way."""

    def __post_init__(self) -> None:
        self.camera((1, 1))  # So that a damaged study is refused when it is opened.

    @property
    def origin(self) -> CameraOrigin:
        return self.points_origin or self.file_origin

    def origin_for(self, aligning: bool) -> CameraOrigin:
        """An alignment finds out anew whether the pose is within its reach."""
        if aligning or not self.ended_at_bound:
            return self.origin
        return replace(self.origin, doubts=(*self.origin.doubts, _AT_BOUND))

    @property
    def pairs(self) -> dict[int, tuple[float, ...]]:
        """The column, row, x, y and z of each pair that has both halves, by its place in `points`."""
        return {k: (*one.pixel, *one.point) for k, one in enumerate(self.points) if one.pixel and one.point}

    def camera(self, shape: Shape) -> Camera | None:
        """At the `pose`, for the photograph's (H, W)."""
        if self.pose is None:
            return None
        return Camera.from_numbers(self.pose, shape)
