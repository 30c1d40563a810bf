"""A large TIFF some rows at a time, whether it is stored in strips, tiles or planes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from explorer.base.arrays import Array
from explorer.io.pictures.page import band_rows


def has_bands(page: Any) -> bool:
    """One compressed strip can only be decoded whole."""
    return page.is_final or (page.tilelength or page.rowsperstrip) < page.imagelength


def stored_bands(page: Any) -> Iterator[Array]:
    """(rows, W, samples)"""
    for planes in _plain_rows(page) if page.is_final else _decoded_rows(page):
        yield np.concatenate(planes, axis=2)


def _plain_rows(page: Any) -> Iterator[list[Array]]:
    planes, _, height, width, samples = page.shaped
    dtype = page.dtype.newbyteorder(page.parent.byteorder)
    row_bytes = width * samples * dtype.itemsize
    for top in range(0, height, band_rows(width)):
        size = min(band_rows(width), height - top) * row_bytes
        starts = (page.dataoffsets[0] + (plane * height + top) * row_bytes for plane in range(planes))
        rows = (np.frombuffer(_read(page, start, size), dtype) for start in starts)
        yield [values.astype(page.dtype).reshape(-1, width, samples) for values in rows]


def _decoded_rows(page: Any) -> Iterator[list[Array]]:
    planes, _, height, width, _ = page.shaped
    rows = page.tilelength or page.rowsperstrip
    down = -(-height // rows)
    across = -(-width // (page.tilewidth or width))
    numbers = np.arange(planes * down * across).reshape(planes, down, across)
    for row in range(down):
        tiles = ([_segment(page, number) for number in plane] for plane in numbers[:, row].tolist())
        yield [np.concatenate(plane, axis=1)[: height - row * rows, :width] for plane in tiles]


def _segment(page: Any, number: int) -> Array:
    """A strip or a tile. One that the file leaves out is black."""
    data = _read(page, page.dataoffsets[number], page.databytecounts[number]) or None
    values, _, shape = page.decode(data, number, jpegtables=page.jpegtables, jpegheader=page.jpegheader)
    return np.zeros(shape[1:], page.dtype) if values is None else values[0]


def _read(page: Any, start: int, size: int) -> bytes:
    page.parent.filehandle.seek(start)
    data = page.parent.filehandle.read(size)
    if len(data) < size:
        raise EOFError
    return data
