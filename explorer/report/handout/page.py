"""The hand-out's page. Steps are added one by one, and share the bytes that the text leaves."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from explorer.app.lessons.typesetting import typeset_formula
from explorer.base.bundled import RESOURCES
from explorer.base.errors import InputError
from explorer.report.handout.content import HandoutText, LightStop, StepPictures
from explorer.report.handout.encoding import encoded
from explorer.report.templates import templates_in

MOST_BYTES = 10_000_000
_FOLDER = RESOURCES / "handout"
_MARKUP_BYTES = 12_000
"""Of a step, apart from its prose, its pictures and its grid: more than any has."""
_STOP_BYTES = 6_000
"""A stop with fewer would be too blurred, so a long lesson gets fewer stops."""
_TOO_LONG = "the hand-out would be over 10 MB even with small pictures; split it, or use fewer formulas"


@dataclass(frozen=True, eq=False)
class _PicturedStep:
    own: LightStop
    urls: list[str]
    grid: dict[str, Any] | None
    """What the page's script reads."""


class HandoutPage:
    def __init__(
        self, title: str, texts: Sequence[HandoutText], number: int | None = None, is_study: bool = False
    ) -> None:
        """`number` is that of a bundled lesson."""
        self._texts = texts
        self._heading = {"title": title, "number": number, "is_study": is_study}
        self._steps: list[_PicturedStep] = []
        # Of a study, only the first step has a grid.
        self._weights = [len(texts) if is_study else 1] + [1] * (len(texts) - 1)
        self._free = MOST_BYTES - len(self._html()) - _MARKUP_BYTES * len(texts)
        if self._free < _STOP_BYTES * len(texts):
            raise InputError(_TOO_LONG)

    @property
    def _budget(self) -> int:
        """Of the next step. What a step leaves unused goes to those after it."""
        weights = self._weights[len(self._steps) :]
        return self._free * weights[0] // sum(weights)

    def affordable(self, lights: int) -> int:
        """How many of these the next step has room for."""
        return max(min(lights, self._budget // _STOP_BYTES - 2), 1)

    def add(self, pictures: StepPictures) -> None:
        """If its grid cannot be made to fit, the step keeps only its own light."""
        for stops in (pictures.stops, pictures.stops[:1]):
            records = [{"place": stop.place, "texts": _live_texts(stop)} for stop in stops]
            record_bytes = len(json.dumps(records)) + 40 * len(stops)
            if (urls := encoded(stops, self._budget - record_bytes)) is None:
                continue
            # The script finds the step's own pictures in the page.
            for record, of_stop in zip(records[1:], urls[1:], strict=True):
                record["pictures"] = of_stop
            grid = {"turns": pictures.turns, "stops": records} if len(stops) > 1 else None
            self._steps.append(_PicturedStep(stops[0], urls[0], grid))
            self._free -= record_bytes + sum(len(url) for of_stop in urls for url in of_stop)
            return
        raise InputError(_TOO_LONG)

    def save(self, path: Path) -> dict[str, Any]:
        """Returns the `bytes`, each step's count of `lights`, and a sentence for each claim that fails."""
        html = self._html()
        if len(html) > MOST_BYTES:
            raise InputError(_TOO_LONG)
        path.write_bytes(html)
        failed = [
            f"step {index + 1} claims {one.title} {one.claim}, but the hand-out shows: {one.value}"
            for index, step in enumerate(self._steps)
            for one in step.own.measurements
            if one.claim and not one.holds
        ]
        lights = [len(step.grid["stops"]) if step.grid else 1 for step in self._steps]
        return {"bytes": len(html), "lights": lights, "failed_claims": failed}

    def _html(self) -> bytes:
        script = (_FOLDER / "handout.js").read_text("utf-8")
        prose = [paragraph for text in self._texts for paragraph in (*text.paragraphs, *text.task)]
        formulas = [run.text for runs in prose for run in runs if run.kind in ("inline", "displayed")]
        templates = templates_in(_FOLDER)
        templates.filters.update(typeset=typeset_formula)
        html = templates.get_template("handout.html").render(
            **self._heading,
            texts=self._texts,
            steps=self._steps,
            formulas={formula: index for index, formula in enumerate(dict.fromkeys(formulas))},
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            version=version("gnomon-explorer"),
        )
        return html.encode("utf-8", "replace")  # A file's name can hold bytes that are not text.


def _live_texts(stop: LightStop) -> dict[str, str]:
    """The texts that follow the light, under the names of their elements' `data-text`."""
    texts = {"light": stop.light}
    for index, one in enumerate(stop.measurements):
        texts[f"value{index}"] = one.value
    for figure in stop.figures:
        for name in ("label", "caption", *(("low", "high") if figure.key.ramp else ())):
            texts[f"{figure.kind}-{name}"] = getattr(figure.key, name)
        # An area's name may carry its size.
        texts |= {f"{figure.kind}-{colour}": name for name, colour in figure.key.areas}
    return {name: text for name, text in texts.items() if text}
