"""Colouring the viewport by the difference while the user compares two lights."""

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change

_PAGES = ("bounds", "bounds/pair", "bounds/curve")


class DifferenceColouring:
    """It answers the user's own visits only, and gives up once anyone else has chosen a colouring."""

    def __init__(self, controller: Controller) -> None:
        self._study = controller.study
        self._lent = False
        self._overruled = False
        controller.changed.connect(self._follow)

    def _follow(self, names: Change) -> None:
        settings = self._study.settings
        if Change.colouring in names:
            self._lent = False
            self._overruled = Change.panel not in names
        plain = settings.colouring == "shading" and not self._overruled
        if settings.tab != "bounds":
            if self._lent and Change.visit in names:
                self._study.amend("colouring", "shading")
            self._overruled = False
        elif Change.visit in names and settings.panel in _PAGES and plain:
            self._study.amend("colouring", "difference")
            self._lent = True
            self._overruled = False
