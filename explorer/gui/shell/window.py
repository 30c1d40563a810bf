"""The main window: it lays the panels out and remembers how."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QSplitter, QWidget

from explorer.gui.files.exports import Exports
from explorer.gui.files.files import Files
from explorer.gui.files.gallery import Gallery
from explorer.gui.help.shortcuts import ShortcutSheet
from explorer.gui.inspect.tab import InspectTab
from explorer.gui.kit import dialogs
from explorer.gui.kit.controls import GAP, button, column, label, row
from explorer.gui.kit.loop import QtLoop
from explorer.gui.kit.theme import apply_look
from explorer.gui.lessons.card import LessonCard
from explorer.gui.lessons.guide import Guide
from explorer.gui.panels.figures_panel import FiguresPanel
from explorer.gui.panels.image_panel import ImagePanel
from explorer.gui.panels.light_panel import LightPanel
from explorer.gui.panels.player import Player
from explorer.gui.shell.menus import Menus
from explorer.gui.stage.messages import JobList, MessageBar
from explorer.gui.stage.tabs import Tabs
from explorer.gui.viewport.viewport import Viewport
from explorer.lessons.lesson import is_lesson
from explorer.live.live import Live
from explorer.live.look import Look
from explorer.mesh.load import MESH_SUFFIXES
from explorer.study.changes import Change
from explorer.study.study import Study
from explorer.study.study_file import STUDY_SUFFIXES

_HINT = "Drag on the sphere to move the light.  Drag the object to orbit, click it to probe.  F1: shortcuts."
_TAB_HEIGHTS = {"inspect": 246, "bounds": 300, "cones": 300}
_SIZE, _SIDE_WIDTH = QSize(1366, 768), 350


class Window(QMainWindow):
    closed = Signal()

    def __init__(self, study: Study, remember: bool = True) -> None:
        """With `remember`, the layout and the theme are those of last time, and are kept for the next."""
        super().__init__()
        self.setAcceptDrops(True)
        self._remember, self.ended_cleanly = remember, True
        dark = not remember or QSettings().value("theme", "dark") == "dark"
        self.live = live = Live(study, Look(dark), QtLoop(self))
        self._apply_look()
        self.files, self.player = Files(live, self), Player(live, self)
        self.viewport = Viewport(live)
        self.exports, self.messages = Exports(live, self.viewport), MessageBar(live, self.viewport)
        self.light, self.image, self.figures = LightPanel(live), ImagePanel(live), FiguresPanel(live)
        self.inspect = InspectTab(live, self.player, self.files.orient)
        self.tabs, self.job_list = Tabs(live, self.inspect), JobList(live.jobs)
        self.guide = Guide(live, self.files, self.player, self.viewport, self.tabs)
        self.lesson = LessonCard(live, self.guide, self.tabs)
        self.menus = Menus(self)
        self.folded = False
        """Whether the tabs show only their titles."""
        self._tab_heights: dict[str, int] = {}
        self._lay_out()
        self._restore()
        live.watch(Change.look, self._apply_look)
        live.watch(Change.panel | Change.probe | Change.look, self._fold_by_itself)
        self.tabs.tabBarClicked.connect(
            lambda index: self.fold(index == self.tabs.currentIndex() and not self.folded)
        )
        live.changed.connect(lambda _: self._entitle())
        live.start()
        self.viewport.canvas.setFocus()

    def show_gallery(self) -> Gallery:
        gallery = Gallery(self, self.files.open_sample)
        gallery.finished.connect(gallery.deleteLater)
        gallery.show()
        return gallery

    def show_shortcuts(self) -> ShortcutSheet:
        sheet = self.findChild(ShortcutSheet) or ShortcutSheet(self)
        sheet.show()
        return sheet

    def present(self, on: bool) -> None:
        """Full screen, with large type and thick lines."""
        full = Qt.WindowState.WindowFullScreen
        self.menuBar().setVisible(not on)
        self.setWindowState(self.windowState() | full if on else self.windowState() & ~full)
        self.live.set_look(replace(self.live.look, presenting=on))
        self.live.tell("Press F5 or Esc to stop presenting." if on else "")

    def fold(self, folded: bool) -> None:
        """Leave the tabs' room to the viewport, or give it back."""
        self.folded = folded
        self._size_tabs()
        self.live.announce(Change.folded)

    def escape(self) -> None:
        self.viewport.canvas.setFocus()
        if self.live.study.settings.probe or self.viewport.casting:
            self.viewport.choose(None)
            self.live.study.probe(None)
        elif self.live.look.presenting:
            self.present(False)
        self.messages.hide()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]:
            event.acceptProposedAction()
            self._take(paths)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._size_tabs()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.live.jobs.closed:
            return
        if (self.live.writing and not dialogs.ask(self, "An export is still running.", "Quit anyway")) or (
            not self.files.may_discard()
        ):
            event.ignore()
            return
        self.player.pause()
        self._store()
        self.hide()
        self.ended_cleanly = self.live.jobs.close(3.0)
        self.viewport.canvas.close()
        self.closed.emit()

    def _take(self, paths: list[Path]) -> None:
        """A mesh may come with its materials and textures, so they are not taken for photographs."""
        if lesson := next(filter(is_lesson, paths), None):
            self.guide.open(lesson)
        elif scenes := [path for path in paths if path.suffix.lower() in MESH_SUFFIXES + STUDY_SUFFIXES]:
            self.files.open(scenes[0])
        elif not self.tabs.page("cones").take_file(paths[0]):
            self.files.open(paths[0])

    def _lay_out(self) -> None:
        self._rows = QSplitter(Qt.Orientation.Vertical, handleWidth=GAP, childrenCollapsible=False)
        stage = QWidget()
        stage.setLayout(row(self.lesson, self.viewport))
        self._rows.addWidget(stage)
        self._rows.addWidget(self.tabs)
        self._rows.setStretchFactor(0, 1)
        self._rows.splitterMoved.connect(
            lambda: self._tab_heights.update({self.tabs.name: self.tabs.height()})
        )
        side, stack = QWidget(), column(self.light, self.image, self.figures, gap=GAP)
        stack.setStretch(0, 1)
        stack.setStretch(1, 1)
        side.setLayout(stack)
        self._columns = QSplitter(handleWidth=GAP, childrenCollapsible=False)
        self._columns.addWidget(self._rows)
        self._columns.addWidget(side)
        self._columns.setStretchFactor(0, 3)
        self._columns.setStretchFactor(1, 1)
        self._columns.setContentsMargins(GAP, 2, GAP, 0)
        self.setCentralWidget(self._columns)
        corner, lessons = QWidget(), button("Lessons    ", "Start a guided lesson, or open your own.")
        lessons.setMenu(self.menus.lessons)
        corner.setLayout(row(
            button("Open…", "Open a mesh or a study; or drop one on the window.", self.files.choose),
            button("Gallery…", "Choose a sample, or download a real scan.", self.show_gallery),
            lessons,
        ))  # fmt: skip
        corner.setContentsMargins(0, 0, 0, 5)
        self.tabs.setCornerWidget(corner)
        self.statusBar().setSizeGripEnabled(False)
        hint = label(_HINT, "faint")
        hint.setMinimumWidth(1)
        hint.setIndent(GAP)
        self.statusBar().addWidget(hint, 1)
        self.statusBar().addPermanentWidget(self.job_list)
        self.job_list.hide()

    def _fold_by_itself(self) -> None:
        """Before a class, Inspect earns its room only while it has a probe to explain."""
        settings = self.live.study.settings
        self.fold(self.live.look.presenting and settings.tab == "inspect" and settings.probe is None)

    def _size_tabs(self) -> None:
        titles = self.tabs.tabBar().sizeHint().height()
        self.tabs.setMinimumHeight(titles if self.folded else 0)
        self.tabs.setMaximumHeight(titles if self.folded else 1 << 20)
        height = self._tab_heights.get(self.tabs.name) or round(
            _TAB_HEIGHTS[self.tabs.name] * max(self.live.look.scale, self.height() / 820)
        )
        height = titles if self.folded else height
        self._rows.setSizes([max(self._rows.height(), 600) - GAP - height, height])

    def _apply_look(self) -> None:
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        apply_look(app, self.live.look)

    def _entitle(self) -> None:
        study = self.live.study
        name = study.file.name if study.file else study.mesh.name
        title = f"{name}{' •' if study.unsaved else ''} – Gnomon".replace("[*]", "[*][*]")
        if title != self.windowTitle():
            self.setWindowTitle(title)

    def _restore(self) -> None:
        self.setMinimumSize(960, 560)
        self.resize(_SIZE)
        self._columns.setSizes([_SIZE.width() - _SIDE_WIDTH, _SIDE_WIDTH])
        stored = QSettings()
        if not self._remember:
            return
        room = QApplication.primaryScreen().availableSize()
        if room.width() < _SIZE.width() + 20 or room.height() < _SIZE.height() + 60:  # With its frame.
            self.resize(_SIZE.boundedTo(room))
            self.setWindowState(Qt.WindowState.WindowMaximized)
        for key, restore in (("geometry", self.restoreGeometry), ("columns", self._columns.restoreState)):
            if isinstance(state := stored.value(key), QByteArray):
                restore(state)
        for name in _TAB_HEIGHTS:
            if str(height := stored.value(f"height/{name}")).isdecimal():
                self._tab_heights[name] = int(str(height))

    def _store(self) -> None:
        if not self._remember:
            return
        stored = QSettings()
        stored.setValue("theme", "dark" if self.live.look.dark else "light")
        if not self.live.look.presenting:
            stored.setValue("geometry", self.saveGeometry())
            stored.setValue("columns", self._columns.saveState())
        for name, height in self._tab_heights.items():
            stored.setValue(f"height/{name}", height)
        stored.sync()
