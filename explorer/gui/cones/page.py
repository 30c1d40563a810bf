"""A page that shares the bench."""

from PySide6.QtWidgets import QDoubleSpinBox

from explorer.app.results.cone_controller import Bench
from explorer.gui.kit.bindings import Binding, setting, spin
from explorer.gui.kit.page import Page


class ConePage(Page):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench.live)
        self.bench = bench

    def option(self, name: str) -> Binding:
        return setting(self.live, f"cone_options.{name}")

    def count_box(self, name: str, most: int, step: int, tip: str) -> QDoubleSpinBox:
        whole = self.option(name)
        binding = Binding(self.live, whole.watched, whole.get, lambda value: whole.set(round(value)))
        return spin(binding, 1, most, step, 0, tip)
