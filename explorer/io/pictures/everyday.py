"""The formats whose headers Pillow reads. It holds colour in 8 bits, so deeper pixels are read without it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import IO, Any

import numpy as np
from PIL import ExifTags, Image

from explorer.io.pictures.page import PicturePage, PixelValues, Unreadable, known_orientation
from explorer.io.pictures.profile import has_gamma


@contextmanager
def pages(file: IO[bytes], kind: str) -> Iterator[list[PicturePage]]:
    """`kind` is Pillow's name for the format."""
    with closing(opened(file, kind)) as image:
        read = {"PNG": _png, "PPM": _netpbm}.get(kind)
        gamma = "srgb" in image.info or abs(image.info.get("gamma", 1) - 1) > 0.1
        yield [
            PicturePage(
                (image.height, image.width),
                partial(read, file, image) if read else partial(eight_bits, image),
                known_orientation(_exif(file, image).get(ExifTags.Base.Orientation)),
                has_gamma(image.info["icc_profile"]) if "icc_profile" in image.info else gamma,
            )
        ]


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


def _exif(file: IO[bytes], image: Any) -> Any:
    if image.format != "PNG":
        return image.getexif()
    # Pillow decodes a whole PNG to look for EXIF behind its pixels.
    file.seek(0)
    data = file.read()
    late = any(mark in data for mark in (b"eXIf", b"profile type exif", b"tiff:Orientation"))
    small = image.width * image.height <= 2**27
    return image.getexif() if late and small else Image.Image.getexif(image)


def _png(file: IO[bytes], image: Any) -> PixelValues:
    from imagecodecs import png_decode

    file.seek(0)
    values = png_decode(file.read())
    return PixelValues(values, np.iinfo(values.dtype).max, values.itemsize == 1)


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
