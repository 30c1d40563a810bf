"""A step's pictures as data for the page, in no more bytes than the step may have."""

from __future__ import annotations

import base64
import io
from collections.abc import Sequence
from functools import partial

from PIL import Image

from explorer.base.parallel import each
from explorer.report.handout.content import LightStop

_QUALITIES = ((1.0, 78), (1.0, 60), (0.8, 55), (0.6, 50), (0.45, 45), (0.3, 40), (0.2, 30))
"""A picture's scale and its WebP quality, the best first."""
_OWN_QUALITY = 10
"""The pictures under the step's own light get so much more."""
_SAMPLES = 6


def encoded(stops: Sequence[LightStop], budget: int) -> list[list[str]] | None:
    """For each stop, its figures as data URLs, at the best quality that fits. None if none does."""
    own, *others = stops
    samples = others[:: max(len(others) // _SAMPLES, 1)]
    for scale, quality in _QUALITIES:
        encode = partial(_encoded_stop, scale=scale, quality=quality)
        first = _encoded_stop(own, scale, quality + _OWN_QUALITY)
        # A few stops tell whether all of them are worth encoding.
        estimate = _size([encode(stop) for stop in samples]) * len(others) / max(len(samples), 1)
        if _size([first]) + estimate <= budget:
            urls = [first, *each(encode, others)]
            if _size(urls) <= budget:
                return urls
    return None


def _size(urls: list[list[str]]) -> int:
    return sum(len(url) for stop in urls for url in stop)


def _encoded_stop(stop: LightStop, scale: float, quality: int) -> list[str]:
    return [_data_url(figure.picture, scale, quality) for figure in stop.figures]


def _data_url(picture: Image.Image, scale: float, quality: int) -> str:
    size = max(round(scale * picture.width), 1), max(round(scale * picture.height), 1)
    file = io.BytesIO()
    picture.resize(size, Image.Resampling.LANCZOS).save(file, "webp", quality=quality, method=2)
    return f"data:image/webp;base64,{base64.b64encode(file.getvalue()).decode()}"
