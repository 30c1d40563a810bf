"""The photograph that is laid under the mesh, and where the mesh stands in it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Literal

from msgspec import Meta

from explorer.scene.calibration import Shape
from explorer.scene.camera import Camera

Pose = Annotated[tuple[float, ...], Meta(min_length=21, max_length=34)]
"""As `Camera.numbers`."""


@dataclass(frozen=True)
class PhotoOptions:
    file: str = ""
    mask: str = ""
    srgb: bool | None = None
    pose: Pose | None = None
    camera_file: str = ""
    """Where K came from. Without one, the field of view is the user's guess."""
    background: Literal["black", "any"] = "any"
    tau: Annotated[float, Meta(gt=0, lt=90)] | None = None
    impostor: str = ""
    """Another mesh that is tried in the open one's place: a path, or a sample's name."""
    try_bounces: bool = True
    """Whether a scene without bounces is tried with them too, before an image is rejected."""

    def __post_init__(self) -> None:
        self.camera((1, 1))  # So that a damaged study is refused when it is opened.

    def camera(self, shape: Shape) -> Camera | None:
        """At the `pose`, for the photograph's (H, W)."""
        if self.pose is None:
            return None
        return Camera.from_numbers(self.pose, shape)
