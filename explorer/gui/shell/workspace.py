"""The parts of the main window, put together. The menus act on this."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication, QMainWindow

from explorer.app.controller.appearance import Look
from explorer.app.controller.controller import Live
from explorer.app.study.changes import Change
from explorer.app.study.study import Study
from explorer.gui.files.exports import Exports
from explorer.gui.files.files import Files
from explorer.gui.files.gallery import Gallery
from explorer.gui.help.manual import Manual
from explorer.gui.help.shortcuts import ShortcutSheet
from explorer.gui.inspect.tab import InspectTab
from explorer.gui.kit.controls import GAP, label
from explorer.gui.kit.loop import QtLoop
from explorer.gui.kit.theme import apply_look
from explorer.gui.lessons.card import LessonCard
from explorer.gui.lessons.guide import Guide
from explorer.gui.panels.figures_panel import FiguresPanel
from explorer.gui.panels.image_panel import ImagePanel
from explorer.gui.panels.light_panel import LightPanel
from explorer.gui.panels.player import Player
from explorer.gui.stage.messages import JobList
from explorer.gui.stage.splitter import Floor
from explorer.gui.stage.stage import Stage
from explorer.gui.stage.tabs import Tabs
from explorer.gui.viewport.viewport import Viewport

_HINT = "Drag on the sphere to move the light.  {}Double-click a panel to enlarge it.  F1: shortcuts."
_FRAME_WAIT = 0.05
_OF_MESH = "Drag the object to orbit, click it to probe.  "


class Desk(QMainWindow):
    def __init__(self, study: Study, look: Look) -> None:
        super().__init__()
        self._loop = QtLoop(self)
        self.live = live = Live(study, look, self._loop)
        self._apply_look()
        live.watch(Change.look, self._apply_look)
        self.files, self.player = Files(live, self), Player(live, self)
        self.viewport = Viewport(live)
        self.exports = Exports(live, self.viewport)
        self.light, self.image, self.figures = LightPanel(live), ImagePanel(live), FiguresPanel(live)
        self.inspect = InspectTab(live, self.player, self.files.orient)
        self.tabs, self.job_list = Tabs(live, self.inspect), JobList(live.jobs)
        self.stage = Stage(live, self.tabs, self.viewport, self.light, self.image)
        self.stage.viewport.doubled.connect(lambda: self.viewport.choose(None))
        self.guide = Guide(live, self.files, self.player, self.viewport, self.tabs)
        self.lesson = LessonCard(live, self.guide, self.tabs)
        self.floor = Floor(live, self.stage, self.tabs, self.figures, self.lesson, self.viewport.captions)
        self.messages = self.floor.messages
        self.setCentralWidget(self.floor)
        self._fill_status_bar()
        self.guide.changed.connect(lambda: self.floor.teach(self.guide.shown))
        live.changed.connect(lambda _: self._entitle())

    def event(self, event: QEvent) -> bool:
        # Software OpenGL redraws the whole window for any change, so the handle waits for its shadows.
        painting = event.type() == QEvent.Type.UpdateRequest and hasattr(self, "viewport")
        if painting and self.viewport.canvas.software and self.live.await_frame(_FRAME_WAIT):
            self._loop.deliver()
        return super().event(event)

    def show_gallery(self) -> Gallery:
        gallery = Gallery(self, self.files.open_sample)
        gallery.finished.connect(gallery.deleteLater)
        gallery.show()
        return gallery

    def show_shortcuts(self) -> ShortcutSheet:
        sheet = self.findChild(ShortcutSheet) or ShortcutSheet(self)
        sheet.show()
        return sheet

    def show_manual(self, page: str = "") -> Manual:
        manual = self.findChild(Manual) or Manual(self, self.live)
        manual.open_at(page)
        return manual

    def present(self, on: bool) -> None:
        """Full screen, with large type and thick lines, and only the subject, the sphere and the text."""
        full = Qt.WindowState.WindowFullScreen
        self.menuBar().setVisible(not on)
        self.setWindowState(self.windowState() | full if on else self.windowState() & ~full)
        self.live.set_look(replace(self.live.look, presenting=on, bare=on))
        self.live.tell("Press B for the controls, and F5 or Esc to stop presenting." if on else "")

    def escape(self) -> None:
        self.viewport.canvas.setFocus()
        if self.viewport.finder.asking:
            self.viewport.finder.put_away()
        elif self.live.study.settings.probe or self.viewport.casting:
            self.viewport.choose(None)
            self.live.study.probe(None)
        elif self.live.look.presenting:
            self.present(False)
        self.messages.hide()

    def _fill_status_bar(self) -> None:
        self.statusBar().setSizeGripEnabled(False)
        hint = label(_HINT.format(_OF_MESH), "faint")
        self.stage.changed.connect(lambda: hint.setText(_HINT.format(_OF_MESH * self.stage.shows_mesh)))
        hint.setMinimumWidth(1)
        hint.setIndent(GAP)
        self.statusBar().addWidget(hint, 1)
        self.statusBar().addPermanentWidget(self.job_list)
        self.job_list.hide()
        # A lesson's subject needs the bar's room, so its card shows the jobs.
        self.lesson.header.insertWidget(1, JobList(self.live.jobs, short=True))
        self.live.watch(
            Change.look | Change.folded, lambda: self.statusBar().setVisible(not self.floor.is_full)
        )

    def _apply_look(self) -> None:
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        apply_look(app, self.live.look)

    def _entitle(self) -> None:
        study = self.live.study
        shown = study.mesh if self.stage.shows_mesh or study.cone is None else study.cone
        name = (study.file or shown).name
        title = f"{name}{' •' if study.unsaved else ''} – Gnomon".replace("[*]", "[*][*]")
        if title != self.windowTitle():
            self.setWindowTitle(title)
