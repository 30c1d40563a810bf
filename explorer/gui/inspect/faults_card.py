"""The faults of the file, a way to each, the mesh without repairs, and the terminator artefact."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QTableWidget, QTableWidgetItem, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.results.fault_finder import FaultFinder
from explorer.app.study.changes import Change
from explorer.app.study.fault_view import view_of_fault
from explorer.app.study.probe import face_name
from explorer.gui.inspect.flight import Flight
from explorer.gui.kit.bindings import Binding, check, setting
from explorer.gui.kit.controls import Figures, boxed, button, column, configured, label, number, row, tabbable
from explorer.gui.kit.widgets import ElidedLabel, paragraph
from explorer.gui.viewport.colouring import BACK
from explorer.gui.viewport.fault_marks import CUT_OFF, UNLIT
from explorer.mesh.faults.fault import Fault
from explorer.mesh.faults.kinds import FAULT_KINDS
from explorer.mesh.mesh import Mesh
from explorer.mesh.vertex_normals import has_vertex_normals
from explorer.scene.source import Orientation

_HEADINGS = ("Fault", "Places", "On loading")
_NONE = "No faults were found: the file's surface is closed, and is wound one way."
_HINT = "Click a fault to fly to its largest place."
_TERMINATOR_TIP = (
    "Mark where the file's smooth normals and the flat facets disagree on what faces the light, "
    "which an engine shows as a jagged shadow edge."
)


class FaultsCard(QWidget):
    def __init__(
        self, controller: Controller, finder: FaultFinder, reopen: Callable[[Orientation, bool], None]
    ) -> None:
        super().__init__()
        self._controller = controller
        self._finder = finder
        self._reopen = reopen
        self._listed: tuple[Fault, ...] | None = None
        self.flight = Flight(controller, self)
        self.table = _table()
        self.table.cellClicked.connect(lambda line, _: self._choose(line))
        self.table.cellActivated.connect(lambda line, _: self._choose(line))
        self.previous = button("‹ Previous", "Fly to the next larger place.", lambda: self._step(-1))
        self.next = button("Next ›", "Fly to the next smaller place.", lambda: self._step(1))
        self.clear = button(
            "Clear", "Take the marks away (Esc).", lambda: self._set(kind=None, place=0), "flat"
        )
        self.counter = label(role="title")
        self.place = ElidedLabel("")
        self.effect = paragraph()
        as_filed = Binding(controller, Change.mesh, self._is_as_in_file, self._show_file)
        tip = "Undo every repair, and leave the faces wound as the file has them, as an engine would."
        self.as_in_file = check(as_filed, "Show the mesh as it is in the file", tip)
        self.terminator = check(
            setting(controller, "faults.terminator"), "Mark the terminator artefact", _TERMINATOR_TIP
        )
        self.no_normals = label("It needs vertex normals, and this file has none.", "small", wrap=True)
        self.figures = Figures()
        tip = "Smooth shading lights this area, but its facets face away and no other shadow hides it."
        self.figures.add("exposed", "Cut off by facets", "estimated", tip)
        tip = "The facets are lit on this area, but smooth shading faces away and leaves it dark."
        self.figures.add("unlit", "Lit, but shaded dark", "exact", tip)
        self._lay_out()
        finder.changed.connect(self._refresh)

    def _lay_out(self) -> None:
        swatches = column(_swatch(CUT_OFF), _swatch(UNLIT), gap=2)
        self._areas = boxed(row(swatches, self.figures))
        backs = row(_swatch(BACK), label("Back faces", "faint", "The side of a face that gets no light."))
        left = column(self.table, row(self.as_in_file, None, backs))
        left.setStretch(0, 1)
        self._steps = boxed(row(self.previous, self.next, self.counter, None, self.clear))
        right = column(self._steps, self.place, self.effect, self.terminator, self.no_normals, self._areas)
        whole = row(left, right, gap=14)
        whole.setStretch(0, 1)
        whole.setStretch(1, 1)
        self.setLayout(whole)

    def _is_as_in_file(self) -> bool:
        source = self._controller.study.opened.source
        return source.orientation == "keep" and not source.repairs

    def _show_file(self, wanted: bool) -> None:
        self._reopen("keep" if wanted else "auto", not wanted)

    def _set(self, **changes: Any) -> None:
        study = self._controller.study
        study.update(faults=replace(study.settings.faults, **changes))

    def _choose(self, line: int) -> None:
        if self._listed:
            self._visit(self._listed[line], 0)

    def _step(self, by: int) -> None:
        if marked := self._finder.marked:
            fault, place = marked
            self._visit(fault, (place + by) % fault.count)

    def _visit(self, fault: Fault, place: int) -> None:
        study = self._controller.study
        self._set(kind=fault.kind, place=place)
        self._controller.attempt(
            lambda: self.flight.fly_to(
                view_of_fault(study.mesh, fault, place, study.shown_view(), study.scene.up)
            )
        )

    def _refresh(self) -> None:
        if not self._finder.is_open:
            return
        if self._finder.faults is not self._listed:
            self._list(self._finder.faults)
        # A mesh that a program had loaded has no file to go back to.
        source = self._controller.study.opened.source
        self.as_in_file.setEnabled(not isinstance(source.handed, Mesh))
        self.table.verticalHeader().setDefaultSectionSize(self.table.fontMetrics().height() + 6)
        self._describe_place()
        self._describe_terminator()

    def _list(self, faults: tuple[Fault, ...] | None) -> None:
        self._listed = faults
        self.table.setRowCount(len(faults or ()))
        for line, fault in enumerate(faults or ()):
            for place, text in enumerate((fault.title, f"{fault.count:,}", fault.outcome)):
                cell = QTableWidgetItem(text)
                cell.setToolTip(FAULT_KINDS[fault.kind].effect)
                cell.setTextAlignment(_alignment(place))
                self.table.setItem(line, place, cell)

    def _describe_place(self) -> None:
        marked = self._finder.marked
        self._steps.setVisible(marked is not None)
        self.place.setVisible(marked is not None)
        if marked is None or self._listed is None:
            self.table.clearSelection()
            self.effect.setText("Looking…" if self._listed is None else _HINT if self._listed else _NONE)
            return
        fault, place = marked
        self.table.selectRow(self._listed.index(fault))
        self.counter.setText(f"{place + 1:,} of {fault.count:,}")
        for one in (self.previous, self.next):
            one.setEnabled(fault.count > 1)
        has_parts = len(self._controller.study.opened.mesh.origin.part_names) > 1
        where = face_name(int(fault.faces[place]), fault.parts[place] if has_parts else None)
        self.place.say(f"{fault.extent(place)} of {fault.measure} {number(fault.sizes[place])}, at {where}")
        self.effect.setText(FAULT_KINDS[fault.kind].effect)

    def _describe_terminator(self) -> None:
        is_smooth = has_vertex_normals(self._controller.study.mesh)
        self.terminator.setEnabled(is_smooth)
        self.no_normals.setVisible(not is_smooth)
        self._areas.setVisible(is_smooth)
        found = self._finder.terminator
        if found is None:
            self.figures.clear()
            return
        whole = self._controller.study.mesh.subject.area
        for key, area in (("exposed", found.exposed_area), ("unlit", found.unlit_area)):
            self.figures.put(key, f"{number(area, 3, zeros=True)}, {area / whole:.1%}")


def _swatch(colour: str) -> QWidget:
    widget = label("■")
    widget.setStyleSheet(f"color: {colour}")
    return widget


def _alignment(place: int) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignHCenter if place == 1 else Qt.AlignmentFlag.AlignLeft
    return Qt.AlignmentFlag.AlignVCenter | side


def _table() -> QTableWidget:
    table = tabbable(QTableWidget(0, len(_HEADINGS)), "")
    configured(table, showGrid=False, wordWrap=False, tabKeyNavigation=False, minimumHeight=60)
    table.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
    table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.verticalHeader().hide()
    table.verticalHeader().setMinimumSectionSize(1)
    header = table.horizontalHeader()
    header.setHighlightSections(False)
    header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    for place, heading in enumerate(_HEADINGS):
        cell = QTableWidgetItem(heading)
        cell.setTextAlignment(_alignment(place))
        table.setHorizontalHeaderItem(place, cell)
    return table
