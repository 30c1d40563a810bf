"""Puts a step's scene into the open study, and tells the step's own results from the user's work."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from explorer.app.controller.controller import Controller
from explorer.app.lessons.step_loader import LoadedStep
from explorer.app.lessons.step_results import RESULT_OF_RUN, has_run
from explorer.app.lessons.step_setup import Recipe, recipe_of
from explorer.app.study.changes import Change
from explorer.app.study.study import StudyContents
from explorer.gui.lessons.runs import is_cut_short, start_run
from explorer.gui.stage.tabs import Tabs

if TYPE_CHECKING:
    from explorer.cones.cone import Cone

_CALM_SECONDS = 0.05
"""One job's end starts the next a turn of the event loop later."""


class StepScene:
    def __init__(
        self, controller: Controller, tabs: Tabs, computed: Callable[[LoadedStep, StudyContents], None]
    ) -> None:
        """`computed` is called once a step's jobs have all ended, if nothing was changed meanwhile."""
        self._controller = controller
        self._study = controller.study
        self._tabs = tabs
        self._computed = computed
        self._loaded: LoadedStep | None = None
        self._is_untouched = False
        self._recipe: Recipe | None = None
        """Of the cone that the step, or a control on its card, asked for last."""
        self._cone: Cone | None = None
        self._calm = controller.jobs.loop.timer(_CALM_SECONDS, self._hand_over)
        controller.watch(Change.cone, self._adopt_cone)
        controller.watch(Change.results, self._adopt_run)
        controller.changed.connect(lambda _: self._notice_progress())
        controller.jobs.changed.connect(self._notice_progress)

    @property
    def is_open(self) -> bool:
        """Whether the study's mesh is from the very opening that the step's is from."""
        return self._loaded is not None and self._study.scene.source is self._loaded.contents.opened.source

    def show(self, loaded: LoadedStep) -> None:
        self.assume(loaded)
        self._recipe = recipe_of(loaded.contents.settings) if loaded.step.makes_cone else None
        self._cone = loaded.contents.cone
        if self._can_adjust(loaded):
            self._adjust(loaded.contents)
        else:
            self._study.open(loaded.contents)
            if not loaded.has_run:
                start_run(loaded.step, self._controller, self._tabs)
        self._is_untouched = True
        self._notice_progress()

    def assume(self, loaded: LoadedStep | None) -> None:
        """Take the study as it is for this step's, or for none."""
        self._loaded = loaded
        self._is_untouched = False
        if loaded is None:
            self._cone = None
            self._recipe = None

    def run_again(self) -> None:
        """A control on the card has been used, so the step's cone may be out of date."""
        if self._loaded is None or not self._loaded.step.makes_cone:
            return
        recipe = recipe_of(self._study.settings)
        cone_controller = self._tabs.page("cones").cone_controller
        if recipe == self._recipe and (cone_controller.current or cone_controller.building.active):
            return
        is_built = self._recipe is not None and recipe.build == self._recipe.build and cone_controller.current
        self._recipe = recipe
        if not is_built:
            self._cone = None
            cone_controller.build()
        if self._loaded.step.run == "reduce":
            cone_controller.reduce()

    def _can_adjust(self, loaded: LoadedStep) -> bool:
        """Whether changing the settings gives what opening the scene would, which takes longer and blinks."""
        study = self._study
        contents = loaded.contents
        working = any(worker.cancellable and worker.active for worker in self._controller.jobs.workers)
        if working or not (self.is_open and loaded.has_run) or study.file or study.unsaved:
            return False
        left_over = [key for key, one in study.results.items() if one.words and key not in contents.results]
        return study.cone is contents.cone and study.bookmarks == contents.bookmarks and not left_over

    def _adjust(self, contents: StudyContents) -> None:
        study = self._study
        with study.gesture():
            study.set_view(contents.view)
            study.update(**vars(contents.settings))
        for key, result in contents.results.items():
            if study.results.get(key) is not result:
                study.keep(result)
        study.take_as_saved(None, contents.results)

    def _notice_progress(self) -> None:
        if not (self._is_untouched and self._loaded):
            return
        is_changed = not self.is_open or self._study.settings != self._loaded.contents.settings
        if is_changed or (not self._loaded.has_run and is_cut_short(self._loaded.step, self._tabs)):
            self._is_untouched = False
        elif self._controller.settled:
            self._calm.start()

    def _hand_over(self) -> None:
        loaded = self._loaded
        if loaded and self._is_untouched and self._controller.settled and not self._study.unsaved:
            self._is_untouched = False
            contents = self._study.contents()
            if has_run(loaded.step, contents) and (loaded.step.makes_cone or contents.cone is None):
                self._computed(loaded, contents)

    def _adopt_cone(self) -> None:
        """The step's cone, and its like, can be made again in seconds: they are not unsaved work."""
        study = self._study
        cone = study.cone
        if cone is None or self._loaded is None or not self.is_open or study.file:
            return
        last = self._cone
        is_like_last = (
            last is not None and cone.shape == last.shape and np.array_equal(cone.lights, last.lights)
        )
        is_awaited = last is None and recipe_of(study.settings) == self._recipe and not _is_from_file(cone)
        if (
            is_like_last or is_awaited
        ) and study.settings.cone_options.method == self._loaded.step.cone_options.method:
            self._cone = cone
            study.take_as_saved(cone, [key for key, one in study.results.items() if one.with_cone])

    def _adopt_run(self) -> None:
        key = self._loaded and RESULT_OF_RUN.get(self._loaded.step.run)
        if key and self.is_open and not self._study.file:
            self._study.take_as_saved(None, [key])


def _is_from_file(cone: Cone) -> bool:
    return cone.source == "mesh" and cone.scene is None
