"""The camera's image along a path of lightings, as a GIF."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image, ImageDraw

from explorer.app.study.settings import Settings
from explorer.base.errors import InputError
from explorer.base.parallel import each
from explorer.base.progress import SILENT, Progress
from explorer.base.writing import check_output, replacing
from explorer.io.pictures.export import for_the_eye
from explorer.rendering.renderer import Renderer
from explorer.shadows.seen_edges import seen_edges
from explorer.shadows.shadow import Shadow

if TYPE_CHECKING:
    from explorer.scene.camera import Camera

_MOST_PIXELS = 500_000_000
# A frame's palette is greys or its own colours, and then a yellow for χ[u].
_SHADES = 255
_YELLOW = (255, 210, 31)


def check_animation(path: str | Path, camera: Camera, frames: int) -> None:
    check_output(path, (".gif",))
    if frames * camera.width * camera.height > _MOST_PIXELS:
        raise InputError(
            f"{frames} frames of {camera.width}x{camera.height} are over the limit of {_MOST_PIXELS:,} pixels"
        )


def save_animation(
    path: str | Path,
    renderer: Renderer,
    course: Callable[[float], Settings],
    frames: int = 72,
    seconds: float = 6.0,
    edges: bool = True,
    progress: Progress = SILENT,
) -> None:
    """`course` gives the lighting, the colour and the exposure at a time from 0 to 1.

    With `edges`, the parts of the selected lamp's χ[u] that the camera sees are drawn in.
    """
    check_animation(path, renderer.camera, frames)
    # The first frame comes alone, so that the others find the images of whatever does not move.
    pictures = [_picture(renderer, course(0.0), edges, progress.part(0, 0.1))]
    pictures += each(
        lambda k: _picture(renderer, course(k / frames), edges, Progress(stop=progress.stop)),
        range(1, frames),
        progress.part(0.1, 0.95),
    )
    # A GIF counts in hundredths of a second, and viewers slow down anything under two.
    duration = 10 * max(round(100 * seconds / frames), 2)
    with replacing(path) as draft:
        pictures[0].save(draft, save_all=True, append_images=pictures[1:], duration=duration, loop=0)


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


def _picture(renderer: Renderer, settings: Settings, edges: bool, progress: Progress) -> Image.Image:
    camera = renderer.camera
    image = renderer.render(settings.lighting, progress, settings.in_colour)
    levels = for_the_eye(image, camera, settings.display_gain)
    if settings.in_colour:
        picture = Image.fromarray(levels).quantize(_SHADES)
        shades = np.resize(picture.getpalette() or 0, 3 * _SHADES)
    else:
        picture = Image.fromarray(np.minimum(levels, _SHADES - 1))
        shades = np.arange(_SHADES).repeat(3)
    picture.putpalette([*shades.tolist(), *_YELLOW])
    if edges and settings.lighting.lamps and not settings.lighting.unshadowed:
        draw = ImageDraw.Draw(picture)
        for line in seen_edges(Shadow.of(renderer.mesh, settings.lamp), camera):
            draw.line(line.ravel().tolist(), _SHADES, max(round(camera.height / 220), 1))
    return picture
