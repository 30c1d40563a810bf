"""Why is this point dark?"""

import math

from PySide6.QtCore import Qt

from explorer.gui.kit.controls import Card, Figures, button, label, number, restyle, vector
from explorer.live.live import Live
from explorer.study.changes import Change

_HINT = "Click the surface or a pixel to probe it. Click a yellow edge or a shadow line to join the two."


class ProbeCard(Card):
    def __init__(self, live: Live) -> None:
        super().__init__("Why is this point dark?")
        self._live, self.figures, self.state = live, Figures(), label(_HINT, "faint", wrap=True)
        self.state.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.clear = button("Clear", "Stop probing (Esc).", lambda: live.study.probe(None), "flat")
        self.header.addWidget(self.clear)
        add = self.figures.add
        add("face", "Face", "", "The face's number in the file, counted from 0.")
        add("position", "Position", "exact", "In the file's coordinates.")
        add("normal", "Normal n", "exact", "The face's unit normal.")
        add("cosine", "Cosine n·u", "exact", "Zero or less where the point faces away from the light.")
        add("albedo", "Albedo ρ", "exact", "The share of the light that the surface reflects here.")
        add("visibility", "Visibility ν̃", "estimated", "The cosine-weighted share of the sky that is open.")
        add("direct", "Direct light D[u]", "exact", "ρ n·u where the light arrives, and otherwise 0.")
        add(
            "bounced",
            "Bounced light",
            "estimated",
            "What the rest of the object adds, from u and the ambient light.",
        )
        self.add(self.state, self.figures, None)
        live.watch(Change.frame, self._refresh)

    def _refresh(self) -> None:
        frame = self._live.frame
        reading = frame.reading if frame else None
        self.clear.setVisible(reading is not None)
        self.state.setText(reading.sentence if reading else _HINT)
        tone = {"lit": "good", "cast": "warn"}.get(reading.state, "") if reading else ""
        restyle(self.state, role="title" if reading else "faint", tone=tone)
        self.figures.setVisible(reading is not None)
        if frame is None or reading is None:
            return
        # To a thousandth of the mesh's size, wherever it lies.
        position = reading.position.round(3 - round(math.log10(frame.mesh.radius)))
        for key, value in {
            "face": str(reading.face), "position": vector(position, 12),
            "normal": vector(reading.normal.round(3), 3), "cosine": number(round(reading.cosine, 4)),
            "albedo": reading.albedo, "visibility": f"{reading.visibility:.3f}", "direct": reading.direct,
            "bounced": "off" if reading.bounced is None else number(reading.bounced, 3),
        }.items():  # fmt: skip
            self.figures.put(key, value)  # type: ignore[arg-type]
