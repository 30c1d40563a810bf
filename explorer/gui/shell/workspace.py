"""The parts of the main window, put together. The menus act on this."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QApplication, QMainWindow

from explorer.app.controller.appearance import Appearance, zoom_for
from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.app.study.study import Study
from explorer.gui.files.exports import Exports
from explorer.gui.files.files import Files
from explorer.gui.files.gallery import Gallery
from explorer.gui.files.report import export_report
from explorer.gui.help.manual import Manual
from explorer.gui.help.shortcuts import ShortcutDialog
from explorer.gui.inspect.tab import InspectTab
from explorer.gui.kit.loop import QtLoop
from explorer.gui.kit.theme import apply_appearance
from explorer.gui.lessons.card import LessonCard
from explorer.gui.lessons.guide import Guide
from explorer.gui.panels.figures_panel import FiguresPanel
from explorer.gui.panels.image_panel import ImagePanel
from explorer.gui.panels.light_panel import LightPanel
from explorer.gui.panels.player import Player
from explorer.gui.stage.floating_card import FloatingCard
from explorer.gui.stage.messages import JobList
from explorer.gui.stage.splitter import MainSplitter
from explorer.gui.stage.stage import Stage
from explorer.gui.stage.tabs import Tabs
from explorer.gui.viewport.fault_marks import FaultMarks
from explorer.gui.viewport.viewport import Viewport

_FRAME_WAIT = 0.05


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
        self.exports = Exports(controller, self.viewport, self.player)
        self.light = LightPanel(controller)
        self.image = ImagePanel(controller)
        self.figures = FiguresPanel(controller)
        self.inspect = InspectTab(controller, self.player, self.files.reopen, self.files)
        FaultMarks(controller, self.inspect.finder, self.viewport.canvas)
        self.tabs = Tabs(controller, self.inspect)
        self.stage = Stage(controller, self.tabs, self.viewport, self.light, self.image)
        self.stage.viewport.doubled.connect(lambda: self.viewport.choose(None))
        self.guide = Guide(controller, self.files, self.player, self.viewport, self.tabs)
        self.lesson = LessonCard(controller, self.guide, self.tabs)
        self.splitter = MainSplitter(
            controller, self.stage, self.tabs, self.figures, self.lesson, self.viewport.captions
        )
        self.messages = self.splitter.messages
        self.setCentralWidget(self.splitter)
        self.header = self.splitter.header
        self.lesson.header.insertWidget(1, JobList(controller.jobs, short=True))
        self._probe = FloatingCard(self.inspect.probe, self.inspect.probe_column, self.stage)
        controller.watch(Change.probe | Change.folded | Change.panel | Change.stage, self._float_probe)
        self.guide.changed.connect(lambda: self.splitter.teach(self.guide.shown))
        controller.changed.connect(lambda _: self._entitle())

    def event(self, event: QEvent) -> bool:
        # Software OpenGL redraws the whole window for any change, so the handle waits for its shadows.
        painting = event.type() == QEvent.Type.UpdateRequest and hasattr(self, "viewport")
        if painting and self.viewport.canvas.software and self.controller.await_frame(_FRAME_WAIT):
            self._loop.deliver()
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        zoom = zoom_for(self.width(), self.height())
        if zoom != self.controller.appearance.zoom:
            self.controller.set_appearance(replace(self.controller.appearance, zoom=zoom))
        super().resizeEvent(event)

    def export_report(self) -> None:
        export_report(self.controller, self.viewport, self.inspect.finder, self.player)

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
        elif self.controller.appearance.presenting:  # A probe may be the very point of the step.
            self.present(False)
        elif self.controller.study.settings.probe or self.viewport.casting:
            self.viewport.choose(None)
            self.controller.study.probe(None)
        elif (faults := self.controller.study.settings.faults).kind:
            self.controller.study.update(faults=replace(faults, kind=None, place=0))
        self.messages.hide()

    def _float_probe(self) -> None:
        """A click on the object is answered even while the drawer is shut."""
        is_probing = self.controller.study.settings.probe is not None and self.tabs.name == "inspect"
        self._probe.set_floating(is_probing and self.splitter.folded and not self.splitter.is_guided)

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
