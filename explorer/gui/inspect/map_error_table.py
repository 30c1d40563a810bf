"""The parts on which a shadow map is most wrong."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QTreeWidget, QTreeWidgetItem

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.gui.kit.controls import configured, plain_tip, tabbable
from explorer.gui.viewport.shadow_map import area_text

_MOST_ROWS = 100
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class MapErrorTable(QTreeWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        tabbable(self, f"Each part's wrong areas, the worst first, for up to {_MOST_ROWS} parts.")
        configured(self, rootIsDecorated=False, uniformRowHeights=True, minimumHeight=60)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)
        self.setHeaderLabels(["Part", "Falsely dark", "Falsely lit"])
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for place in (1, 2):
            self.header().setSectionResizeMode(place, QHeaderView.ResizeMode.ResizeToContents)
        controller.watch(Change.frame, self._refresh)
        controller.shadow_map_refinement.refined.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        frame = self._controller.frame
        if not self.isVisible():
            return
        if frame is None or frame.shadow_map is None:
            self.clear()
            return
        errors = frame.shadow_map.errors
        origin = frame.mesh.origin
        shown = np.flatnonzero(np.bincount(origin.parts))
        worst = shown[np.argsort(-errors.part_areas[shown].sum(axis=1), kind="stable")][:_MOST_ROWS]
        while self.topLevelItemCount() > len(worst):
            self.takeTopLevelItem(0)
        self.headerItem().setText(0, f"Part (areas {'exact' if errors.is_exact else 'estimated'})")
        for line, part in enumerate(worst.tolist()):
            item = self.topLevelItem(line) or QTreeWidgetItem(self)
            item.setText(0, origin.part_names[part])
            item.setToolTip(0, plain_tip(origin.part_names[part]))
            for place, area in enumerate(errors.part_areas[part].tolist(), 1):
                item.setText(place, area_text(area, errors))
                item.setTextAlignment(place, _RIGHT)
