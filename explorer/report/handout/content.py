"""What a hand-out says and shows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from PIL import Image

from explorer.app.lessons.lesson import Lesson, naming
from explorer.app.lessons.text import Paragraph, TextRun, formulas_in, paragraphs_of
from explorer.app.lessons.typesetting import typeset_formula
from explorer.app.study.bookmark import Bookmark
from explorer.app.study.study import StudyContents


@dataclass(frozen=True)
class HandoutText:
    title: str
    paragraphs: Sequence[Paragraph] = ()
    task: Sequence[Paragraph] = ()

    @staticmethod
    def of_step(lesson: Lesson, index: int) -> HandoutText:
        step = lesson.steps[index]
        for name, text in step.prose.items():
            with naming(lesson.place(index), name):
                for formula in formulas_in(text):
                    typeset_formula(formula)  # So that a fault in it is refused with its place.
        return HandoutText(step.title, paragraphs_of(step.text), paragraphs_of(step.task))

    @staticmethod
    def of_study(contents: StudyContents) -> HandoutText:
        model = contents.settings.scene.model
        text = (
            f"The model has {len(model.faces):,} triangles. The lengths and areas below are exact, in its "
            "own units, for a point light in the direction of the lamp."
        )
        return HandoutText(model.name, _as_it_is(text))

    @staticmethod
    def of_bookmark(bookmark: Bookmark, index: int) -> HandoutText:
        return HandoutText(f"Bookmark {index + 1}", _as_it_is(bookmark.note))


def _as_it_is(text: str) -> list[Paragraph]:
    """With no markup."""
    return [(TextRun("text", line),) for line in text.splitlines() if line.strip()]


@dataclass(frozen=True)
class FigureKey:
    label: str = ""
    ramp: Sequence[str] = ()
    """A colour bar's colours, from `low` to `high`."""
    low: str = ""
    high: str = ""
    areas: Sequence[tuple[str, str]] = ()
    lines: Sequence[tuple[str, str]] = ()
    """This and `areas` are names and colours."""
    caption: str = ""


@dataclass(frozen=True, eq=False)
class HandoutFigure:
    kind: Literal["panel", "object", "sphere", "image"]
    picture: Image.Image
    key: FigureKey = field(default_factory=FigureKey)


@dataclass(frozen=True)
class Measurement:
    title: str
    claim: str
    value: str
    holds: bool | None = None


@dataclass(frozen=True, eq=False)
class LightStop:
    """A step under one light of its grid."""

    place: tuple[float, float]
    """Of the light on the sphere's picture, as shares of its width and its height."""
    light: str
    """The light, in words."""
    figures: Sequence[HandoutFigure]
    measurements: Sequence[Measurement]


@dataclass(frozen=True, eq=False)
class StepPictures:
    stops: Sequence[LightStop]
    """The first is under the step's own light. All have the same kinds of figure."""
    turns: bool = False
    """Whether the stops are even turns of an environment map, and not places of a lamp."""
