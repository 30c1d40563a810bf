"""Phones' HEIC, through pi-heif."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

import numpy as np
import pi_heif
from PIL import ExifTags, Image

from explorer.io.pictures.page import PicturePage, PixelValues, as_stored, known_orientation, turned_shape
from explorer.io.pictures.transfer import from_code_point


@contextmanager
def pages(file: IO[bytes]) -> Iterator[list[PicturePage]]:
    """The primary image alone: the others are a burst, a depth map or a thumbnail."""
    container = pi_heif.open_heif(file, convert_hdr_to_8bit=False, hdr_to_16bit=False)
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
    return PixelValues(values, white, True, image.premultiplied_alpha, from_code_point(transfer))
