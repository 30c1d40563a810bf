"""The large area. Whatever takes it changes places with the viewport, and stays as live as it was."""

from __future__ import annotations

from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.app.controller.controller import Live
from explorer.app.controller.signal import Signal
from explorer.app.study.settings import Staged
from explorer.gui.kit.controls import undrawn
from explorer.gui.kit.stage_panel import Slot, Subject
from explorer.gui.stage.tabs import Tabs


class Stage(Slot):
    def __init__(self, live: Live, tabs: Tabs, viewport: QWidget, sphere: QWidget, image: QWidget) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumSize(420, 200)
        self._live, self._tabs, self.changed = live, tabs, Signal[[]]()
        self.viewport, self.sphere = Subject(live, "viewport", viewport), Subject(live, "sphere", sphere)
        self.image = Subject(live, "image", image)
        self.subject = self.scene = self.viewport
        """What is on the stage, and what shows the object: the viewport, or a tab's stand-in for it."""
        self._bare = False
        self.viewport.place(self, staged=True)
        live.changed.connect(lambda _: self._follow())  # A page may lead with another subject at any change.

    @property
    def shows_mesh(self) -> bool:
        return self.scene is self.viewport

    def turn_to_page(self) -> None:
        """Stage the open page's subject, or its next one."""
        names = list(self._of_page())
        if not names:
            self._live.tell("Inspect has no plot of its own. Open Bounds, or Reduce and verify.")
            return
        index = names.index(self.subject.name) + 1 if self.subject.name in names else 0
        self._live.study.update(stage=names[index % len(names)])

    def _of_page(self) -> dict[Staged, Subject]:
        tab = self._tabs.open_tab
        return {name: card.subject for name, card in tab.current.cards.items()} if tab else {}

    def _follow(self) -> None:
        tab = self._tabs.open_tab
        scene = (tab and tab.stand_in) or self.viewport
        subjects: dict[Staged, Subject] = {"viewport": scene, "sphere": self.sphere, **self._of_page()}
        if scene is self.viewport:
            subjects["image"] = self.image
        subject = (
            subjects.get(self._live.study.settings.stage)
            or subjects[tab.current.leading if tab else "viewport"]
        )
        if (subject, scene, self._live.look.bare) != (self.subject, self.scene, self._bare):
            with undrawn(self.window()):
                self._move(subject, scene, [self.image, *subjects.values()])

    def _move(self, subject: Subject, scene: Subject, others: list[Subject]) -> None:
        self.window().setFocus()  # From a widget that is moved, the focus would jump to some button.
        if self.scene is not scene:
            # It stays where it is: outside the window, the viewport would lose its OpenGL context.
            self.scene.widget.hide()
        for other in {self.subject, *others} - {subject, scene, self.scene}:
            other.place(None)
        subject.place(self, staged=True)
        if scene is not subject:
            scene.place(subject.home)
        self.subject, self.scene, self._bare = subject, scene, self._live.look.bare
        self.changed.emit()
