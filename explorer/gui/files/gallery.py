"""The gallery of samples, and of real scans to download."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QWidget

from explorer.gui.kit.controls import Card, button, column, label, plain_tip, row
from explorer.io.meshes.samples import DOWNLOADS, SAMPLES, Sample

_TILE = QSize(136, 136)


class Gallery(QDialog):
    def __init__(self, parent: QWidget, open_sample: Callable[[Sample], None]) -> None:
        super().__init__(parent, modal=True)
        self.setWindowTitle("Gallery")
        self._open_sample = open_sample
        self.tiles = QListWidget()
        self.tiles.setViewMode(QListWidget.ViewMode.IconMode)
        self.tiles.setMovement(QListWidget.Movement.Static)
        self.tiles.setIconSize(QSize(108, 108))
        self.tiles.setGridSize(_TILE)
        self.tiles.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.tiles.setMinimumSize(7 * _TILE.width() + 20, 2 * _TILE.height() + 12)
        self.tiles.setCursor(Qt.CursorShape.PointingHandCursor)
        for sample in SAMPLES.values():
            item = QListWidgetItem(_icon(sample), sample.title, self.tiles)
            item.setSizeHint(_TILE - QSize(4, 4))
            credit = "" if sample.credit == Sample.credit else f"\n{sample.credit}. {sample.licence}."
            item.setToolTip(plain_tip(sample.description + credit))
        for signal in (self.tiles.itemClicked, self.tiles.itemActivated):
            signal.connect(lambda item: self._choose(list(SAMPLES.values())[self.tiles.row(item)]))
        samples = Card("Samples")
        samples.add(self.tiles)
        layout = column(samples, self._downloads(), gap=8)
        layout.setContentsMargins(10, 10, 10, 10)
        self.setLayout(layout)

    def _downloads(self) -> Card:
        card = Card("Real scans, downloaded when you ask")
        self.downloads = {
            name: button("Download", sample.description, lambda sample=sample: self._choose(sample))  # type: ignore[misc]
            for name, sample in DOWNLOADS.items()
        }
        for name, sample in DOWNLOADS.items():
            credit = label(f"{sample.credit}. {sample.licence}.", "faint")
            card.add(row(self.downloads[name], label(sample.title), credit, None, gap=10))
        return card

    def _choose(self, sample: Sample) -> None:
        if self.isVisible():
            self.accept()
            self._open_sample(sample)


def _icon(sample: Sample) -> QIcon:
    icon = QIcon()
    picture = QPixmap(str(sample.thumbnail or ""))
    for mode in (QIcon.Mode.Normal, QIcon.Mode.Selected):
        icon.addPixmap(picture, mode)
    return icon
