"""PNG at its full depth, and what its chunks say of its transfer function."""

from __future__ import annotations

import io
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import IO, Any

import numpy as np
from PIL import ExifTags, Image

from explorer.io.pictures.page import PicturePage, PixelValues, band_rows, known_orientation
from explorer.io.pictures.profile import has_gamma
from explorer.io.pictures.transfer import (
    LINEAR,
    SRGB,
    TransferFunction,
    from_code_point,
    in_narrow_range,
    power_law,
)

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_CHANNELS = {0: 1, 2: 3, 4: 2, 6: 4}
"""By colour type, for those with no palette."""
_READ_AT_ONCE = 1 << 20


def png_page(file: IO[bytes], image: Any) -> PicturePage:
    """`image` is Pillow's reading of the header."""
    listed = [(kind, file.read(size)) for kind, size in _chunks(file) if kind != b"IDAT"]
    chunks = dict(listed)
    bits, colour_type, _, _, interlaced = chunks[b"IHDR"][8:13]
    stated = _stated_curve(chunks, bits)
    has_plain_rows = bits >= 8 and colour_type in _CHANNELS and not interlaced and b"tRNS" not in chunks
    if stated is None:
        is_curved = has_gamma(image.info.get("icc_profile"))
    else:  # Some programs write gAMA or sRGB into every file, even one of linear data.
        is_curved = stated == SRGB and b"cICP" not in chunks
    return PicturePage(
        (image.height, image.width),
        partial(_whole, file, stated),
        known_orientation(_exif(image, listed).get(ExifTags.Base.Orientation)),
        is_curved and bits > 8,
        partial(_bands, file, chunks[b"IHDR"], stated) if has_plain_rows else None,
    )


def _chunks(file: IO[bytes]) -> Iterator[tuple[bytes, int]]:
    """The kind and size of each whole chunk, with the file at the start of its data."""
    length = file.seek(0, io.SEEK_END)
    start = len(_SIGNATURE)
    while start + 12 <= length:
        file.seek(start)
        size, kind = struct.unpack(">I4s", file.read(8))
        start += 12 + size
        if kind == b"IEND" or start > length:
            return
        yield kind, size


def _stated_curve(chunks: dict[bytes, bytes], bits: int) -> TransferFunction | None:
    """The specification's order is cICP, iCCP, sRGB, gAMA. A profile is not applied."""
    code = chunks.get(b"cICP", b"")
    if len(code) == 4 and (curve := from_code_point(code[1])):
        return curve if code[3] else in_narrow_range(curve, max(bits, 8))
    if b"iCCP" in chunks:
        return None
    if b"sRGB" in chunks:
        return SRGB
    gamma = int.from_bytes(chunks.get(b"gAMA", b""), "big") / 100_000
    if not gamma:
        return None
    # 1/2.2 is what the specification has sRGB files write for older readers.
    if abs(gamma - 1 / 2.2) < 0.001:
        return SRGB
    return LINEAR if gamma == 1 else power_law(1 / gamma)


def _exif(image: Any, chunks: list[tuple[bytes, bytes]]) -> Any:
    """Pillow decodes a whole PNG to look for EXIF behind its pixels, so it is asked only if that may help."""
    if exif := dict(chunks).get(b"eXIf"):
        image.info["exif"] = b"Exif\0\0" + exif
    marks = (b"profile type exif", b"tiff:Orientation")
    in_text = any(mark in data for mark in marks for _, data in chunks)
    small = image.width * image.height <= 2**27
    return image.getexif() if in_text and small else Image.Image.getexif(image)


def _decoded(data: bytes, stated: TransferFunction | None) -> PixelValues:
    from imagecodecs import png_decode

    values = png_decode(data)
    return PixelValues(values, np.iinfo(values.dtype).max, values.itemsize == 1, stated=stated)


def _whole(file: IO[bytes], stated: TransferFunction | None) -> PixelValues:
    file.seek(0)
    return _decoded(file.read(), stated)


def _bands(file: IO[bytes], header: bytes, stated: TransferFunction | None) -> Iterator[PixelValues]:
    """The library decodes only whole files, so each band is wrapped as one.

    A row's filter refers to the row above, which therefore goes first, unfiltered.
    """
    width, height, bits, colour_type = struct.unpack(">IIBB", header[:10])
    row_bytes = 1 + width * _CHANNELS[colour_type] * bits // 8
    above = bytes(row_bytes)
    for filtered in _inflated(file, row_bytes * band_rows(width), row_bytes * height):
        size = struct.pack(">II", width, 1 + len(filtered) // row_bytes)
        chunks = (b"IHDR" + size + header[8:], b"IDAT" + zlib.compress(above + filtered, 0), b"IEND")
        band = _decoded(_SIGNATURE + b"".join(map(_framed, chunks)), stated)
        above = b"\0" + band.values[-1].astype(f">u{bits // 8}").tobytes()
        yield replace(band, values=band.values[1:])


def _framed(chunk: bytes) -> bytes:
    return struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))


def _inflated(file: IO[bytes], step: int, total: int) -> Iterator[bytes]:
    """The first `total` bytes of the pixels' stream, `step` at a time."""
    inflater = zlib.decompressobj()
    compressed = _pixel_data(file)
    for start in range(0, total, step):
        wanted = min(step, total - start)
        piece = bytearray()
        while len(piece) < wanted:
            data = inflater.unconsumed_tail or next(compressed, b"")
            more = inflater.decompress(data, wanted - len(piece))
            if not more and (inflater.eof or not data):
                raise EOFError
            piece += more
        yield bytes(piece)
    for _ in compressed:  # The last checksum is still to come.
        pass


def _pixel_data(file: IO[bytes]) -> Iterator[bytes]:
    for kind, size in _chunks(file):
        if kind == b"IDAT":
            checksum = zlib.crc32(kind)
            for start in range(0, size, _READ_AT_ONCE):
                data = file.read(min(_READ_AT_ONCE, size - start))
                checksum = zlib.crc32(data, checksum)
                yield data
            if file.read(4) != struct.pack(">I", checksum):
                raise EOFError
