"""A mask that is painted with a brush, and kept as its strokes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

import numpy as np
from msgspec import Meta

if TYPE_CHECKING:
    from explorer.verification.photographs.photograph import Photograph

FARTHEST = 1e5
"""Pixels."""
_Coordinate = Annotated[float, Meta(ge=-FARTHEST, le=FARTHEST)]
PixelPosition = tuple[_Coordinate, _Coordinate]
"""A column and a row, from the first pixel's centre."""


@dataclass(frozen=True)
class BrushStroke:
    path: Annotated[tuple[PixelPosition, ...], Meta(min_length=1)]
    radius: Annotated[float, Meta(gt=0, le=FARTHEST)]
    """In the photograph's pixels."""
    erases: bool = False


def with_strokes(photograph: Photograph, strokes: Sequence[BrushStroke]) -> Photograph:
    """They go over its mask in order, so the eraser also clears what a mask file leaves out."""
    from PIL import Image, ImageDraw

    if not strokes:
        return photograph
    held = photograph.grey.shape
    canvas = Image.fromarray(np.zeros(held, bool) if photograph.masked is None else photograph.masked)
    pen = ImageDraw.Draw(canvas)
    scale = held[1] / photograph.shape[1]
    for stroke in strokes:
        places = (np.array(stroke.path) + 0.5) * scale - 0.5
        radius = max(stroke.radius * scale, 0.5)
        ink = int(not stroke.erases)
        pen.line(places.round().ravel().tolist(), ink, round(2 * radius))
        for place in places:
            pen.circle(place.round().tolist(), round(radius - 0.5), ink)
    return replace(photograph, masked=np.array(canvas))
