"""Playing the light, and bookmarks with notes."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QHeaderView, QLineEdit, QSizePolicy, QSlider, QTreeWidget, QTreeWidgetItem

from explorer.app.controller.controller import Controller
from explorer.app.study.angle_frame import ANGLE_FRAME
from explorer.app.study.bookmark import Bookmark
from explorer.app.study.changes import Change
from explorer.app.study.paths import PATH_TITLES
from explorer.gui.kit.bindings import choice, setting
from explorer.gui.kit.controls import Card, button, configured, label, plain_tip, row, tabbable
from explorer.gui.panels.player import Player
from explorer.scene.lighting import Lighting

_STEPS = 1000


def _degrees(angle: float) -> str:
    return f"{round(angle)}°".replace("-", "−")


class PathCard(Card):
    def __init__(self, controller: Controller, player: Player) -> None:
        super().__init__("Play the light")
        self._controller = controller
        self._player = player
        self.path = choice(setting(controller, "path"), PATH_TITLES, "The way that the light takes.")
        self.path.setMinimumWidth(80)
        self.header.addWidget(self.path)
        self.play = button("Play", "Play or pause (Space).", player.toggle)
        self.play.setMinimumWidth(60)
        self.scrub = tabbable(QSlider(Qt.Orientation.Horizontal), "Move the light along its path.")
        configured(self.scrub, maximum=_STEPS, pageStep=50, singleStep=5)
        self.scrub.sliderPressed.connect(player.pause)
        self.scrub.valueChanged.connect(lambda step: player.seek(step / _STEPS))
        self.note = QLineEdit(placeholderText="A note on this light")
        self.note.setToolTip("Type a note, and press Enter to bookmark the light.")
        self.note.returnPressed.connect(self._keep)
        self.keep = button("Add", "Bookmark the present lighting (Ctrl+B).", self._keep)
        self.remove = button("Remove", "Remove the chosen bookmark (Delete).", self._remove, "flat")
        self.clock = label(role="faint", tip="The time on the sun's clock.")
        self._add_bookmarks()
        self.bookmarks.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.add(
            row(self.play, self.scrub, self.clock),
            row(label("Bookmarks", "title"), None, self.remove),
            self.bookmarks,
            row(self.note, self.keep),
        )
        self.body.setStretchFactor(self.bookmarks, 1)
        player.changed.connect(self._show_time)
        controller.watch(Change.world | Change.scene | Change.light, self._show_clock)
        controller.watch(Change.bookmarks | ANGLE_FRAME, self._list)

    def _add_bookmarks(self) -> None:
        self.bookmarks = tabbable(QTreeWidget(columnCount=2), "Click to go there; double-click to edit.")
        configured(self.bookmarks, headerHidden=True, rootIsDecorated=False, minimumHeight=40)
        self.bookmarks.setEditTriggers(QTreeWidget.EditTrigger.NoEditTriggers)
        self.bookmarks.header().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        delete = QShortcut(QKeySequence.StandardKey.Delete, self.bookmarks)
        delete.activated.connect(self._remove)
        self.bookmarks.itemClicked.connect(self._visit)
        self.bookmarks.itemActivated.connect(self._visit)
        self.bookmarks.itemDoubleClicked.connect(lambda item: self.bookmarks.editItem(item, 1))
        self.bookmarks.itemChanged.connect(self._rename)
        self.bookmarks.currentItemChanged.connect(lambda item: self.remove.setVisible(item is not None))

    def _show_time(self) -> None:
        self.play.setText("Pause" if self._player.playing else "Play")
        with QSignalBlocker(self.scrub):
            self.scrub.setValue(round(self._player.time * _STEPS))

    def _show_clock(self) -> None:
        settings = self._controller.study.settings
        self.clock.setVisible(settings.sunlit)
        self.clock.setText(f"{settings.world.sun.time:%H:%M}" if settings.world.sun else "")

    def _list(self) -> None:
        study = self._controller.study
        with QSignalBlocker(self.bookmarks):
            while self.bookmarks.topLevelItemCount() > len(study.bookmarks):
                self.bookmarks.takeTopLevelItem(0)
            for index, bookmark in enumerate(study.bookmarks):
                item = self.bookmarks.topLevelItem(index) or QTreeWidgetItem(self.bookmarks)
                item.setText(0, self._summary(bookmark))
                item.setText(1, bookmark.note)
                item.setToolTip(1, plain_tip(bookmark.note) if bookmark.note else "")
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        self.remove.setVisible(self.bookmarks.currentItem() is not None)

    def _summary(self, bookmark: Bookmark) -> str:
        """The angles of a single lamp, or else what the lighting is made of."""
        lighting = bookmark.lighting or Lighting.of(bookmark.light)
        count = len(lighting.lamps)
        if lighting.environment:
            name = Path(lighting.environment.source.label).stem
            name = name if len(name) <= 10 else f"{name[:9]}…"
            return f"{name} + {count}" if count else f"{name}, {_degrees(lighting.environment.turn)}"
        if count == 1:
            return ", ".join(map(_degrees, self._controller.study.angle_frame.angles(bookmark.light)))
        return f"{count} lamps"

    def _keep(self) -> None:
        self._controller.study.add_bookmark(self.note.text())
        self.note.clear()
        self.note.clearFocus()
        self.bookmarks.scrollToBottom()

    def _visit(self, item: QTreeWidgetItem) -> None:
        study = self._controller.study
        study.update(**study.bookmarks[self.bookmarks.indexOfTopLevelItem(item)].changes)

    def _rename(self, item: QTreeWidgetItem) -> None:
        bookmarks = list(self._controller.study.bookmarks)
        index = self.bookmarks.indexOfTopLevelItem(item)
        bookmarks[index] = replace(bookmarks[index], note=item.text(1))
        self._controller.study.set_bookmarks(bookmarks)

    def _remove(self) -> None:
        study = self._controller.study
        chosen = self.bookmarks.currentIndex().row()
        study.set_bookmarks(mark for index, mark in enumerate(study.bookmarks) if index != chosen)
