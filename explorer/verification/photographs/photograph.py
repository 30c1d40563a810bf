"""A photograph's light, and which of its pixels cannot be used."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.srgb import luminance
from explorer.io.npy import read_npy
from explorer.io.pictures.grey import grey_of, linear_colour, linear_values
from explorer.io.pictures.page import PicturePage, upright
from explorer.io.pictures.photos import is_stack, picture_files, read_photos
from explorer.io.pictures.picture import opened_picture, picture_shapes
from explorer.io.pictures.resample import BandResampler, check_proportions, resample

FULL_SCALE = 0.995
"""A channel this near the top of its range is clipped: 254 of 255, since JPEG does not keep 255 exactly."""
MOST_PIXELS_HELD = 25_000_000
"""A larger photograph is averaged down as it is read."""
_CURVED = ", though tagged with a gamma curve"
_AS_TAGGED = ", as it is tagged"


@dataclass(frozen=True, eq=False)
class Photograph:
    grey: Array
    """(H, W) linear luminance. This and the other arrays may have fewer pixels than `shape`."""
    name: str = "the photograph"
    overexposed: Array | None = None
    """(H, W) bool."""
    masked: Array | None = None
    """(H, W) bool: what the user leaves out."""
    notes: tuple[str, ...] = ()
    """What was done to the file's values, for the user to read."""
    file_shape: tuple[int, int] | None = None
    """Its (H, W) before it was averaged down."""
    colour: Array | None = None
    """(H, W, 3) linear RGB in float32. None for a picture without colour."""
    orientation: int = 1
    """The EXIF tag by which the stored pixels were turned upright."""
    path: Path | None = None

    @staticmethod
    def of(image: ArrayLike, name: str = "the photograph", srgb: bool | None = None) -> Photograph:
        """From grey (H, W) or RGB (H, W, 3) values. With `srgb` None, those of 8 bits are decoded."""
        values = np.asarray(image)
        shaped = values.ndim == 2 or (values.ndim == 3 and values.shape[2] in (3, 4))
        if not shaped or not values.size or values.dtype.kind not in "buif":
            raise InputError(f"{name}: an image must be an H×W or H×W×3 array of numbers")
        linear = linear_values(values, values.dtype == np.uint8 if srgb is None else srgb, name)
        if values.ndim == 2:
            return Photograph(linear, name, _clipped(values))
        return Photograph(luminance(linear), name, _clipped(values), colour=_if_coloured(linear))

    @property
    def shape(self) -> tuple[int, int]:
        """The (H, W) in whose pixels cameras are given."""
        return self.file_shape or (self.grey.shape[0], self.grey.shape[1])

    def with_mask(self, mask: str | Path | ArrayLike | None) -> Photograph:
        """`mask` is a picture or an array of these proportions. What is black or 0 in it is left out."""
        if mask is None:
            return self
        if isinstance(mask, str | Path):
            found = read_photograph(mask, srgb=False)
        else:
            found = Photograph.of(mask, "the mask", srgb=False)
        check_proportions(found.shape, self.shape, found.name, self.name)
        if not found.grey.max() > 0:
            raise InputError(f"{found.name}: the mask is all black, so it leaves out every pixel")
        return replace(self, masked=resample(found.grey <= found.grey.max() / 2, self.grey.shape[:2]) > 0)


def photograph_shapes(path: str | Path) -> dict[str, tuple[int, ...]]:
    """The (H, W) of each that `read_photographs` will give, by its name."""
    if is_stack(path):
        stack = read_photos(path)
        return dict.fromkeys(stack.paths, stack.images.shape[1:])
    files = {file: picture_shapes(file) for file in picture_files(Path(path))}
    return {_name(file, k, len(pages)): pages[k] for file, pages in files.items() for k in pages}


