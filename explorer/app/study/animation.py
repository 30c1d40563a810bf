"""The camera's image along a path of lights, as a GIF."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image, ImageDraw

from explorer.app.study.paths import LightPath
from explorer.base.arrays import Array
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
# The GIF's palette is greys, and then a yellow for χ[u].
_GREYS = 255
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
    lights: LightPath,
    frames: int = 72,
    seconds: float = 6.0,
    ambient: float = 0.1,
    edges: bool = True,
    progress: Progress = SILENT,
) -> None:
    """With `edges`, the parts of χ[u] that the camera sees are drawn in."""
    check_animation(path, renderer.camera, frames)
    if ambient:
        renderer.ambient_image(progress.part(0, 0.1))
    pictures = each(
        lambda k: _picture(renderer, lights(k / frames), ambient, edges),
        range(frames),
        progress.part(0.1, 0.95),
    )
    # A GIF counts in hundredths of a second, and viewers slow down anything under two.
    duration = 10 * max(round(100 * seconds / frames), 2)
    with replacing(path) as draft:
        pictures[0].save(draft, save_all=True, append_images=pictures[1:], duration=duration, loop=0)


def _picture(renderer: Renderer, light: Array, ambient: float, edges: bool) -> Image.Image:
    camera = renderer.camera
    greys = for_the_eye(renderer.image(light, ambient), camera)
    picture = Image.fromarray(np.minimum(greys, _GREYS - 1))
    picture.putpalette([*np.arange(_GREYS).repeat(3).tolist(), *_YELLOW])
    if edges:
        draw = ImageDraw.Draw(picture)
        for line in seen_edges(Shadow(renderer.mesh, light), camera):
            draw.line(line.ravel().tolist(), _GREYS, max(round(camera.height / 220), 1))
    return picture
