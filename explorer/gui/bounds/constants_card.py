"""The constants of the theorems, each as soon as it is known."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy

from explorer.app.controller.controller import Controller
from explorer.app.results.constants_provider import ConstantsProvider
from explorer.app.study.changes import Change
from explorer.gui.kit.controls import Card, Figures, Kind, label, number, restyle
from explorer.gui.kit.task_bar import TaskBar

_THEOREM = "Theorem 5.3 makes its bound of\nthese. Hover here for the formula."
_THEOREM_TIP = (
    "Theorem 5.3, with a term for smooth shading and a term for moving shadows: "
    "‖D[u] − D[u′]‖² ≤ 2 ρ⋆² area Δ² + 32√2 ρ⋆² diam χ⋆ Δ."
)


class ConstantsCard(Card):
    def __init__(self, controller: Controller, constants_provider: ConstantsProvider) -> None:
        super().__init__("Constants")
        self._controller = controller
        self._constants_provider = constants_provider
        self.figures = Figures()
        self.note = label("", "faint", wrap=True)
        self.progress = TaskBar(constants_provider.search)
        self.note.setAlignment(Qt.AlignmentFlag.AlignBottom)
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.header.addWidget(self.progress)
        add = self.figures.add
        add("area", "Area", "exact", "The area of the surface, in the file's units.")
        add("diameter", "Diameter", "exact", "The largest distance between two points of the mesh.")
        add("rho_max", "Top albedo ρ⋆", "exact", "The largest albedo; with a texture, that of any texel.")
        add("depth", "Least depth ℓ", "exact", "How far the nearest point is in front of the camera.")
        add("convex", "Convex", "exact", "Whether no face can shadow or see another.")
        tip = "The greatest length of the casting edges under any light; click to move the light there."
        add("chi", "Longest edges χ⋆", "estimated", tip, self._go_to_light)
        tip = "The least share of the sky that any point sees; click to show that point."
        add("nu", "Least visibility ν⋆", "estimated", tip, self._go_to_point)
        theorem = label(_THEOREM, "faint", _THEOREM_TIP)
        theorem.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        theorem.setContentsMargins(0, 6, 0, 0)
        self.add(self.figures, theorem)
        self.body.addWidget(self.note, 1)
        constants_provider.changed.connect(self._refresh)
        controller.watch(Change.appearance, self._refresh)

    def _refresh(self) -> None:
        found = self._constants_provider.dimensions
        peak = self._constants_provider.peak
        sky = self._controller.visibility
        for key in ("area", "diameter", "rho_max", "depth"):
            self.figures.put(key, getattr(found, key, None))
        self.figures.put("convex", ("yes" if found.convex else "no") if found else None)
        convex = bool(found and found.convex)
        kind: Kind = "exact" if convex else "estimated"
        self.figures.put("chi", "0" if convex else peak and _so_far(number(peak.length), peak.final), kind)
        least = _so_far(f"{sky.minimum:.3f}", sky.final) if sky else None
        self.figures.put("nu", "1" if convex else least, kind)
        for key, source in (("chi", peak), ("nu", sky)):
            self.figures.values[key].setEnabled(source is not None and not convex)
        text, tone = self._remark()
        self.note.setText(text)
        restyle(self.note, tone=tone)
        # Wide enough for any value, so that the pages beside it hold still.
        self.setFixedWidth(
            self.note.fontMetrics().horizontalAdvance("Least visibility ν⋆ 0.00000 estimated") + 44
        )

    def _remark(self) -> tuple[str, str]:
        found = self._constants_provider.dimensions
        constants = self._constants_provider.constants
        if self._constants_provider.refusal:
            return "The theorems do not apply to this scene.", "warn"
        if found and found.depth <= 0:
            return "Part of the object is not in front of the camera, so images have no bound.", "warn"
        if found and found.convex:
            return (
                "A convex object casts no shadow on itself, so its bounds are exact and linear.",
                "",
            )
        if constants and constants.final:
            return "Two come from searches, so the bounds are estimates. Click either to see it.", ""
        if self._constants_provider.search.stopped:
            return "The search for the longest edges was stopped, so the bounds stay provisional.", "warn"
        return "Two are still being refined, so the bounds are provisional.", ""

    def _go_to_light(self) -> None:
        if peak := self._constants_provider.peak:
            self._controller.study.update(light=peak.light)

    def _go_to_point(self) -> None:
        if sky := self._controller.visibility:
            self._controller.study.show_point(sky.lowest)


def _so_far(text: str, final: bool) -> str:
    return text if final else text + "…"
