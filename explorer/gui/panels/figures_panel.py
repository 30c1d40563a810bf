"""The figures for the present light."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.gui.kit.controls import Card, Figures, label, number, vector
from explorer.gui.viewport.colouring import STATE_COLOURS
from explorer.live.live import Live
from explorer.study.changes import Change


class _Shares(QWidget):
    """The lit, cast and attached areas as one bar."""

    def __init__(self) -> None:
        super().__init__(
            toolTip="The shares of the surface that are lit, in cast shadow and in attached shadow."
        )
        self.setFixedHeight(8)
        self.shares = [0.0, 0.0, 0.0]

    def paintEvent(self, event: QPaintEvent) -> None:
        left = 0.0
        with QPainter(self) as painter:
            for share, (_, colour) in zip(self.shares, STATE_COLOURS, strict=True):
                painter.fillRect(QRectF(left, 0, share * self.width(), self.height()), QColor(colour))
                left += share * self.width()
            painter.setPen(self.palette().mid().color())
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))


class FiguresPanel(Card):
    def __init__(self, live: Live) -> None:
        super().__init__("Under this light")
        self._live, self.figures, self._bar = live, Figures(), _Shares()
        self.light = label(role="small", tip="The unit vector toward the light, in the mesh's coordinates.")
        self.header.addWidget(self.light)
        add = self.figures.add
        add(
            "gnomon",
            "Casting edges, length χ[u]",
            "exact",
            "The total length of the yellow edges, in the file's units.",
        )
        add("lit", "Lit area", "exact", "The area that the light reaches.")
        add("cast", "Cast shadow", "exact", "The area that faces the light but is blocked from it.")
        add("attached", "Attached shadow", "exact", "The area that faces away from the light.")
        tip = "The least share of open sky on the surface; click to probe that point."
        add("least", "Least visibility ν⋆", "estimated", tip, self._show_lowest)
        self.add(self._bar, self.figures)
        # So that a wider figure never moves the column.
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        live.watch(Change.frame | Change.sketch, self._refresh)
        live.watch(Change.visibility, self._show_visibility)

    def _refresh(self) -> None:
        frame = self._live.pictured
        shadow = frame.main.shadow if frame and frame.mesh is self._live.study.mesh else None
        self.light.setText(f"u = ({vector((round(x, 3) for x in frame.main.light), 3)})" if frame else "")
        self.figures.put("gnomon", number(shadow.gnomon_length, zeros=True) if shadow else None)
        for index, name in enumerate(("lit", "cast", "attached")):
            self._bar.shares[index] = share = shadow.areas[index] / shadow.mesh.area if shadow else 0.0
            area = number(shadow.areas[index], zeros=True, beside=shadow.mesh.area) if shadow else None
            # Figure spaces keep the areas in line.
            self.figures.put(name, area and f"{area} " + f"({share:.1%})".rjust(8, "\N{FIGURE SPACE}"))
        self._bar.update()

    def _show_visibility(self) -> None:
        visibility = self._live.visibility
        self.figures.put(
            "least", f"{visibility.minimum:.3f}{'' if visibility.final else '…'}" if visibility else None
        )

    def _show_lowest(self) -> None:
        if self._live.visibility is not None:
            self._live.study.show_point(self._live.visibility.lowest)
