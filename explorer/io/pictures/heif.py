"""Phones' HEIC, through pillow-heif."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

import numpy as np
import pillow_heif
from PIL import ExifTags, Image

from explorer.base.arrays import Array
from explorer.io.pictures.page import PicturePage, PixelValues, as_stored, known_orientation, turned_shape

# Transfer functions by their numbers in ITU-T H.273. All others are close to sRGB's.
_LINEAR = 8
_PQ = 16
_HLG = 18


@contextmanager
def pages(file: IO[bytes]) -> Iterator[list[PicturePage]]:
    """The primary image alone: the others are a burst, a depth map or a thumbnail."""
    container = pillow_heif.open_heif(file, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    image = container[container.primary_index]
    exif = Image.Exif()
    exif.load(image.info.get("exif") or b"")
    # The library turns the pixels as the container says. EXIF only repeats how, and must not turn them again.
    orientation = known_orientation(exif.get(ExifTags.Base.Orientation))
    shape = turned_shape((image.size[1], image.size[0]), orientation)
    yield [PicturePage(shape, partial(_samples, image, orientation), orientation)]


def _samples(image: Any, orientation: int) -> PixelValues:
    values = as_stored(np.array(image)[:, : image.size[0]], orientation)
    white = 2 ** int(image.mode.partition(";")[2].rstrip("LB") or 8) - 1
    transfer = image.info.get("nclx_profile", {}).get("transfer_characteristics")
    if transfer not in (_PQ, _HLG):
        return PixelValues(values, white, transfer != _LINEAR, image.premultiplied_alpha)
    levels = np.linspace(0, 1, white + 1)
    linear = (_from_pq if transfer == _PQ else _from_hlg)(levels).astype(np.float32)[values]
    if image.has_alpha:
        linear[..., -1] = values[..., -1] / white
    return PixelValues(linear, 1, False)


def _from_pq(encoded: Array) -> Array:
    """ITU-R BT.2100, with 1 at 10,000 cd/m²."""
    root = encoded ** (32 / 2523)
    return (np.maximum(root - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * root)) ** (8192 / 1305)


def _from_hlg(encoded: Array) -> Array:
    """ITU-R BT.2100, as the scene's light."""
    bright = (np.exp((encoded - 0.55991073) / 0.17883277) + 0.28466892) / 12
    return np.where(encoded <= 0.5, encoded**2 / 3, bright)
