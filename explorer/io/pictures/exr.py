"""OpenEXR, through its own library. Its values are linear, and its colours are premultiplied."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache, partial
from typing import IO, Any

import numpy as np
import OpenEXR

from explorer.base.arrays import Array
from explorer.io.pictures.page import PicturePage, PixelValues, Unreadable, band_rows, joined
from explorer.io.pictures.quiet import without_standard_error

_ADVICE = "save it with plain R, G and B"


@contextmanager
def pages(file: IO[bytes]) -> Iterator[list[PicturePage]]:
    """The picture among a renderer's parts and layers, in the frame of its display window."""
    headers = [part.header for part in _parts(file, header_only=True)]
    part, channels = _chosen([[channel.name for channel in header["channels"]] for header in headers])
    header = headers[part]
    if header.get("type") in (OpenEXR.deepscanline, OpenEXR.deeptile):
        raise Unreadable("this EXR is a deep image, with many samples a pixel; flatten it")
    if any(c.xSampling * c.ySampling != 1 for c in header["channels"] if c.name in channels):
        raise Unreadable(f"this EXR is subsampled; {_ADVICE}")
    frame, data = (np.array(header[name], np.int64)[:, ::-1] for name in ("displayWindow", "dataWindow"))
    height, width = (frame[1] - frame[0] + 1).tolist()
    if np.prod(data[1] - data[0] + 1.0) > 4 * height * width:
        raise Unreadable("this EXR holds far more pixels than its display window shows; crop it")
    corner = (data[0] - frame[0]).tolist()
    planes = cache(partial(_planes, file, part, channels))
    stream = partial(_bands, planes, (height, width), corner)
    layer = channels[0].rpartition(".")[0]
    notes: tuple[str, ...] = (f"its layer {layer!r} was read",) if layer else ()
    if any(channel.name == "RY" for channel in header["channels"]) and channels == ["Y"]:
        notes += ("only its luminance was read, and not its chroma",)
    yield [PicturePage((height, width), partial(joined, stream, height), stream=stream, notes=notes)]


def _parts(file: IO[bytes], header_only: bool) -> list[Any]:
    """The library prints its complaints on both streams, and goes on without a damaged part."""
    file.seek(0)
    with without_standard_error(), redirect_stdout(io.StringIO()) as printed:
        parts = OpenEXR.File(file, separate_channels=True, header_only=header_only).parts
    if "Exception raised" in printed.getvalue():
        raise EOFError
    return parts


def _chosen(parts: list[list[str]]) -> tuple[int, list[str]]:
    """The unnamed layer, else Blender's composite or its rendering, else the only one in colour or grey."""
    found = [
        (layer, part, channels)
        for part, names in enumerate(parts)
        for layer in dict.fromkeys(name[: name.rfind(".") + 1] for name in names)
        if (channels := _colours(layer, names))
    ]
    for fitting in (
        [entry for entry in found if not entry[0]],
        [entry for entry in found if entry[0] in ("Composite.Combined.", "Composite.")],
        [entry for entry in found if entry[0].endswith("Combined.")],
        found,
    ):
        if len(fitting) == 1:
            return fitting[0][1:]
    if len(parts) == 1 and len(parts[0]) == 1 and parts[0][0] not in ("Z", "A"):
        return 0, parts[0]
    listed = ", ".join([name for names in parts for name in names][:12])
    raise Unreadable(f"this EXR does not say which of its channels are the picture ({listed}); {_ADVICE}")


def _colours(layer: str, names: list[str]) -> list[str]:
    """A Y beside an X is a coordinate, unless the layer is the picture itself in XYZ."""
    has_grey = not layer or f"{layer}X" not in names
    choices = ([layer + letter for letter in letters] for letters in ("RGB", "Y")[: 1 + has_grey])
    return next((channels for channels in choices if set(channels) <= set(names)), [])


def _planes(file: IO[bytes], part: int, names: list[str]) -> list[Array]:
    channels = _parts(file, header_only=False)[part].channels
    return [channels[name].pixels for name in names]


def _bands(
    planes: Callable[[], list[Array]], shape: tuple[int, int], corner: list[int]
) -> Iterator[PixelValues]:
    """`corner` is where the data begin in the display window, which is black around them."""
    height, width = shape
    rows = band_rows(width)
    left = corner[1]
    for start in range(0, height, rows):
        values = np.zeros((min(rows, height - start), width, len(planes())), np.float32)
        top = corner[0] - start
        for channel, plane in enumerate(planes()):
            inside = values[max(top, 0) :, max(left, 0) :, channel]
            pixels = plane[max(-top, 0) :, max(-left, 0) :][: inside.shape[0], : inside.shape[1]]
            inside[: pixels.shape[0], : pixels.shape[1]] = pixels
        yield PixelValues(values, 1, False)
