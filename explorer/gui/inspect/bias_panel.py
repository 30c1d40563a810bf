"""A shadow map's two errors against its bias, and the best bias."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.bias_lights import PATH_LIGHTS, bias_lights
from explorer.app.study.changes import Change
from explorer.app.study.paths import PATH_TITLES
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.gui.kit.bindings import check, setting
from explorer.gui.kit.chart_view import Marker
from explorer.gui.kit.controls import button, column, row
from explorer.gui.kit.plot import Plot
from explorer.gui.kit.widgets import yielding

if TYPE_CHECKING:
    from explorer.shadows.mapping.bias_curve import BiasCurve

_QUESTION = Change.frame | Change.moving | Change.path | Change.bookmarks


class BiasPanel(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._bias = setting(controller, "shadow_map.bias")
        self._worker = controller.jobs.worker("Trying biases")
        self._question: object = None
        self.curve: BiasCurve | None = None
        tip = "Falsely dark in violet, falsely lit in orange, and their sum. Click or drag to set the bias."
        self.plot = Plot(controller, tip, drags=True)
        self.plot.setMinimumSize(200, 100)
        self.plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.plot.clicked.connect(lambda _, bias, __: self._bias.set(float(f"{bias:.2g}")))
        self.over_path = check(setting(controller, "shadow_map.over_path"), "", "")
        self.use_best = button("Use the best", "Set the bias with the least wrong area.", self._use_best)
        self.use_best.setEnabled(False)
        foot = row(yielding(self.over_path), self.plot.save_button, self.use_best, gap=2)
        foot.setStretch(0, 1)
        self.setLayout(whole := column(self.plot, foot, gap=2))
        whole.setStretch(0, 1)
        controller.watch(_QUESTION, self._follow)
        controller.watch(Change.shadow_map | Change.appearance, self._mark)
        controller.watch(Change.afresh, self._forget)
        self._mark()

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _mark(self) -> None:
        self.plot.show_markers(
            [Marker("bias", self._bias.get(), None, self._controller.appearance.palette.accent)]
        )

    def _use_best(self) -> None:
        if self.curve is not None:
            self._bias.set(self.curve.best_bias)

    def _forget(self) -> None:
        self._worker.cancel()
        self._question = None
        self.curve = None
        self.use_best.setEnabled(False)
        self.plot.outdate()

    def _follow(self) -> None:
        """The curve does not depend on the bias, so it stays while that is dragged."""
        if not self.isVisible():
            return
        controller = self._controller
        study = controller.study
        settings = study.settings
        title = PATH_TITLES[settings.path]
        self.over_path.setText(f"Over the path: {title.lower()}")
        self.over_path.setToolTip(f"Take the mean over {PATH_LIGHTS} lights of the path that Play follows.")
        if controller.moving and settings.shadow_map.over_path:
            return  # A path's lights are too slow to find at each step of a drag.
        try:
            lights = bias_lights(settings, study.bookmarks)
        except InputError as error:
            self._forget()
            self._refuse(error)
            return
        question = study.mesh, lights, study.scene.up, replace(settings.shadow_map.options, bias=0.0)
        if question == self._question:
            return
        self._forget()
        if controller.moving or controller.frame is None:
            return

        def work(progress: Progress) -> BiasCurve:
            from explorer.shadows.mapping.bias_curve import bias_curve

            return bias_curve(*question, progress)

        self._question = question
        self._worker.submit(work, self._take, failed=self._refuse)

    def _take(self, curve: BiasCurve) -> None:
        self.curve = curve
        self.use_best.setEnabled(True)
        self.plot.plot("bias.bias_chart", curve)

    def _refuse(self, error: Exception) -> None:
        self.plot.clear(f"{str(error)[:1].upper()}{str(error)[1:]}.")
