"""The named parts: their areas under this light and their hours of sun. Each can be hidden or shadowless."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QHeaderView, QLineEdit, QSizePolicy, QTableView, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.controller.mesh_task import MeshTask, unreachable_of
from explorer.app.results.sun_hours import SunHours
from explorer.app.study.changes import Change
from explorer.app.study.placing import with_part
from explorer.base.arrays import Array
from explorer.base.progress import Progress
from explorer.gui.inspect.part_table import AREAS, COLUMNS, HOURS, NEVER_LIT, SHADOW, PartTable
from explorer.gui.kit import dialogs
from explorer.gui.kit.controls import boxed, button, column, configured, row, tabbable
from explorer.gui.kit.widgets import ElidedLabel
from explorer.mesh.mesh import Mesh
from explorer.shadows.parts import by_part, point_on


class PartsCard(QWidget):
    def __init__(self, controller: Controller, hours: SunHours) -> None:
        super().__init__()
        self._hours = hours
        self.model = PartTable(self._show_part, self._let_cast)
        self._controller = controller
        self._buried = MeshTask(controller, _buried_areas, lambda: self._is_open, self._refresh)
        self.table = _table(self.model)
        self.note = ElidedLabel("small")
        self.table.doubleClicked.connect(self._visit)
        self.search = QLineEdit(placeholderText="Find a part")
        self.search.setToolTip("List only the parts whose names hold this.")
        self.search.textChanged.connect(self.model.search)
        self.show_all = button(
            "Show all", "Bring back every hidden part.", lambda: self._show_part(None, True), "flat"
        )
        self.save = button("Save CSV…", "Save each part's areas under this light.", self._save, "flat")
        self.tools = boxed(row(self.search, self.show_all, self.save))
        """For the row above it."""
        self.setLayout(whole := column(self.table, self.note, gap=2))
        whole.setStretch(0, 1)
        controller.watch(Change.mesh, self._list)
        controller.watch(Change.frame | Change.demands | Change.appearance, self._refresh)
        controller.watch(Change.probe | Change.demands, self._select_probed)
        hours.changed.connect(self._refresh)

    @property
    def _is_open(self) -> bool:
        return "parts" in self._controller.demands

    def _list(self) -> None:
        study = self._controller.study
        self.model.shadowless = frozenset(study.shape.origin.shadowless)
        self.model.own_parts = len(study.scene.model.origin.part_names)
        self.model.list_parts(study.shape.origin.part_names, frozenset(study.scene.hidden))
        self.show_all.setVisible(bool(self.model.hidden))

    def _refresh(self) -> None:
        if not self._is_open:
            return
        frame = self._controller.frame
        sunlight = self._hours.sunlight
        buried = self._buried.value
        days = self._controller.study.settings.world.counted
        self.model.put(AREAS, frame.main.shadow.part_areas if frame else np.nan)
        self.model.values[:, NEVER_LIT] = np.nan if buried is None else buried
        self.model.values[:, HOURS] = sunlight.means if sunlight else np.nan
        self.table.setColumnHidden(HOURS, days is None)
        line = self.table.fontMetrics().height()
        self.table.verticalHeader().setDefaultSectionSize(line + 6)
        self.table.horizontalHeader().setDefaultSectionSize(round(5.2 * line))
        estimates = f"the rest, and the mean hours {days.phrase}, are" if days else "the rest is"
        self.note.say(f"Lit, cast and attached areas are exact; {estimates} estimated.")

    def _show_part(self, name: str | None, shown: bool) -> None:
        study = self._controller.study
        self._controller.attempt(lambda: study.update(scene=with_part(study.scene, name, shown)))

    def _let_cast(self, name: str, casts: bool) -> None:
        study = self._controller.study
        others = tuple(other for other in study.scene.shadowless if other != name)
        self._controller.attempt(lambda: study.update(shadowless=others if casts else (*others, name)))

    def _select_probed(self) -> None:
        study = self._controller.study
        if self._is_open and (probe := study.settings.probe):
            for line in np.flatnonzero(self.model.rows == study.shape.origin.parts[probe.face]).tolist():
                self.table.selectRow(line)

    def _visit(self, index: QModelIndex) -> None:
        study = self._controller.study
        if self._controller.frame and (
            point := point_on(study.mesh, self.model.rows[index.row()], study.shown_view().pose.axes[2])
        ):
            study.show_point(point)

    def _save(self) -> None:
        from explorer.shadows.shadow import Shadow
        from explorer.shadows.unreachable import save_parts

        mesh = self._controller.study.mesh
        settings = self._controller.study.settings
        lamp = settings.lamp
        stem = f"{Path(mesh.name).stem}-parts"
        if path := dialogs.file_to_save(self, "Save the parts' areas", stem, {"CSV table": (".csv",)}):
            self._controller.write(path, lambda progress: save_parts(path, Shadow.of(mesh, lamp), progress))


def _buried_areas(mesh: Mesh, progress: Progress) -> Array:
    return by_part(mesh, unreachable_of(mesh, progress).shares)


def _table(model: PartTable) -> QTableView:
    table = tabbable(QTableView(), "")
    table.setModel(model)
    configured(table, showGrid=False, wordWrap=False, tabKeyNavigation=False, minimumHeight=60)
    table.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
    table.verticalHeader().hide()
    table.verticalHeader().setMinimumSectionSize(1)
    header = table.horizontalHeader()
    header.setHighlightSections(False)
    for place in range(len(COLUMNS)):
        header.setSectionResizeMode(
            place, QHeaderView.ResizeMode.Fixed if place else QHeaderView.ResizeMode.Stretch
        )
    header.moveSection(SHADOW, 1)  # The two columns of ticks stand together.
    header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
    table.setSortingEnabled(True)
    return table
