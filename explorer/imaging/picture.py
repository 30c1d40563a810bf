"""One picture file as linear grey images."""

import mmap
import struct
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from PIL import ExifTags, Image, ImageOps, UnidentifiedImageError

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.srgb import linear_from_srgb, luminance

PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".pgm", ".ppm", ".pnm", ".tif", ".tiff", ".bmp", ".webp")
LARGEST_PICTURE = 120_000_000
"""Pixels."""
_FORMATS = ("PNG", "JPEG", "PPM", "TIFF", "BMP", "WEBP")
_OTHER_END = {"B": "L", "L": "B", "N": "B" if sys.byteorder == "little" else "L"}


def picture_shapes(path: Path) -> dict[int, tuple[int, int]]:
    """The upright (H, W) by page, from the headers. Only a TIFF file has more than one."""
    with _opened(path) as picture:
        shapes = {}
        for page in range(getattr(picture, "n_frames", 1) if picture.format == "TIFF" else 1):
            picture.seek(page)
            _check_size(picture, path)
            if not _is_preview(picture):
                shapes[page] = _upright_shape(picture, path)
        if not shapes:
            raise InputError(f"{path}: only a preview of this picture can be read")
        return shapes


def read_picture(path: Path, srgb: bool | None = None, page: int = 0) -> tuple[Array, bool]:
    """(H, W) linear luminance, upright and with white at 1, and whether it was decoded from sRGB.

    With `srgb` None, 8-bit files are decoded and deeper ones are taken as linear. Transparency is black.
    """
    with _opened(path) as picture:
        picture.seek(page)
        _check_size(picture, path)
        values, deep = _samples(picture, path, page)
    decode = not deep if srgb is None else srgb
    if values.ndim == 2:
        return linear_values(values, decode, str(path)), decode
    grey = np.empty(values.shape[:2])
    for top in range(0, len(values), 256):  # A whole colour photograph in floats would take gigabytes.
        band = values[top : top + 256]
        opacity = linear_values(band[..., 3], False, str(path)) if band.shape[2] == 4 else 1.0
        grey[top : top + 256] = luminance(linear_values(band[..., :3], decode, str(path))) * opacity
    return grey, decode


def linear_values(values: Array, decode: bool, name: str) -> Array:
    """Samples as float64. Those of 8 or 16 bits are brought into [0, 1]."""
    if values.dtype.kind == "u" and values.itemsize <= 2:
        levels = np.linspace(0, 1, 256**values.itemsize)
        return (linear_from_srgb(levels) if decode else levels)[values]
    values = values.astype(float)
    if not np.isfinite(values).all():
        raise InputError(f"{name}: it holds NaN or infinite values")
    if decode and values.max(initial=0) > 1:
        raise InputError(f"{name}: its values go above 1, so they cannot be decoded from sRGB")
    return linear_from_srgb(values) if decode else values


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        # Pillow's warnings are about metadata, and about sizes that are checked here.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with path.open("rb") as file, Image.open(file, formats=_FORMATS) as picture:
                yield picture
    except InputError:
        raise
    except UnidentifiedImageError as error:
        cause = "this is not a PNG, JPEG, PGM, TIFF, BMP or WebP picture"
        raise InputError(f"{path}: {cause if path.stat().st_size else 'the file is empty'}") from error
    except Image.DecompressionBombError as error:
        raise InputError(f"{path}: it has more than the limit of {LARGEST_PICTURE:,} pixels") from error
    except (
        OSError,
        ValueError,
        SyntaxError,
        EOFError,
        TypeError,
        LookupError,
        OverflowError,
        struct.error,
    ) as error:
        cause = getattr(error, "strerror", None) or "the picture is cut off or damaged"
        raise InputError(f"{path}: {cause}") from error


def _is_preview(picture: Any) -> bool:
    """Scanners and cameras add a small copy, or a mask, as a page."""
    return picture.format == "TIFF" and bool(picture.tag_v2.get(ExifTags.Base.NewSubfileType, 0) & 0b101)


def _check_size(picture: Any, path: Path) -> None:
    if picture.width * picture.height > LARGEST_PICTURE:
        raise InputError(f"{path}: it has more than the limit of {LARGEST_PICTURE:,} pixels")


def _upright_shape(picture: Any, path: Path) -> tuple[int, int]:
    size = picture.size
    if picture.format == "TIFF":  # Some versions of Pillow have turned its size already.
        size = picture.tag_v2[ExifTags.Base.ImageWidth], picture.tag_v2[ExifTags.Base.ImageLength]
    # Pillow decodes a whole PNG to look for EXIF behind its pixels.
    early = picture.format == "PNG" and not _mentions_exif(path)
    exif = Image.Image.getexif(picture) if early else picture.getexif()
    return size if exif.get(ExifTags.Base.Orientation) in (5, 6, 7, 8) else size[::-1]


def _mentions_exif(path: Path) -> bool:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return any(data.find(mark) >= 0 for mark in (b"eXIf", b"profile type exif", b"tiff:Orientation"))


def _samples(picture: Any, path: Path, page: int) -> tuple[Array, bool]:
    """(H, W) or (H, W, 3 or 4), and whether the file has more than 8 bits a sample."""
    if picture.mode == "F" or picture.mode.startswith("I"):
        values = np.asarray(ImageOps.exif_transpose(picture))
        return values.astype(np.uint16) if picture.mode == "I" and picture.format != "TIFF" else values, True
    tile: Any = picture.tile[0] if picture.tile else ("", None, 0, "")
    codec, _, offset, settings = tile
    layout = settings if isinstance(settings, str) else settings[0]
    if codec == "ppm" and settings[-1] > 255:
        values = np.fromfile(path, ">u2", 3 * picture.width * picture.height, offset=offset)
        return np.minimum(values.reshape(picture.height, picture.width, 3) / settings[-1], 1), True
    high = _eight_bits(picture)
    if layout.split(";")[0] in ("RGB", "RGBA", "RGBX") and layout[-4:-1] == ";16":
        return high.astype(np.uint16) * 256 + _low_bytes(path, page, layout), True
    return high, layout == "LA;16B" or (codec == "ppm_plain" and picture.mode == "RGB" and settings[-1] > 255)


def _eight_bits(picture: Any) -> Array:
    upright = ImageOps.exif_transpose(picture)
    grey = picture.mode in ("1", "L")
    return np.asarray(upright.convert("RGBA" if picture.has_transparency_data else "L" if grey else "RGB"))


def _low_bytes(path: Path, page: int, layout: str) -> Array:
    """Pillow keeps the high byte of 16-bit colour. Told the wrong byte order, it keeps the low one."""
    swapped = layout[:-1] + _OTHER_END[layout[-1]]
    with _opened(path) as picture:
        picture.seek(page)
        picture.tile = [
            tile._replace(args=swapped if isinstance(tile.args, str) else (swapped, *tile.args[1:]))
            for tile in picture.tile
        ]
        return _eight_bits(picture)
