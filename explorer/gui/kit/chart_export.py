"""Saving a chart from the window: as data, or as a picture of a chosen size in the light theme's colours."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from explorer.app.controller.controller import Controller
from explorer.gui.kit import dialogs
from explorer.gui.kit.waiting import computed
from explorer.plots.drawing_thread import on_drawing_thread

if TYPE_CHECKING:
    from explorer.plots.chart import Chart

PAPERS = {"white": "White", "transparent": "Transparent"}
PAPER_TIP = "What is behind the picture. Its text and lines are dark, whatever the window's theme."
_KINDS = {"PNG picture": (".png",), "SVG drawing": (".svg",), "PDF drawing": (".pdf",), "CSV data": (".csv",)}


def save_chart(parent: QWidget, controller: Controller, title: str, make: Callable[[], Chart]) -> None:
    from explorer.plots.chart import FIGURE_SIDES

    path = dialogs.file_to_save(parent, "Save the plot", title, _KINDS)
    if path is None:
        return
    if path.suffix.lower() == ".csv":
        controller.write(path, lambda _: on_drawing_thread(lambda: make().save(path)))
        return
    chart = computed(controller, lambda _: make())
    paper = dialogs.options_box(PAPERS, PAPER_TIP)
    usual = chart.usual_size(path.suffix)
    if size := dialogs.ask_size(parent, "Save the plot", usual, FIGURE_SIDES, ("Background", paper)):
        save = partial(chart.save, path, size, paper.currentData() == "transparent")
        controller.write(path, lambda _: on_drawing_thread(save))
