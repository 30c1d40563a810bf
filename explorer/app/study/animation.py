"""An animation along a path of lightings, and its frames of the camera's image."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from PIL import Image, ImageDraw

from explorer.app.study.image_export import image_pixels
from explorer.app.study.paths import lighting_path
from explorer.app.study.settings import Settings
from explorer.app.study.study import StudyContents
from explorer.app.study.video import (
    EDGE_YELLOW,
    check_animation_output,
    check_animation_size,
    is_video,
    save_frames,
)
from explorer.base.arrays import Array
from explorer.base.parallel import stream
from explorer.base.progress import SILENT, Progress
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.shadows.seen_edges import seen_edges
from explorer.shadows.shadow import Shadow

_SLIDE = (1920, 720)


@dataclass(frozen=True)
class Animation:
    size: tuple[int, int]
    """Of the image and of the viewport. If it shows both, they stand side by side."""
    frames: int
    seconds: float = 6.0
    show: Literal["image", "viewport", "both"] = "image"
    background: Literal["dark", "white"] = "dark"
    edges: bool = True
    """Whether the parts of the selected lamp's χ[u] that the camera sees are drawn into the image."""
    held: Mapping[str, Any] = field(default_factory=dict)
    """Settings that hold all along the path, although a bookmark has a whole lighting of its own."""

    def file_size(self, path: str | Path) -> tuple[int, int]:
        """A video's sides are even."""
        width, height = self.size
        width *= 2 if self.show == "both" else 1
        return (width + width % 2, height + height % 2) if is_video(path) else (width, height)

    def check(self, path: str | Path) -> None:
        check_animation_output(path)
        check_animation_size(path, self.file_size(path), self.frames)

    def course(self, contents: StudyContents) -> Callable[[int], Settings]:
        """From a frame's number to the settings then."""
        along = lighting_path(contents.settings, contents.bookmarks)
        return lambda frame: along(frame / self.frames).changed(**self.held)


def slide_size(camera: Camera) -> tuple[int, int]:
    """In the camera's proportions, and large enough to fill a slide."""
    scale = min(_SLIDE[0] / camera.width, _SLIDE[1] / camera.height)
    return max(2 * round(scale * camera.width / 2), 2), max(2 * round(scale * camera.height / 2), 2)


def save_image_animation(
    path: str | Path, contents: StudyContents, animation: Animation, progress: Progress = SILENT
) -> None:
    animation.check(path)
    save_frames(path, _image_frames(contents, animation, progress), animation.seconds / animation.frames)


def _image_frames(contents: StudyContents, animation: Animation, progress: Progress) -> Iterator[Array]:
    course = animation.course(contents)
    renderer = Renderer(contents.settings.scene.resized(animation.size), progress.part(0, 0.05))
    # The first frame comes alone, so that the others find the images of whatever does not move.
    yield image_frame(renderer, course(0), animation, progress.part(0.05, 0.1))
    yield from stream(
        lambda frame: image_frame(renderer, course(frame), animation, Progress(stop=progress.stop)),
        range(1, animation.frames),
        progress.part(0.1, 0.95),
    )


def image_frame(renderer: Renderer, settings: Settings, animation: Animation, progress: Progress) -> Array:
    """uint8 (H, W, 3)."""
    camera = renderer.camera
    image = renderer.render(settings.lighting, progress, settings.in_colour)
    is_white = animation.background == "white"
    pixels = image_pixels(image, renderer, settings.display_gain, "white" if is_white else "black")
    picture = Image.fromarray(pixels).convert("RGB")
    if animation.edges and settings.lighting.lamps and not settings.lighting.unshadowed:
        draw = ImageDraw.Draw(picture)
        for line in seen_edges(Shadow.of(renderer.mesh, settings.lamp), camera):
            draw.line(line.ravel().tolist(), EDGE_YELLOW, max(round(camera.height / 220), 1))
    return np.array(picture)


def what_moves(settings: Settings) -> str:
    """In words, along the path that `settings` names."""
    count = len(settings.lighting.lamps)
    if settings.path == "bookmarks":
        return "the whole lighting, from bookmark to bookmark"
    if settings.path == "sun":
        return "the sun"
    if not count:
        return "the map, by one whole turn" if settings.lighting.environment else "nothing, as no lamp shines"
    name = f"lamp {settings.selected + 1} of {count}" if count > 1 else "the lamp"
    return f"{name}; the map stays" if settings.lighting.environment else name
