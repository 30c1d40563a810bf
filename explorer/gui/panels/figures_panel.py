"""The figures for the present light."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.controller.mesh_task import MeshTask, unreachable_of
from explorer.app.study.changes import Change
from explorer.gui.kit.controls import Card, Figures, number
from explorer.gui.kit.disclosure import disclosure_binding, disclosure_button
from explorer.gui.kit.legend import Legend, Scale
from explorer.gui.kit.stage_panel import CORNER
from explorer.gui.viewport.area_colours import FLAT, RECOLOURING, area_colours
from explorer.gui.viewport.colouring import ENCLOSED

if TYPE_CHECKING:
    from explorer.shadows.shadow import Shadow

_WORTH_A_ROW = 5e-4
"""Less would read 0.0%."""


def show_figure(figures: Figures, key: str, shown: bool) -> None:
    grid = figures.layout()
    assert isinstance(grid, QGridLayout)
    for place in range(grid.columnCount()):
        grid.itemAtPosition(list(figures.values).index(key), place).widget().setVisible(shown)  # type: ignore[union-attr]


class _Shares(QWidget):
    """The lit, cast and attached areas as one bar, with what no light can reach set apart at its end."""

    def __init__(self) -> None:
        super().__init__(
            toolTip="The shares of the whole surface that are lit, in either shadow, and never lit. "
            "They include the back and the underside, which you do not see."
        )
        self.setFixedHeight(8)
        self.shares = [0.0] * 4
        self.colours = FLAT

    def paintEvent(self, event: QPaintEvent) -> None:
        left = 0.0
        with QPainter(self) as painter:
            for share, colour in zip(self.shares, (*self.colours, ENCLOSED[1]), strict=True):
                painter.fillRect(QRectF(left, 0, share * self.width(), self.height()), QColor(colour))
                left += share * self.width()
            painter.setPen(self.palette().mid().color())
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))


def _area_text(area: float, whole: float) -> str:
    """Figure spaces keep the areas in line."""
    return f"{number(area, zeros=True, beside=whole)} " + f"({area / whole:.1%})".rjust(8, "\N{FIGURE SPACE}")


class FiguresPanel(Card):
    def __init__(self, controller: Controller) -> None:
        super().__init__("Under this light")
        self._controller = controller
        self.figures = Figures()
        self._bar = _Shares()
        self._unreachable = MeshTask(controller, unreachable_of, lambda: True, self._refresh)
        add = self.figures.add
        add(
            "gnomon",
            "Casting edges χ[u]",
            "exact",
            "The total length of the yellow edges, in the file's units.",
        )
        add("lit", "Lit area", "exact", "The area that the light reaches.")
        add("cast", "Cast shadow", "exact", "The area that faces the light but is blocked from it.")
        add("open", "   of it in the open", "estimated", "The cast shadow on what some light can reach.")
        add("beyond", "   off the ground", "exact", "The cast shadow that falls beyond the ground's edge.")
        add("attached", "Attached shadow", "exact", "The area that faces away from the light.")
        tip = "The area that is buried or enclosed; it is counted in the cast and attached shadows too."
        add("never", "Never lit", "estimated", tip)
        tip = "The least share of open sky on the surface; click to probe that point."
        add("least", "Least visibility ν⋆", "estimated", tip, self._show_lowest)
        self.shares = Legend()
        self.shares.setToolTip(self._bar.toolTip())
        self.options = disclosure_button(
            disclosure_binding(controller, "figures"), "Figures", "Show the exact lengths and areas."
        )
        self.header.addWidget(self.options)
        self.header.setContentsMargins(0, 0, CORNER - 4, 0)
        self.add(self._bar, self.shares, self.figures)
        for name in ("open", "beyond", "never"):
            show_figure(self.figures, name, False)
        # So that a wider figure never moves the column.
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        controller.watch(Change.frame | Change.level_of_detail | RECOLOURING, self._refresh)
        controller.watch(Change.appearance, self._disclose)
        controller.watch(Change.visibility, self._show_visibility)
        controller.watch(Change.lighting | Change.light | Change.selected, self._entitle)

    def _disclose(self) -> None:
        is_open = "figures" in self._controller.appearance.opened
        self.figures.setVisible(is_open)
        self.shares.setVisible(not is_open)

    def _entitle(self) -> None:
        settings = self._controller.study.settings
        self.title.setText(
            "Under this light" if settings.has_one_plain_lamp else f"Under {settings.light_name}"
        )

    def _refresh(self) -> None:
        frame = self._controller.pictured
        shadow = frame.main.shadow if frame and frame.mesh is self._controller.study.mesh else None
        self.figures.put("gnomon", number(shadow.gnomon_length, zeros=True) if shadow else None)
        areas = self._areas(shadow) if shadow else {}
        whole = sum(shadow.areas) if shadow else 0.0
        for name in ("lit", "cast", "open", "beyond", "attached", "never"):
            self.figures.put(name, _area_text(areas[name], whole) if shadow and areas else None)
        if shadow is not None:  # The rows keep their places while a result is awaited.
            show_figure(self.figures, "beyond", shadow.mesh.origin.ground_axis is not None)
            if (found := self._unreachable.value) is not None:
                for name in ("open", "never"):
                    show_figure(self.figures, name, found.area > _WORTH_A_ROW * shadow.mesh.area)
            shown = (
                areas["lit"],
                areas["open"],
                whole - areas["lit"] - areas["open"] - areas["never"],
            )
            self._bar.shares = [area / whole for area in (*shown, areas["never"])]
        else:
            self._bar.shares = [0.0] * 4
        colours = area_colours(self._controller.study.settings)
        self._bar.colours = colours
        self._bar.update()
        classes = [
            (f"{name.title()} {areas[name] / whole:.0%}" if areas else name.title(), colour)
            for name, colour in colours._asdict().items()
        ]
        self.shares.show_scale(Scale("Of the whole surface, in sight or not:", classes=tuple(classes)))

    def _areas(self, shadow: Shadow) -> dict[str, float]:
        found = self._unreachable.value
        never, buried_cast = shadow.unreachable if found and found.area else (0.0, 0.0)
        in_the_open = shadow.areas.cast - buried_cast
        return {**shadow.areas._asdict(), "open": in_the_open, "beyond": shadow.beyond_ground, "never": never}

    def _show_visibility(self) -> None:
        visibility = self._controller.visibility
        self.figures.put(
            "least", f"{visibility.minimum:.3f}{'' if visibility.final else '…'}" if visibility else None
        )

    def _show_lowest(self) -> None:
        if self._controller.visibility is not None:
            self._controller.study.show_point(self._controller.visibility.lowest)
