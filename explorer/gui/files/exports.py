"""Everything that can be taken out of the window."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtGui import QGuiApplication, QImage

from explorer.app.controller.controller import Controller
from explorer.app.study.command_line import command_line
from explorer.app.study.paths import lighting_path
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.base.writing import check_output, replacing
from explorer.gui.kit import dialogs
from explorer.gui.viewport.viewport import Viewport
from explorer.scene.camera import LARGEST_SIDE

_PNG = {"PNG picture": (".png",)}


def save_picture(image: QImage, path: str | Path) -> None:
    with replacing(check_output(path, (".png",))) as draft:
        if not image.save(str(draft)):
            raise InputError(f"{path}: could not be written")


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
        from explorer.rendering.renderer import render

        settings = self._controller.study.settings
        size = dialogs.ask_size(
            self._viewport, "Export the image", settings.scene.camera.shape[::-1], LARGEST_SIDE
        )
        if size and (path := self._path("image", {**_PNG, "NumPy array, in the model's units": (".npy",)})):

            def write(progress: Progress) -> None:
                scene = settings.scene.resized(size)
                image = render(scene, settings.lighting, progress, settings.in_colour)
                save_image(path, image, scene.camera, settings.display_gain)

            self._controller.write(path, write)

    def lines(self) -> None:
        from explorer.shadows.export import save_lines
        from explorer.shadows.shadow import Shadow

        mesh = self._controller.study.mesh
        lamp = self._controller.study.settings.lamp
        if path := self._path("lines", {"VTK lines": (".vtp",), "OBJ lines": (".obj",)}):
            self._controller.write(path, lambda _: save_lines(path, Shadow.of(mesh, lamp), "both"))

    def surface(self) -> None:
        from explorer.shadows.export import save_surface
        from explorer.shadows.shadow import Shadow
        from explorer.shadows.visibility import visibility_of

        mesh = self._controller.study.mesh
        lamp = self._controller.study.settings.lamp
        if path := self._path("lit", {"VTK surface": (".vtp",), "PLY mesh": (".ply",)}):
            self._controller.write(
                path, lambda p: save_surface(path, mesh, visibility_of(mesh, p), Shadow.of(mesh, lamp))
            )

    def animation(self) -> None:
        from explorer.app.study.animation import save_animation
        from explorer.rendering.renderer import Renderer

        study = self._controller.study
        settings = study.settings
        course = lighting_path(settings, study.bookmarks)
        size = round(400 * settings.scene.camera.width / settings.scene.camera.height), 400
        wanted = dialogs.ask_size(self._viewport, "Export the animation", size, 2048)
        if wanted and (path := self._path(settings.path, {"GIF animation": (".gif",)})):

            def write(progress: Progress) -> None:
                renderer = Renderer(settings.scene.resized(wanted))
                edges = "gnomon" in settings.layers
                save_animation(path, renderer, course, edges=edges, progress=progress)

            self._controller.write(path, write)

    def copy_command(self, command: str) -> None:
        text = command_line(self._controller.study, command)
        QGuiApplication.clipboard().setText(text)
        self._controller.tell(f"Copied: {text}")

    def _path(self, what: str, kinds: dialogs.Kinds) -> Path | None:
        stem = f"{Path(self._controller.study.mesh.name).stem}-{what}"
        path = dialogs.file_to_save(self._viewport, "Export", stem, kinds)
        return path and check_output(path, [suffix for suffixes in kinds.values() for suffix in suffixes])
