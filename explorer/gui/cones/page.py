"""A page that shares the `ConeController`."""

from PySide6.QtWidgets import QDoubleSpinBox

from explorer.app.results.cone_controller import ConeController
from explorer.gui.kit.bindings import Binding, setting, spin
from explorer.gui.kit.page import Page


class ConePage(Page):
    def __init__(self, cone_controller: ConeController) -> None:
        super().__init__(cone_controller.controller)
        self.cone_controller = cone_controller

    def option(self, name: str) -> Binding:
        return setting(self.controller, f"cone_options.{name}")

    def count_box(self, name: str, most: int, step: int, tip: str) -> QDoubleSpinBox:
        whole = self.option(name)
        binding = Binding(self.controller, whole.watched, whole.get, lambda value: whole.set(round(value)))
        return spin(binding, 1, most, step, 0, tip)
