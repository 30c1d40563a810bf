"""Radiance's .hdr: three mantissas and a shared exponent for each pixel.

The libraries at hand read neither its old kind of runs nor a file in which only some rows have runs.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import kernel
from explorer.io.pictures.page import PicturePage, PixelValues, Unreadable, band_rows, joined

_LONGEST_HEADER = 1 << 20
_HEADER = re.compile(rb"(.*?)\n\r?\n\s*([-+][XY]) +(\d+) +([-+][XY]) +(\d+)[ \r]*\n", re.DOTALL)
# The directions of the rows and of the pixels in a row, as EXIF orientations. Radiance's Y points up.
_ORIENTATIONS = {
    b"-Y+X": 1,
    b"-Y-X": 2,
    b"+Y-X": 3,
    b"+Y+X": 4,
    b"+X-Y": 5,
    b"-X-Y": 6,
    b"-X+Y": 7,
    b"+X+Y": 8,
}
_RGB_FROM_XYZ = np.array(
    [[3.240479, -1.537150, -0.498535], [-0.969256, 1.875991, 0.041556], [0.055648, -0.204043, 1.057311]]
)
# What a mantissa of 1 is worth under each exponent. An exponent of 0 means black.
_STEPS = np.where(np.arange(256) > 0, 2.0 ** (np.arange(256) - 136), 0).astype(np.float32)


@contextmanager
def pages(file: IO[bytes]) -> Iterator[list[PicturePage]]:
    found = _HEADER.match(file.read(_LONGEST_HEADER))
    if not found:
        raise EOFError
    shape = int(found[3]), int(found[5])
    matrix, notes = _correction(found[1])
    stream = partial(_bands, file, found.end(), shape, matrix)
    orientation = _ORIENTATIONS[found[2] + found[4]]
    yield [PicturePage(shape, partial(joined, stream, shape[0]), orientation, stream=stream, notes=notes)]


def _correction(header: bytes) -> tuple[Array, tuple[str, ...]]:
    """The matrix that turns stored values into radiance in RGB, and a clause for each thing that it does."""
    formats = set(re.findall(rb"(?m)^FORMAT=\s*(\S+)", header))
    if formats - {b"32-bit_rle_rgbe", b"32-bit_rle_xyze"}:
        raise Unreadable("this Radiance file holds neither RGBE nor XYZE pixels")
    # Each program that scaled the pixels has added a line. Indented ones are only quoted from its inputs.
    scale = np.ones(3)
    notes = []
    for name in ("EXPOSURE", "COLORCORR"):
        factors = np.ones(1)
        for line in re.findall(rb"(?m)^%b=(.*)" % name.encode(), header):
            factors = factors * _factors(name, line)
        if (factors != 1).any():
            listed = " ".join(f"{factor:g}" for factor in factors)
            notes.append(f"its values were divided by its {name}, {listed}")
        scale *= factors
    if b"32-bit_rle_xyze" in formats:
        return _RGB_FROM_XYZ / scale, (*notes, "its colours were converted from XYZ to RGB")
    return np.diag(1 / scale), tuple(notes)


def _factors(name: str, line: bytes) -> list[float]:
    try:
        factors = [float(word) for word in line.split()]
    except ValueError:
        factors = []
    if len(factors) not in (1, 3) or not all(0 < factor < math.inf for factor in factors):
        raise Unreadable(f"its {name} line does not give a positive number")
    return factors


def _bands(file: IO[bytes], start: int, shape: tuple[int, int], matrix: Array) -> Iterator[PixelValues]:
    height, width = shape
    rows = band_rows(width)
    is_plain = np.array_equal(matrix, np.eye(3))
    for top in range(0, height, rows):
        pixels = np.empty((min(rows, height - top), width, 4), np.uint8)
        # At worst, a row has a mark, and each of its bytes a count of its own.
        data = np.empty(2 * pixels.size + 4 * len(pixels), np.uint8)
        file.seek(start)
        used = _decode_rows(data[: file.readinto(data)], pixels)  # type: ignore[attr-defined]
        if used < 0:
            raise EOFError
        start += used
        values = pixels[..., :3] * _STEPS[pixels[..., 3:]]
        yield PixelValues(values if is_plain else (values @ matrix.T).astype(np.float32), 1, False)


@kernel
def _decode_rows(data: Array, pixels: Array) -> int:
    """Run-length decoding. Fills `pixels`, and returns the number of bytes used, or -1 if they are damaged.

    A row that begins with 2, 2 and its width keeps each of its four channels apart, in runs. Any other row
    holds whole pixels.
    """
    width = pixels.shape[1]
    at = 0
    for row in pixels:
        if at < 0 or at + 4 > len(data):
            return -1
        if not (width < 32768 and data[at] == 2 and data[at + 1] == 2 and data[at + 2] < 128):
            at = _decode_whole_pixels(data, at, row)
        elif 256 * np.int64(data[at + 2]) + np.int64(data[at + 3]) == width:
            at = _decode_channels(data, at + 4, row)
        else:
            return -1
    return at


@kernel
def _decode_channels(data: Array, at: int, row: Array) -> int:
    """A count above 128 repeats the next byte, count − 128 times. Another is followed by that many bytes."""
    for channel in range(4):
        column = 0
        while column < len(row):
            if at >= len(data):
                return -1
            count = np.int64(data[at])
            is_run = count > 128
            length = count - 128 if is_run else count
            stored = 1 if is_run else length
            if column + length > len(row) or at + 1 + stored > len(data):
                return -1
            for step in range(length):
                row[column + step, channel] = data[at + 1 + (0 if is_run else step)]
            column += int(length)
            at += 1 + int(stored)
    return at


@kernel
def _decode_whole_pixels(data: Array, at: int, row: Array) -> int:
    """The pixel 1, 1, 1, n repeats the one before it n times. Successive ones give a count's higher bytes."""
    column = 0
    shift = 0
    while column < len(row):
        if at + 4 > len(data):
            return -1
        if data[at] == 1 and data[at + 1] == 1 and data[at + 2] == 1:
            length = np.int64(data[at + 3]) << shift
            if column == 0 or shift > 24 or column + length > len(row):
                return -1
            for step in range(length):
                for channel in range(4):
                    row[column + step, channel] = row[column - 1, channel]
            column += int(length)
            shift += 8
        else:
            for channel in range(4):
                row[column, channel] = data[at + channel]
            column += 1
            shift = 0
        at += 4
    return at