def read_photographs(path: str | Path, srgb: bool | None = None) -> Iterator[Photograph]:
    """Those of a picture file, a folder or a NumPy stack, one at a time. They may differ in size."""
    if is_stack(path):
        stack = read_photos(path, None, srgb)
        colours = _stack_colours(Path(path), stack.images.shape, bool(srgb))
        for image, colour, name in zip(stack.images, colours, stack.paths, strict=True):
            yield Photograph(image, name, notes=tuple(stack.notes), colour=colour, path=Path(path))
        return
    for file in picture_files(Path(path)):
        for number in picture_shapes(file):
            yield _from_file(file, number, srgb)


def _from_file(file: Path, number: int, srgb: bool | None) -> Photograph:
    """The file is closed again at once, since its decoder may hold all its pixels."""
    with opened_picture(file) as pages:
        return replace(_from_page(pages[number], srgb, _name(file, number, len(pages))), path=file)


def _from_page(page: PicturePage, srgb: bool | None, name: str) -> Photograph:
    height, width = page.stored_shape
    factor = math.ceil(math.sqrt(height * width / MOST_PIXELS_HELD))
    held = math.ceil(height / factor), math.ceil(width / factor)
    light = BandResampler(page.stored_shape, held)
    channels = BandResampler(page.stored_shape, held, np.float32)
    clipped = BandResampler(page.stored_shape, held, bool if factor == 1 else np.float16)
    for band in page.bands():
        curve = band.curve(srgb)
        linear = linear_colour(band, curve, name)
        light.add(grey_of(linear)[..., None])
        if linear.shape[2] == 3:
            channels.add(linear)
        if (flags := _clipped(band.values, band.white * curve.used_range[1])) is not None:
            clipped.add(flags[..., None])
    grey = upright(light.image[..., 0], page.orientation)
    overexposed = None if flags is None else upright(clipped.image[..., 0] >= 0.5, page.orientation)
    doubt = _CURVED if curve.is_linear else _AS_TAGGED
    notes = [curve.note + doubt * (page.has_gamma and srgb is None), *page.notes]
    if factor > 1:
        notes.append(f"averaged down to {grey.shape[1]}x{grey.shape[0]}")
    colour = _if_coloured(upright(channels.image, page.orientation)) if linear.shape[2] == 3 else None
    return Photograph(
        grey,
        name,
        overexposed,
        notes=tuple(notes),
        file_shape=page.shape,
        colour=colour,
        orientation=page.orientation,
    )


def _stack_colours(path: Path, shape: tuple[int, ...], decode: bool) -> list[Array | None]:
    """Of each image of a NumPy file, whose grey images (K, H, W) have this `shape`."""
    with path.open("rb") as file:
        values = read_npy(file, path.stat().st_size, str(path))
    if values.size == math.prod(shape):
        return [None] * shape[0]
    linear = linear_values(values, True, str(path)) if decode else values
    return [_if_coloured(image) for image in linear.reshape(*shape, -1)]


def _if_coloured(linear: Array) -> Array | None:
    red, green, blue = np.moveaxis(linear[..., :3], 2, 0)
    is_grey = np.array_equal(red, green) and np.array_equal(red, blue)
    return None if is_grey else linear[..., :3].astype(np.float32, copy=False)


def read_photograph(path: str | Path, srgb: bool | None = None) -> Photograph:
    if len(photograph_shapes(path)) > 1:
        raise InputError(f"{path}: it holds several images, and one is needed")
    (found,) = read_photographs(path, srgb)
    return found


def _name(file: Path, page: int, pages: int) -> str:
    return f"{file}[{page}]" if pages > 1 else str(file)


def _clipped(levels: Array, white: float | None = None) -> Array | None:
    """One clipped channel is enough to make the luminance wrong."""
    if levels.dtype.kind != "u" or levels.itemsize > 2:
        return None
    channels = np.moveaxis(np.atleast_3d(levels), 2, 0)
    peaks = reduce(np.maximum, channels[: 3 if len(channels) > 2 else 1])
    return peaks >= FULL_SCALE * (white or np.iinfo(levels.dtype).max)
