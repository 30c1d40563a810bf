"""The photograph that is laid under the mesh, and where the mesh stands in it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Literal

from msgspec import Meta

from explorer.scene.pinhole import Pinhole

Pose = Annotated[tuple[float, ...], Meta(min_length=21, max_length=21)]
"""K, R and t, row by row."""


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

    def __post_init__(self) -> None:
        _ = self.pinhole  # So that a damaged study is refused when it is opened.

    @property
    def pinhole(self) -> Pinhole | None:
        return None if self.pose is None else Pinhole.from_numbers(self.pose)
