"""The large area. Whatever takes it changes places with the viewport, and stays as live as it was."""

from __future__ import annotations

from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.controller.signal import Signal
from explorer.app.study.settings import Staged
from explorer.gui.kit.controls import undrawn
from explorer.gui.kit.stage_panel import Slot, StagePanel
from explorer.gui.stage.tabs import Tabs


class Stage(Slot):
    def __init__(
        self, controller: Controller, tabs: Tabs, viewport: QWidget, sphere: QWidget, image: QWidget
    ) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumSize(420, 200)
        self._controller = controller
        self._tabs = tabs
        self.changed = Signal[[]]()
        self.viewport = StagePanel(controller, "viewport", viewport)
        self.sphere = StagePanel(controller, "sphere", sphere)
        self.image = StagePanel(controller, "image", image)
        self.subject = self.viewport
        self.scene = self.subject
        """What is on the stage, and what shows the object: the viewport, or a tab's stand-in for it."""
        self._bare = False
        self.viewport.place(self, staged=True)
        controller.changed.connect(
            lambda _: self._follow()
        )  # A page may lead with another subject at any change.

    @property
    def shows_mesh(self) -> bool:
        return self.scene is self.viewport

    def turn_to_page(self) -> None:
        """Stage the open page's subject, or its next one."""
        names = list(self._of_page())
        if not names:
            self._controller.tell("Inspect has no plot of its own. Open Bounds, or Reduce and verify.")
            return
        index = names.index(self.subject.name) + 1 if self.subject.name in names else 0
        self._controller.study.update(stage=names[index % len(names)])

    def _of_page(self) -> dict[Staged, StagePanel]:
        tab = self._tabs.open_tab
        return {name: card.subject for name, card in tab.current.cards.items()} if tab else {}

    def _follow(self) -> None:
        tab = self._tabs.open_tab
        scene = (tab and tab.stand_in) or self.viewport
        subjects: dict[Staged, StagePanel] = {"viewport": scene, "sphere": self.sphere, **self._of_page()}
        if scene is self.viewport:
            subjects["image"] = self.image
        subject = (
            subjects.get(self._controller.study.settings.stage)
            or subjects[tab.current.leading if tab else "viewport"]
        )
        if (subject, scene, self._controller.appearance.bare) != (self.subject, self.scene, self._bare):
            with undrawn(self.window()):
                self._move(subject, scene, [self.image, *subjects.values()])

    def _move(self, subject: StagePanel, scene: StagePanel, others: list[StagePanel]) -> None:
        self.window().setFocus()  # From a widget that is moved, the focus would jump to some button.
        if self.scene is not scene:
            # It stays where it is: outside the window, the viewport would lose its OpenGL context.
            self.scene.widget.hide()
        for other in {self.subject, *others} - {subject, scene, self.scene}:
            other.place(None)
        subject.place(self, staged=True)
        if scene is not subject:
            scene.place(subject.home)
        self.subject = subject
        self.scene = scene
        self._bare = self._controller.appearance.bare
        self.changed.emit()
