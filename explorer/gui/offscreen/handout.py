"""Takes the window through a lesson or a study, and each step's light through its grid."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from explorer.app.lessons.claims import QUANTITIES, Claim
from explorer.app.lessons.lesson import bundled_lessons
from explorer.app.offscreen import LessonHandoutRequest, StudyHandoutRequest
from explorer.app.study.study_file import load_study
from explorer.base.progress import Progress
from explorer.gui.kit.controls import number
from explorer.gui.lessons.readings import reading
from explorer.gui.offscreen.figures import StepFigures
from explorer.gui.offscreen.window import OffscreenWindow, offscreen_window
from explorer.report.handout.content import HandoutText, LightStop, Measurement, StepPictures
from explorer.report.handout.light_grid import light_grid, light_words
from explorer.report.handout.page import HandoutPage

_OF_A_STUDY = ("gnomon_length", "lit_area", "cast_area", "attached_area")


def write_lesson_handout(path: Path, request: LessonHandoutRequest, progress: Progress) -> dict[str, Any]:
    lesson = request.lesson
    texts = [HandoutText.of_step(lesson, index) for index in range(len(lesson.steps))]
    numbers = [index + 1 for index, one in enumerate(bundled_lessons()) if one.path == lesson.path]
    page = HandoutPage(lesson.title, texts, next(iter(numbers), None))
    with offscreen_window(lesson.contents(0)) as window:
        window.guide.looks_ahead = False
        study = window.controller.study
        for index, step in enumerate(lesson.steps):
            count = len(lesson.steps)
            now = progress.part(index / count, (index + 1) / count, f"Step {index + 1} of {count}")
            study.mark_saved(study.contents())  # Nobody is there to be asked about the last step's results.
            window.guide.start(lesson, index)
            window.settle(now)
            with_image = "image" in (window.guide.shown or ())
            page.add(_pictures(window, step.claims, with_image, page.affordable(request.lights), now))
    return page.save(path)


def write_study_handout(path: Path, request: StudyHandoutRequest, progress: Progress) -> dict[str, Any]:
    """Its view, whose light can be moved, and then its bookmarks."""
    contents = load_study(request.study)
    marks = contents.bookmarks
    texts = [HandoutText.of_study(contents), *map(HandoutText.of_bookmark, marks, range(len(marks)))]
    page = HandoutPage(request.title, texts, is_study=True)
    measured = dict.fromkeys(_OF_A_STUDY)
    first = request.lights / (request.lights + len(marks))
    with offscreen_window(contents) as window:
        lights = page.affordable(request.lights)
        page.add(_pictures(window, measured, True, lights, progress.part(0, first)))
        rest = progress.part(first, 1)
        for index, mark in enumerate(marks):
            window.controller.study.update(**vars(contents.settings.changed(**mark.changes)))
            now = rest.part(index / len(marks), (index + 1) / len(marks))
            page.add(_pictures(window, measured, True, 1, now))
    return page.save(path)


def _pictures(
    window: OffscreenWindow,
    claims: Mapping[str, Claim | None],
    with_image: bool,
    lights: int,
    progress: Progress,
) -> StepPictures:
    study = window.controller.study
    window.dress()
    window.settle(progress)
    own = study.settings
    grid = light_grid(own, study.angle_frame, lights)
    figures = StepFigures(window, with_image)
    if len(grid.changes) > 1 and not grid.turns and figures.has_large_object:
        # With no menu to turn them on, the reader gets the shadows' edges wherever the lamp moves.
        study.update(layers=own.layers | {"gnomon", "boundary"})
        own = study.settings
    stops = []
    with figures.laid_out():
        for index, changes in enumerate(grid.changes):
            study.update(**vars(own.changed(**changes)) if index else {})
            window.settle(progress.part(index / len(grid.changes), 1))
            measurements = [_measurement(window, name, claim, index == 0) for name, claim in claims.items()]
            words = light_words(study.settings, study.angle_frame)
            stops.append(LightStop(figures.light_place(), words, figures.take(index == 0), measurements))
        study.update(**vars(own))
    return StepPictures(stops, grid.turns)


def _measurement(window: OffscreenWindow, name: str, claim: Claim | None, is_own: bool) -> Measurement:
    """A claim is about the step's own light, so under any other it neither holds nor fails."""
    quantity = QUANTITIES[name]
    value = reading(window.controller, window.tabs, name)
    shown = "not measured" if value is None else number(value) + quantity.unit
    if claim is None:
        return Measurement(quantity.title, "", shown)
    holds = claim.holds(value) if is_own and value is not None else None
    return Measurement(quantity.title, claim.wording(quantity.unit), shown, holds)
