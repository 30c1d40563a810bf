"""Which reader a picture needs, by its first bytes, and one line for whatever goes wrong in it."""

from __future__ import annotations

import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from importlib import import_module
from pathlib import PurePath
from typing import IO

from explorer.base.errors import Cancelled, InputError
from explorer.io.pictures.page import PicturePage, Unreadable

FORMAT_NAMES = "PNG, JPEG, TIFF, HEIC, EXR, HDR, PGM, BMP or WebP"
PICTURE_SUFFIXES = (
    ".png",
    ".jpg",
    ".jpeg",
    ".pgm",
    ".ppm",
    ".pnm",
    ".tif",
    ".tiff",
    ".bmp",
    ".webp",
    ".heic",
    ".heif",
    ".hif",
    ".exr",
)
RAW_SUFFIXES = (".dng", ".cr2", ".cr3", ".nef", ".arw", ".raf", ".orf", ".rw2", ".pef", ".srw")
RAW_ADVICE = "develop it to a linear TIFF of 16 bits"

_READ = {
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8\xff",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "HEIC": rb"....ftyp(hei[cxms]|hev[cxms]|m[is]f1(?!.*avif))",
    "EXR": rb"v/1\x01",
    "Radiance": rb"#\?\w",
    "PPM": rb"P[1-6f]\s",
    "BMP": rb"BM",
    "WEBP": rb"RIFF....WEBP",
    "GIF": rb"GIF8",
    "DDS": rb"DDS ",
    "TGA": rb".(\0[\x02\x03\x0a\x0b]|\x01[\x01\x09]).{13}[\x01\x08\x10\x18\x20]",  # It has no signature.
}
_NOT_READ = {
    "AVIF": rb"....ftyp.*avi[fs]",
    "JPEG XL": rb"\xff\x0a|....JXL ",
    "JPEG 2000": rb"....jP  |\xff\x4f\xff\x51",
    "Photoshop": rb"8BPS",
    "colour PFM": rb"PF\s",
    "KTX": rb"\xabKTX",
    "PDF": rb"%PDF",
}
_OWN_READERS = {"TIFF": "tiff", "HEIC": "heif", "EXR": "exr", "Radiance": "radiance"}
_EXTRA = {"HEIC": "pi-heif"}

# Without a handler, what these libraries log about metadata would be printed beside our own message.
for _library in ("tifffile", "imagecodecs"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


@contextmanager
def open_pages(file: IO[bytes], name: str, most_pixels: int) -> Iterator[list[PicturePage]]:
    """The images in a file, to be read inside the block. Every refusal begins with `name` and a colon."""
    kind = ""
    try:
        kind = _kind(file, name)
        # The libraries' warnings are about metadata, and about sizes that are checked here.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with _reader(file, kind) as pages:
                for page in pages:
                    _check_size(*page.shape, most_pixels)
                yield pages
    except (InputError, Cancelled, MemoryError):
        raise
    except Unreadable as error:
        raise InputError(f"{name}: {error}") from error
    except Exception as error:  # On damaged data, these libraries raise errors of every type.
        cause = getattr(error, "strerror", None) or f"the {kind} picture is cut off or damaged"
        raise InputError(f"{name}: {cause}") from error


def _kind(file: IO[bytes], name: str) -> str:
    start = file.read(40)
    file.seek(0)
    if not start:
        raise Unreadable("the file is empty")
    if PurePath(name).suffix.lower() in RAW_SUFFIXES:  # Most pass for TIFF files that hold their preview.
        raise Unreadable(f"this is a camera's raw file; {RAW_ADVICE}")
    for kind, signature in (_NOT_READ | _READ).items():
        if re.match(signature, start, re.DOTALL):
            if kind in _NOT_READ:
                raise Unreadable(f"this is a file in {kind}, which is not read; save it as PNG or TIFF")
            return kind
    raise Unreadable(f"this is not a {FORMAT_NAMES} picture")


def _reader(file: IO[bytes], kind: str) -> AbstractContextManager[list[PicturePage]]:
    if kind not in _OWN_READERS:
        return import_module("explorer.io.pictures.everyday").pages(file, kind)
    try:
        return import_module(f"explorer.io.pictures.{_OWN_READERS[kind]}").pages(file)
    except ImportError as error:
        if kind not in _EXTRA:
            raise Unreadable(f"{kind} cannot be read: {error}") from error
        raise Unreadable(
            f"{kind} needs Gnomon's extra `pictures`: run `pip install {_EXTRA[kind]}`, or save it as PNG"
        ) from error


def _check_size(height: int, width: int, most_pixels: int) -> None:
    if min(height, width) < 1:
        raise Unreadable("the picture has no pixels")
    if height * width > most_pixels:
        raise Unreadable(f"it has more than the limit of {most_pixels:,} pixels")
