"""The formats whose headers Pillow reads. It holds colour in 8 bits, so deeper pixels are read without it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import IO, Any

import numpy as np
from PIL import ExifTags, Image

from explorer.io.pictures.page import PicturePage, PixelValues, Unreadable, band_rows, known_orientation
from explorer.io.pictures.png import png_page


@contextmanager
def pages(file: IO[bytes], kind: str) -> Iterator[list[PicturePage]]:
    """`kind` is Pillow's name for the format."""
    with closing(opened(file, kind)) as image:
        yield [png_page(file, image) if kind == "PNG" else _page(file, image)]


def _page(file: IO[bytes], image: Any) -> PicturePage:
    is_netpbm = image.format == "PPM"
    return PicturePage(
        (image.height, image.width),
        partial(_netpbm, file, image) if is_netpbm else partial(eight_bits, image),
        known_orientation(image.getexif().get(ExifTags.Base.Orientation)),
        stream=None if is_netpbm else partial(eight_bit_bands, image),
    )


def opened(file: IO[bytes], kind: str) -> Any:
    """Not through `Image.open`, whose limit on size is the whole process's, and below that of textures."""
    Image.preinit()
    if kind not in Image.OPEN:
        Image.init()
    if kind not in Image.OPEN:
        raise Unreadable(f"this build of Pillow does not read {kind}")
    file.seek(0)
    try:
        return Image.OPEN[kind][0](file, "")
    except (SyntaxError, NotImplementedError) as error:
        if re.search("cannot handle|Un(implemented|supported)", str(error)):
            raise Unreadable(f"this kind of {kind} cannot be read ({error}); save it as PNG") from error
        raise


def eight_bits(image: Any) -> PixelValues:
    mode = "RGBA" if image.has_transparency_data else "L" if image.mode in ("1", "L") else "RGB"
    return PixelValues(np.asarray(image if image.mode == mode else image.convert(mode)), 255, True)


def eight_bit_bands(image: Any) -> Iterator[PixelValues]:
    """Making an array of a whole image takes two more copies of it."""
    rows = band_rows(image.width)
    for top in range(0, image.height, rows):
        yield eight_bits(image.crop((0, top, image.width, min(top + rows, image.height))))


def _netpbm(file: IO[bytes], image: Any) -> PixelValues:
    if image.mode == "F":
        return PixelValues(np.asarray(image), 1, False)
    codec, _, start, settings = image.tile[0]
    white = 65535 if image.mode == "I" and codec == "raw" else settings[-1]
    if not isinstance(white, int) or white < 256:
        return eight_bits(image)
    shape = (image.height, image.width, len(image.getbands()))
    file.seek(start)
    if codec == "ppm_plain":
        values = np.array(re.sub(rb"#[^\r\n]*", b"", file.read()).split(), np.uint16)
    else:
        values = np.frombuffer(file.read(2 * int(np.prod(shape))), ">u2")
    return PixelValues(values[: np.prod(shape)].reshape(shape), white, False)
