"""Everything that can be taken out of the window."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.command_line import command_line
from explorer.app.study.paths import lighting_path
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.base.writing import check_output, replacing
from explorer.gui.files.panel_pictures import panel_picture
from explorer.gui.kit import dialogs
from explorer.gui.kit.chart_export import PAPER_TIP, PAPERS
from explorer.gui.kit.waiting import holding_still, wait_for_drawing
from explorer.gui.panels.player import Player
from explorer.gui.viewport.viewport import Viewport
from explorer.scene.camera import LARGEST_SIDE

if TYPE_CHECKING:
    from explorer.app.lessons.lesson import Lesson

_PNG = {"PNG picture": (".png",)}
_LARGEST = 8192
_SHOWN = {"image": "The camera's image", "viewport": "The viewport", "both": "Both, side by side"}


def save_picture(image: QImage, path: str | Path) -> None:
    with replacing(check_output(path, (".png",))) as draft:
        if not image.save(str(draft)):
            raise InputError(f"{path}: could not be written")


class Exports:
    """Each takes the study as it is when asked, and writes in the background."""

    def __init__(self, controller: Controller, viewport: Viewport, player: Player) -> None:
        self._controller = controller
        self._viewport = viewport
        self._player = player

    def viewport(self) -> None:
        shown = self._viewport.size()
        usual = shown * max(2, 1000 / shown.height())
        paper = dialogs.options_box({**PAPERS, "screen": "As on the screen"}, PAPER_TIP)
        if size := self._size("Export the viewport", usual, (8, _LARGEST), ("Background", paper)):
            self._take_picture("view", partial(self._viewport.pictures.picture, size, paper.currentData()))

    def sphere(self, panel: QWidget) -> None:
        self.panel(panel, "light sphere", QSize(1200, 1280))

    def panel(self, panel: QWidget, what: str = "large area", usual: QSize | None = None) -> None:
        """`usual` is the size that is offered."""
        if panel is self._viewport:
            self.viewport()
            return
        paper = dialogs.options_box(PAPERS, PAPER_TIP)
        sides = (200, _LARGEST)
        if size := self._size(f"Export the {what}", usual or panel.size() * 2, sides, ("Background", paper)):
            transparent = paper.currentData() == "transparent"
            self._take_picture(what, partial(panel_picture, self._controller, panel, size, transparent))

    def image(self) -> None:
        from explorer.app.study.image_export import export_image
        from explorer.rendering.renderer import Renderer

        settings = self._controller.study.settings
        tip = "What a PNG picture shows where the camera sees no object."
        paper = dialogs.options_box({"black": "Black, as it is recorded", **PAPERS}, tip)
        usual = QSize(settings.scene.camera.width, settings.scene.camera.height)
        size = self._size("Export the image", usual, (8, LARGEST_SIDE), ("Background", paper))
        background = paper.currentData()
        arrays = {"NumPy array, in the model's units": (".npy",)} if background == "black" else {}
        if size and (path := self._path("image", {**_PNG, **arrays})):

            def write(progress: Progress) -> None:
                renderer = Renderer(settings.scene.resized(size), progress.part(0, 0.3))
                image = renderer.render(settings.lighting, progress.part(0.3, 1), settings.in_colour)
                export_image(path, image, renderer, settings.display_gain, background)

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
        from explorer.app.offscreen import save_animation
        from explorer.app.study.animation import Animation, slide_size
        from explorer.app.study.video import can_write_video, usual_frames

        contents = self._controller.study.contents()
        settings = contents.settings
        lighting_path(settings, contents.bookmarks)  # One that cannot be followed is refused before asking.
        show = dialogs.options_box(_SHOWN, "What the animation shows. Side by side, each has this size.")
        paper = dialogs.options_box({"dark": "Dark", "white": "White"}, "What is behind the object.")
        seconds = QDoubleSpinBox(minimum=1, maximum=80, value=6, decimals=1, suffix=" s")
        seconds.setToolTip("How long the light takes for its whole path.")
        rows = ("Show", show), ("Background", paper), ("Length", seconds)
        size = self._size("Export the animation", QSize(*slide_size(settings.scene.camera)), (8, 2048), *rows)
        kinds = [("MP4 video", (".mp4",)), ("GIF animation", (".gif",))]
        if size and (path := self._path(settings.path, dict(kinds if can_write_video() else kinds[::-1]))):
            frames = usual_frames(path, seconds.value())
            edges = "gnomon" in settings.layers
            animation = Animation(
                size, frames, seconds.value(), show.currentData(), paper.currentData(), edges
            )
            animation.check(path)
            self._controller.write(path, partial(save_animation, path, contents, animation))

    def handout(self, lesson: Lesson | None = None) -> None:
        """Of the lesson, or else of the study."""
        from explorer.report.handout.making import HANDOUT_SUFFIXES, save_handout

        controller = self._controller
        contents = controller.study.contents()
        stem = lesson.path.stem if lesson else Path((contents.file or controller.study.mesh).name).stem
        path = dialogs.file_to_save(self._viewport, "Export a hand-out", stem, {"Web page": HANDOUT_SUFFIXES})
        if path is None:
            return

        def write(progress: Progress) -> None:
            failed = save_handout(lesson or contents, path, progress=progress).failed_claims
            if failed:
                raise InputError(f"Saved {path}, but {'; '.join(failed)}")

        controller.write(check_output(path, HANDOUT_SUFFIXES), write)

    def copy_command(self, command: str) -> None:
        text = command_line(self._controller.study, command)
        QGuiApplication.clipboard().setText(text)
        self._controller.tell(f"Copied: {text}")

    def _size(
        self, title: str, usual: QSize, sides: tuple[int, int], *more: tuple[str, QWidget]
    ) -> tuple[int, int] | None:
        return dialogs.ask_size(self._viewport, title, (usual.width(), usual.height()), sides, *more)

    def _take_picture(self, what: str, take: Callable[[Progress], QImage]) -> None:
        if path := self._path(what.replace(" ", "-"), _PNG):
            self._player.pause()
            with holding_still(self._viewport, "Drawing the picture…") as progress:
                wait_for_drawing(self._controller, progress)
                image = take(progress)
                self._controller.write(path, lambda _: save_picture(image, path))

    def _path(self, what: str, kinds: dialogs.Kinds) -> Path | None:
        stem = f"{Path(self._controller.study.mesh.name).stem}-{what}"
        path = dialogs.file_to_save(self._viewport, "Export", stem, kinds)
        return path and check_output(path, [suffix for suffixes in kinds.values() for suffix in suffixes])
