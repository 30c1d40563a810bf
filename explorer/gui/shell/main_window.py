"""The main window: the workspace with its menus. It takes dropped files, and remembers its layout."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from explorer.app.controller.appearance import BASE_SIZE, Appearance
from explorer.app.controller.controller import MessageAction
from explorer.app.lessons.lesson import is_lesson
from explorer.app.study.study import Study
from explorer.app.study.study_file import STUDY_SUFFIXES
from explorer.gui.files.dropped_maps import HIGH_RANGE_SUFFIXES, map_among
from explorer.gui.kit import dialogs
from explorer.gui.kit.controls import button
from explorer.gui.photographs.drops import photograph_among
from explorer.gui.shell.menus import Menus
from explorer.gui.shell.workspace import Workspace
from explorer.gui.stage.tabs import TABS
from explorer.io.meshes.load import MESH_SUFFIXES
from explorer.scene.kept_results import keep_results

_SIZE = QSize(*BASE_SIZE)
_SHARE_OF_SCREEN = 0.92


class MainWindow(Workspace):
    closed = Signal()

    def __init__(self, study: Study, remember: bool = True) -> None:
        """With `remember`, it has the layout and the theme of last time, and keeps a recovery copy."""
        super().__init__(study, Appearance(not remember or QSettings().value("theme", "dark") == "dark"))
        self.setAcceptDrops(True)
        self._remember = remember
        self.ended_cleanly = True
        self.menus = Menus(self)
        self._add_buttons()
        self._restore_geometry()
        self.controller.start()
        if remember:
            self._restore_panels()
            self.files.recovery.start()
        self.viewport.canvas.setFocus()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]:
            event.acceptProposedAction()
            self._take(paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.controller.jobs.closed:
            return
        event.ignore()  # Qt would otherwise close the window if anything below raised.
        if self.controller.writing and not dialogs.ask(self, "An export is still running.", "Quit anyway"):
            return
        if not self.files.may_discard():
            return
        event.accept()
        self.player.pause()
        self._store()
        self.hide()
        self.ended_cleanly = self.controller.close(3.0)
        keep_results(self.guide, False)
        self.files.recovery.close()
        self.viewport.canvas.close()
        self.closed.emit()

    def _take(self, paths: list[Path]) -> None:
        """A mesh may come with its materials and textures, so they are not taken for photographs."""
        if lesson := next(filter(is_lesson, paths), None):
            self.guide.open(lesson)
        elif environment := map_among(paths, self.controller.study.settings):
            self._take_map(environment)
        elif any(photograph := photograph_among(paths, self.controller.study)):
            self.tabs.page("photograph").take(*photograph)
        elif scenes := [path for path in paths if path.suffix.lower() in MESH_SUFFIXES + STUDY_SUFFIXES]:
            self.files.open(scenes[0])
        elif not self.tabs.page("cones").take_file(paths[0]):
            self.files.open(paths[0])

    def _take_map(self, path: Path) -> None:
        """A photograph can be twice as wide as high too, so the user can say that it is one."""
        study = self.controller.study
        before = study.settings.lighting

        def as_photograph() -> None:
            study.update(lighting=before)
            self.tabs.page("photograph").take(path, None)

        is_sure = path.suffix.lower() in HIGH_RANGE_SUFFIXES
        self.files.open_map(path, *[] if is_sure else [MessageAction("It is a photograph", as_photograph)])

    def _add_buttons(self) -> None:
        lessons = button("Lessons", "Start a guided lesson, or open your own.", role="menu")
        lessons.setMenu(self.menus.lessons)
        for one in (
            button("Open…", "Open a mesh or a study; or drop one on the window.", self.files.choose),
            button("Gallery…", "Choose a sample, or download a real scan.", self.show_gallery),
            lessons,
        ):
            self.header.buttons.addWidget(one)

    def _restore_geometry(self) -> None:
        """The first time, it takes most of the screen, or all of a small one."""
        self.setMinimumSize(960, 560)
        self.resize(_SIZE)
        if not self._remember:
            return
        screen = QApplication.primaryScreen().availableSize()
        self.resize((screen * _SHARE_OF_SCREEN).expandedTo(_SIZE).boundedTo(screen))
        if screen.width() < _SIZE.width() + 20 or screen.height() < _SIZE.height() + 60:  # With its frame.
            self.setWindowState(Qt.WindowState.WindowMaximized)
        if isinstance(state := QSettings().value("geometry"), QByteArray):
            self.restoreGeometry(state)

    def _restore_panels(self) -> None:
        """A study opens on its own page, and anything else on the page of last time."""
        stored = QSettings()
        study = self.controller.study
        panel = str(stored.value("panel", ""))
        if panel.partition("/")[0] in TABS and study.file is None and study.settings.panel == "inspect":
            study.update(panel=panel)
        self.splitter.restore(stored)

    def _store(self) -> None:
        if not self._remember:
            return
        stored = QSettings()
        stored.setValue("theme", "dark" if self.controller.appearance.dark else "light")
        if not self.controller.appearance.presenting:
            stored.setValue("geometry", self.saveGeometry())
        if self.guide.place is None:
            stored.setValue("panel", self.controller.study.settings.panel)
        self.splitter.store(stored)
        stored.sync()
