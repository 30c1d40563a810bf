"""Starting the job that a step asks for, and telling whether it went through."""

from __future__ import annotations

from explorer.app.controller.controller import Controller
from explorer.app.controller.jobs import Worker
from explorer.app.lessons.lesson import LessonStep
from explorer.gui.stage.tabs import Tabs

_RUNS = {
    "sweep": ("bounds", "run_sweep"),
    "build": ("cones", "build"),
    "reduce": ("cones", "reduce"),
    "compare": ("cones", "compare"),
    "count": ("bounds", "run_counts"),
}


def start_run(step: LessonStep, controller: Controller, tabs: Tabs) -> None:
    tab, method = _RUNS[step.run]
    controller.attempt(getattr(tabs.page(tab), method))


def is_cut_short(step: LessonStep, tabs: Tabs) -> bool:
    """Whether the user is ending the run early just now. Only these two leave a result even so."""
    if step.run == "count":
        worker: Worker = tabs.page("bounds").count.counts.worker
        return worker.busy and not worker.active
    return step.run == "reduce" and tabs.page("cones").cone_controller.enough.is_set()
