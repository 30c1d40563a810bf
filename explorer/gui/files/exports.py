"""Everything that can be taken out of the window."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from PySide6.QtGui import QGuiApplication, QImage

from explorer.app.controller.controller import Controller
from explorer.app.study.command_line import command_line
from explorer.app.study.paths import light_path
from explorer.app.study.settings import Settings
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.base.writing import check_output, replacing
from explorer.gui.kit import dialogs
from explorer.gui.viewport.viewport import Viewport
from explorer.rendering.lights import Light
from explorer.scene.camera import LARGEST_SIDE

_PNG = {"PNG picture": (".png",)}


def save_picture(image: QImage, path: str | Path) -> None:
    with replacing(check_output(path, (".png",))) as draft:
        if not image.save(str(draft)):
            raise InputError(f"{path}: could not be written")


def _light(settings: Settings) -> Light:
    return Light(np.array(settings.light), settings.shines)


class Exports:
    """Each takes the study as it is when asked, and writes in the background."""

    def __init__(self, controller: Controller, viewport: Viewport) -> None:
        self._controller = controller
        self._viewport = viewport

    def viewport(self) -> None:
        size = 2 * self._viewport.width(), 2 * self._viewport.height()
        size_wanted = dialogs.ask_size(self._viewport, "Export the viewport", size, 8192)
        if size_wanted and (path := self._path("view", _PNG)):
            image = self._viewport.picture(*size_wanted)
            self._controller.write(path, lambda _: save_picture(image, path))

    def image(self) -> None:
        from explorer.io.pictures.export import save_image
        from explorer.rendering.renderer import Renderer

        mesh = self._controller.study.mesh
        settings = self._controller.study.settings
        size = dialogs.ask_size(self._viewport, "Export the image", settings.camera.shape[::-1], LARGEST_SIDE)
        if size and (path := self._path("image", {**_PNG, "NumPy array, in the model's units": (".npy",)})):

            def write(progress: Progress) -> None:
                renderer = Renderer(mesh, settings.camera.resized(size), settings.bounces, progress)
                save_image(path, _light(settings).image(renderer, settings.ambient), renderer.camera)

            self._controller.write(path, write)

    def lines(self) -> None:
        from explorer.shadows.export import save_lines

        mesh = self._controller.study.mesh
        light = _light(self._controller.study.settings)
        if path := self._path("lines", {"VTK lines": (".vtp",), "OBJ lines": (".obj",)}):
            self._controller.write(path, lambda _: save_lines(path, light.shadow(mesh), "both"))

    def surface(self) -> None:
        from explorer.shadows.export import save_surface
        from explorer.shadows.visibility import visibility_of

        mesh = self._controller.study.mesh
        light = _light(self._controller.study.settings)
        if path := self._path("lit", {"VTK surface": (".vtp",), "PLY mesh": (".ply",)}):
            self._controller.write(
                path, lambda p: save_surface(path, mesh, visibility_of(mesh, p), light.shadow(mesh))
            )

    def animation(self) -> None:
        from explorer.app.study.animation import save_animation
        from explorer.rendering.renderer import Renderer

        study = self._controller.study
        mesh = study.mesh
        settings = study.settings
        lights = light_path(settings, [bookmark.light for bookmark in study.bookmarks])
        size = round(400 * settings.camera.width / settings.camera.height), 400
        wanted = dialogs.ask_size(self._viewport, "Export the animation", size, 2048)
        if wanted and (path := self._path(settings.path, {"GIF animation": (".gif",)})):

            def write(progress: Progress) -> None:
                renderer = Renderer(mesh, settings.camera.resized(wanted), settings.bounces)
                edges = "gnomon" in settings.layers
                save_animation(
                    path, renderer, lights, ambient=settings.ambient, edges=edges, progress=progress
                )

            self._controller.write(path, write)

    def copy_command(self, command: str) -> None:
        text = command_line(self._controller.study, command)
        QGuiApplication.clipboard().setText(text)
        self._controller.tell(f"Copied: {text}")

    def _path(self, what: str, kinds: dialogs.Kinds) -> Path | None:
        stem = f"{Path(self._controller.study.mesh.name).stem}-{what}"
        path = dialogs.file_to_save(self._viewport, "Export", stem, kinds)
        return path and check_output(path, [suffix for suffixes in kinds.values() for suffix in suffixes])
