"""The parts of the main window, put together. The menus act on this."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication, QMainWindow

from explorer.app.controller.appearance import Appearance
from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.app.study.study import Study
from explorer.gui.files.exports import Exports
from explorer.gui.files.files import Files
from explorer.gui.files.gallery import Gallery
from explorer.gui.help.manual import Manual
from explorer.gui.help.shortcuts import ShortcutDialog
from explorer.gui.inspect.tab import InspectTab
from explorer.gui.kit.controls import GAP, label
from explorer.gui.kit.loop import QtLoop
from explorer.gui.kit.theme import apply_appearance
from explorer.gui.lessons.card import LessonCard
from explorer.gui.lessons.guide import Guide
from explorer.gui.panels.figures_panel import FiguresPanel
from explorer.gui.panels.image_panel import ImagePanel
from explorer.gui.panels.light_panel import LightPanel
from explorer.gui.panels.player import Player
from explorer.gui.stage.messages import JobList
from explorer.gui.stage.splitter import MainSplitter
from explorer.gui.stage.stage import Stage
from explorer.gui.stage.tabs import Tabs
from explorer.gui.viewport.viewport import Viewport

_HINT = "Drag on the sphere to {}.  {}Double-click a panel to enlarge it.  F1: shortcuts."
_FRAME_WAIT = 0.05
_OF_MESH = "Drag the object to orbit, click it to probe.  "


class Workspace(QMainWindow):
    def __init__(self, study: Study, appearance: Appearance) -> None:
        super().__init__()
        self._loop = QtLoop(self)
        controller = Controller(study, appearance, self._loop)
        self.controller = controller
        self._apply_appearance()
        controller.watch(Change.appearance, self._apply_appearance)
        self.files = Files(controller, self)
        self.player = Player(controller, self)
        self.viewport = Viewport(controller)
        self.exports = Exports(controller, self.viewport)
        self.light = LightPanel(controller)
        self.image = ImagePanel(controller)
        self.figures = FiguresPanel(controller)
        self.inspect = InspectTab(controller, self.player, self.files.reopen, self.files)
        self.tabs = Tabs(controller, self.inspect)
        self.job_list = JobList(controller.jobs)
        self.stage = Stage(controller, self.tabs, self.viewport, self.light, self.image)
        self.stage.viewport.doubled.connect(lambda: self.viewport.choose(None))
        self.guide = Guide(controller, self.files, self.player, self.viewport, self.tabs)
        self.lesson = LessonCard(controller, self.guide, self.tabs)
        self.splitter = MainSplitter(
            controller, self.stage, self.tabs, self.figures, self.lesson, self.viewport.captions
        )
        self.messages = self.splitter.messages
        self.setCentralWidget(self.splitter)
        self._fill_status_bar()
        self.guide.changed.connect(lambda: self.splitter.teach(self.guide.shown))
        controller.changed.connect(lambda _: self._entitle())

    def event(self, event: QEvent) -> bool:
        # Software OpenGL redraws the whole window for any change, so the handle waits for its shadows.
        painting = event.type() == QEvent.Type.UpdateRequest and hasattr(self, "viewport")
        if painting and self.viewport.canvas.software and self.controller.await_frame(_FRAME_WAIT):
            self._loop.deliver()
        return super().event(event)

    def show_gallery(self) -> Gallery:
        gallery = Gallery(self, self.files.open_sample)
        gallery.finished.connect(gallery.deleteLater)
        gallery.show()
        return gallery

    def show_shortcuts(self) -> ShortcutDialog:
        sheet = self.findChild(ShortcutDialog) or ShortcutDialog(self)
        sheet.show()
        return sheet

    def show_manual(self, page: str = "") -> Manual:
        manual = self.findChild(Manual) or Manual(self, self.controller)
        manual.open_at(page)
        return manual

    def present(self, on: bool) -> None:
        """Full screen, with large type and thick lines, and only the subject, the sphere and the text."""
        full = Qt.WindowState.WindowFullScreen
        self.menuBar().setVisible(not on)
        self.setWindowState(self.windowState() | full if on else self.windowState() & ~full)
        self.controller.set_appearance(replace(self.controller.appearance, presenting=on, bare=on))
        self.controller.tell("Press B for the controls, and F5 or Esc to stop presenting." if on else "")

    def escape(self) -> None:
        self.viewport.canvas.setFocus()
        if self.viewport.finder.asking:
            self.viewport.finder.put_away()
        elif self.controller.study.settings.probe or self.viewport.casting:
            self.viewport.choose(None)
            self.controller.study.probe(None)
        elif self.controller.appearance.presenting:
            self.present(False)
        self.messages.hide()

    def _fill_status_bar(self) -> None:
        self.statusBar().setSizeGripEnabled(False)
        hint = label(role="faint")

        def explain() -> None:
            drag = "turn the map" if self.controller.study.settings.lighting.environment else "move the light"
            hint.setText(_HINT.format(drag, _OF_MESH * self.stage.shows_mesh))

        self.stage.changed.connect(explain)
        self.controller.watch(Change.lighting, explain)
        hint.setMinimumWidth(1)
        hint.setIndent(GAP)
        self.statusBar().addWidget(hint, 1)
        self.statusBar().addPermanentWidget(self.job_list)
        self.job_list.hide()
        # A lesson's subject needs the bar's space, so its card shows the jobs.
        self.lesson.header.insertWidget(1, JobList(self.controller.jobs, short=True))
        self.controller.watch(
            Change.appearance | Change.folded, lambda: self.statusBar().setVisible(not self.splitter.is_full)
        )

    def _apply_appearance(self) -> None:
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        apply_appearance(app, self.controller.appearance)

    def _entitle(self) -> None:
        study = self.controller.study
        shown = study.mesh if self.stage.shows_mesh or study.cone is None else study.cone
        name = (study.file or shown).name
        title = f"{name}{' •' if study.unsaved else ''} – Gnomon".replace("[*]", "[*][*]")
        if title != self.windowTitle():
            self.setWindowTitle(title)
