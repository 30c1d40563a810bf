"""TIFF, through tifffile. Each layout is read at its full depth, or refused by its name."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from explorer.base.arrays import Array
from explorer.io.pictures.page import PicturePage, PixelValues, Unreadable, as_stored, known_orientation
from explorer.io.pictures.profile import has_gamma
from explorer.io.pictures.quiet import without_standard_error
from explorer.io.pictures.tiff_bands import has_bands, stored_bands

_ADVICE = "save it as grey or RGB"
_GREYS = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE)
_JPEGS = (COMPRESSION.JPEG, COMPRESSION.OJPEG)
_FAXES = (2, 3, 4)
_RAW = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
# Pillow knows how to turn these into RGB, at 8 bits.
_CONVERTED = {PHOTOMETRIC.SEPARATED: "CMYK", PHOTOMETRIC.YCBCR: "YCbCr", PHOTOMETRIC.CIELAB: "Lab"}
_PREVIEW_OR_MASK = 0b101
_MOST_PAGES = 200_000


@contextmanager
def pages(file: IO[bytes]) -> Iterator[list[PicturePage]]:
    with tifffile.TiffFile(file) as tiff:
        every = _every_page(tiff)
        kept = [page for page in every if not page.subfiletype & _PREVIEW_OR_MASK]
        if every[0].is_dng or any(page.photometric in _RAW for page in kept):
            raise Unreadable("this is a camera's raw file; develop it to a linear TIFF of 16 bits")
        if not kept:
            raise Unreadable("only a preview of this picture can be read")
        yield [_page(file, page) for page in kept]


def _every_page(tiff: Any) -> list[Any]:
    """tifffile only logs a broken chain of pages, and goes on with those before the break."""
    count = len(tiff.pages)
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    following = struct.unpack(tiff.tiff.offsetformat, tiff.filehandle.read(tiff.tiff.offsetsize))[0]
    if following or not 0 < count <= _MOST_PAGES:
        raise EOFError
    # ImageJ and others may write a whole stack behind one page's header.
    said = (tiff.imagej_metadata or {}).get("images", 0)
    if said > count or tiff.is_stk or '"truncated": true' in tiff.pages.first.description:
        raise Unreadable("this TIFF keeps a stack behind one header; save it with a page for each image")
    return [tiff.pages[index].aspage() for index in range(count)]


def _page(file: IO[bytes], page: Any) -> PicturePage:
    _check_layout(page)
    orientation = known_orientation(page.tags.valueof("Orientation"))
    is_jpeg_colour = page.photometric == PHOTOMETRIC.YCBCR and page.compression in _JPEGS
    converted = page.photometric in _CONVERTED and not (is_jpeg_colour and page.bitspersample > 8)
    if converted and page.bitspersample != 8:
        raise Unreadable(
            f"a TIFF in {_CONVERTED[page.photometric]} of {page.bitspersample} bits cannot be read; {_ADVICE}"
        )
    by_pillow = converted or page.compression in _FAXES  # Older imagecodecs lacks those.
    if by_pillow:
        read = partial(_by_pillow, file, page, orientation)
        stream = partial(_bands_by_pillow, file, page) if orientation == 1 else None
    else:
        read = partial(_whole, page)
        stream = partial(_bands, page) if has_bands(page) else None
    shape = int(page.imagelength), int(page.imagewidth)
    is_deep = np.max(page.bitspersample) > 8 and page.photometric != PHOTOMETRIC.PALETTE
    is_curved = is_deep and has_gamma(page.tags.valueof("InterColorProfile"))
    return PicturePage(shape, read, orientation, bool(is_curved), stream)


def _check_layout(page: Any) -> None:
    if page.photometric not in (*_GREYS, PHOTOMETRIC.RGB, PHOTOMETRIC.PALETTE, *_CONVERTED):
        raise Unreadable(f"a TIFF in the colour space {_name(page.photometric)} cannot be read; {_ADVICE}")
    if page.compression not in tifffile.TIFF.DECOMPRESSORS and page.compression not in _FAXES:
        raise Unreadable(f"a TIFF compressed with {_name(page.compression)} cannot be read; save it with ZIP")
    if page.imagedepth > 1:
        raise Unreadable("this TIFF holds a volume; save it with a page for each image")
    # Writers disagree on the order of the bytes of a 24-bit whole number.
    if page.dtype is None or page.dtype.kind not in "buif" or _has_odd_depth(page):
        kind = f"{page.bitspersample}-bit {_name(tifffile.SAMPLEFORMAT(page.sampleformat))}"
        raise Unreadable(f"a TIFF of {kind} samples cannot be read; save it with 8, 16 or 32 bits")
    bands = page.samplesperpixel
    if bands > 8 or (page.photometric in _GREYS and bands > 1 + _has_alpha(page)):
        raise Unreadable(f"this TIFF has {bands} bands, and does not say which are colours; {_ADVICE}")


def _has_odd_depth(page: Any) -> bool:
    return page.dtype.kind in "ui" and np.max(page.bitspersample) not in (*range(17), 32, 64)


def _name(code: Any) -> str:
    return getattr(code, "name", str(code))


def _has_alpha(page: Any) -> bool:
    if not page.extrasamples:  # OpenCV writes RGBA without saying so.
        return page.photometric == PHOTOMETRIC.RGB and page.samplesperpixel == 4
    return page.extrasamples[0] != EXTRASAMPLE.UNSPECIFIED


@contextmanager
def _decoding(page: Any) -> Iterator[None]:
    """tifffile would fill in for strips that are missing."""
    ends = [start + size for start, size in zip(page.dataoffsets, page.databytecounts, strict=True)]
    if len(ends) < np.prod(page.chunked) or max(ends) > page.parent.filehandle.size:
        raise EOFError
    try:
        yield
    except NotImplementedError as error:
        raise Unreadable(f"this layout of TIFF cannot be read ({error}); {_ADVICE}") from error


def _whole(page: Any) -> PixelValues:
    with _decoding(page):
        values = page.asarray(squeeze=False, maxworkers=1)
    return _samples(page, np.moveaxis(values[:, 0], 0, 2).reshape(page.imagelength, page.imagewidth, -1))


def _bands(page: Any) -> Iterator[PixelValues]:
    with _decoding(page):
        for values in stored_bands(page):
            yield _samples(page, values)


def _samples(page: Any, values: Array) -> PixelValues:
    """`values` are (rows, W, samples), as stored."""
    bits = page.bitspersample if isinstance(page.bitspersample, int) else 8  # 5-6-5 is widened.
    white = 2**bits - 1 if values.dtype.kind in "bu" else 1
    values = values.astype(np.uint8) if values.dtype == bool else values
    colours = 3 if page.photometric in (PHOTOMETRIC.RGB, PHOTOMETRIC.YCBCR) else 1
    if values.shape[2] < colours:
        raise EOFError
    values = values[..., : colours + _has_alpha(page)]
    if page.photometric == PHOTOMETRIC.PALETTE:
        return _from_palette(page, values, white)
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        if values.dtype.kind == "i":
            raise Unreadable(f"a TIFF of signed samples in which white is zero cannot be read; {_ADVICE}")
        values[..., 0] = white - values[..., 0]
    return PixelValues(values, white, bits <= 8, page.extrasamples[:1] == (EXTRASAMPLE.ASSOCALPHA,))


def _from_palette(page: Any, values: Array, opaque: int) -> PixelValues:
    table = page.colormap.T
    white = 65535 if table.max() > 255 else 255  # Some programs fill only the low byte.
    alpha = (values[..., 1:] * (white / opaque)).round().astype(table.dtype)
    return PixelValues(np.concatenate([table[values[..., 0]], alpha], axis=2), white, True)


def _by_pillow(file: IO[bytes], page: Any, orientation: int) -> PixelValues:
    from explorer.io.pictures.everyday import eight_bits

    values = eight_bits(_pillow_image(file, page)).values
    return PixelValues(as_stored(values, orientation), 255, True)  # Pillow has turned it.


def _bands_by_pillow(file: IO[bytes], page: Any) -> Iterator[PixelValues]:
    from explorer.io.pictures.everyday import eight_bit_bands

    return eight_bit_bands(_pillow_image(file, page))


def _pillow_image(file: IO[bytes], page: Any) -> Any:
    from explorer.io.pictures.everyday import opened

    try:
        image = opened(file, "TIFF")
        image.seek(page.index)
    except SyntaxError as error:
        raise Unreadable(
            f"this layout of TIFF in {_name(page.photometric)} cannot be read; {_ADVICE}"
        ) from error
    with without_standard_error():
        image.load()
    return image
