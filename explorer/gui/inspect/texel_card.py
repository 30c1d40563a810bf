"""The probe's point in the shadow map: the depth test, number by number."""

from __future__ import annotations

import math

from PySide6.QtWidgets import QWidget

from explorer.app.controller.controller import Controller
from explorer.gui.kit.controls import Figures, column, label, number, restyle

_ROWS = {
    "texel": ("Texel", "Its column and its row, from the map's lower left corner."),
    "depth": ("Its own depth", "Along the light from the scene's near side, after the normal offset."),
    "stored": ("Stored depth", "Of the nearest face at that texel's centre, after the slope bias."),
    "test": ("Difference", "The map says dark if the difference of the two depths is more than the bias."),
    "taps": ("Taps lit", "How many of the filter's tests, in this texel and around it, the point passes."),
}


class TexelCard(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.outcome = label(role="title", wrap=True)
        self.figures = Figures()
        for key, (name, tip) in _ROWS.items():
            self.figures.add(key, name, "", tip)
        self.setLayout(column(self.outcome, self.figures))
        self.hide()

    def refresh(self) -> bool:
        """Whether the newest frame has a shadow map and a probe, and so this is shown."""
        frame = self._controller.frame
        shown = frame.shadow_map if frame else None
        self.setVisible(bool(shown and shown.reading))
        if shown is None or (reading := shown.reading) is None:
            return False
        outcome, colon, cause = reading.sentence.partition(":")
        place = "" if reading.state == "attached" else " in the shadow map"
        self.outcome.setText(f"{outcome}{place}{colon}{cause}")
        restyle(self.outcome, tone="" if reading.cause == "none" else "bad")
        taps = shown.map.options.pcf**2
        gap = reading.depth - reading.stored_depth
        is_empty = math.isinf(gap)
        values = {
            "texel": "outside the map" if reading.texel is None else ", ".join(map(str, reading.texel)),
            "depth": number(reading.depth, 6, zeros=True),
            "stored": "nothing" if is_empty else number(reading.stored_depth, 6, zeros=True),
            "test": f"{number(gap, 3)} {'>' if reading.is_behind else '≤'} bias {number(reading.bias, 3)}",
            "taps": f"{round(reading.lit_share * taps)} of {taps}",
        }
        for key, value in values.items():
            self.figures.put(key, value)
        left_out = {"test": is_empty, "taps": taps == 1}
        is_tested = reading.state != "attached"
        self.figures.show_only([key for key in values if is_tested and not left_out.get(key)])
        return True
