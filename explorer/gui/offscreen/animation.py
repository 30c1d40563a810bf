"""An animation that shows the viewport."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from explorer.app.offscreen import AnimationRequest
from explorer.app.study.animation import Animation, image_frame
from explorer.app.study.study import StudyContents
from explorer.app.study.study_file import load_study
from explorer.app.study.video import save_frames
from explorer.base.arrays import Array
from explorer.base.progress import Progress
from explorer.gui.kit.colour_maps import as_array
from explorer.gui.offscreen.window import OffscreenWindow, offscreen_window
from explorer.rendering.renderer import Renderer


def write_animation(path: Path, request: AnimationRequest, progress: Progress) -> None:
    contents = load_study(request.study)
    animation = request.animation
    with offscreen_window(contents) as window:
        window.dress(dark=animation.background == "dark")
        frames = _frames(window, contents, animation, progress)
        save_frames(path, frames, animation.seconds / animation.frames)


def _frames(
    window: OffscreenWindow, contents: StudyContents, animation: Animation, progress: Progress
) -> Iterator[Array]:
    course = animation.course(contents)
    scene = contents.settings.scene
    renderer = Renderer(scene.resized(animation.size)) if animation.show == "both" else None
    for frame in range(animation.frames):
        now = progress.part(frame / animation.frames, (frame + 1) / animation.frames)
        settings = course(frame)
        # An open page would measure its own figures anew for each light.
        window.controller.study.update(**vars(settings) | {"panel": "inspect", "stage": "viewport"})
        window.settle(now)
        is_dark = animation.background == "dark"
        view = as_array(window.viewport.pictures.picture(animation.size, "screen" if is_dark else "white"))
        yield view if renderer is None else np.hstack([view, image_frame(renderer, settings, animation, now)])
