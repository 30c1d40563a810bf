"""A page about the open mesh's bounds. It is one card, which ends in a line that says what it found."""

from __future__ import annotations

from PySide6.QtWidgets import QLayout, QSizePolicy, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.results.constants_provider import ConstantsProvider
from explorer.app.study.changes import Change
from explorer.app.study.settings import Staged
from explorer.gui.kit.controls import boxed, label, restyle, row
from explorer.gui.kit.page import Page
from explorer.gui.kit.plot_with_sidebar import PlotWithSidebar

WAITING = "Waiting for the first values of the constants…"


class BoundsPage(Page):
    what = ""
    staged: Staged = "plot"

    def __init__(
        self, controller: Controller, constants_provider: ConstantsProvider, watched: Change
    ) -> None:
        super().__init__(controller)
        self.constants_provider = constants_provider
        self.card = self.subject_card(self.staged, self.what)
        self.note = label(role="faint", wrap=True)
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.follow(Change.renderer | Change.moving | Change.appearance | watched, self.refresh)
        # A page forgets its results together with their mesh.
        self.follow(Change.mesh, lambda: self.card.credit(self.study.mesh.name))
        constants_provider.changed.connect(self.react)

    def fill(self, main: QWidget, side: QLayout | None, *beside_note: QWidget) -> None:
        """The `side` only sums the chart up, so it is spare."""
        main.setMinimumSize(200, 110)
        main.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.card.body.addWidget(main if side is None else PlotWithSidebar(main, boxed(side), spare=True), 1)
        foot = row(self.note, *beside_note, gap=14)
        foot.setStretch(0, 1)
        self.card.add(foot)
        self.lay_out((self.card, 1))

    def refresh(self) -> None:
        """Show the present state, and start whatever is missing from it."""
        raise NotImplementedError

    def say(self, text: str, tone: str = "") -> None:
        if refusal := self.constants_provider.refusal:
            text = f"{refusal}."
            tone = "warn"
        self.note.setText(text)
        restyle(self.note, tone=tone)

    def without_image(self) -> str:
        """Why there is no renderer."""
        return self.controller.camera_problem or "Preparing the image…"


def sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."
