"""A picture as an equirectangular environment map."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.pictures.formats import PICTURE_SUFFIXES
from explorer.io.pictures.grey import linear_colour
from explorer.io.pictures.page import PicturePage, turned_shape, upright
from explorer.io.pictures.picture import opened_picture
from explorer.io.pictures.resample import resample_bands
from explorer.io.pictures.transfer import SRGB
from explorer.mesh.edits import counted

ENVIRONMENT_SUFFIXES = (".hdr", ".rgbe", ".pic", *PICTURE_SUFFIXES)
WIDEST_MAP = 16384
"""Pixels. A wider map is refused."""
WIDEST_KEPT = 8192
"""Pixels. A wider map is averaged down to this as it is read."""
_LARGEST_HALF = float(np.finfo(np.float16).max)


@dataclass(frozen=True, eq=False)
class EnvironmentPixels:
    radiance: Array
    """(H, 2H, 3) float32 linear RGB, finite and not negative. The top row is up."""
    notes: tuple[str, ...] = ()
    """A sentence for each way in which the file's values were changed."""


def read_environment_map(path: str | Path) -> EnvironmentPixels:
    """From Radiance's .hdr, OpenEXR, or an ordinary picture. Transparency is ignored.

    Whole numbers are sRGB at any depth, with white at 1, unless the file states another curve.
    """
    # The limit on pixels is left to `_kept_shape`, whose message speaks of maps.
    with opened_picture(Path(path), most_pixels=2**62) as pages, np.errstate(all="ignore"):
        page = pages[0]
        shape = _kept_shape(page.shape, str(path))
        changes: Counter[str] = Counter()
        bands = _radiance_bands(page, str(path), changes)
        kept = turned_shape(shape, page.orientation)
        stored = resample_bands(bands, page.stored_shape, kept, np.float32)
    radiance = np.empty((*shape, 3), np.float32) if page.orientation != 1 or stored.shape[2] == 1 else stored
    if radiance is not stored:
        radiance[:] = upright(stored, page.orientation)
    notes = [f"{note[0].upper()}{note[1:]}." for note in page.notes]
    notes += [change.format(counted(count, "pixel")) for change, count in changes.items()]
    if shape != page.shape:
        notes.append(f"The map was resampled from {_size(page.shape)} to {_size(shape)}.")
    return EnvironmentPixels(radiance, tuple(notes))


def _size(shape: tuple[int, int]) -> str:
    return f"{shape[1]}x{shape[0]}"


def _kept_shape(shape: tuple[int, int], name: str) -> tuple[int, int]:
    height, width = shape
    # Halving an odd width leaves a map one pixel off.
    if abs(width - 2 * height) > (height >= 16):
        raise InputError(
            f"{name}: an environment map must be equirectangular, and so twice as wide as high, "
            f"but this picture is {_size(shape)}"
        )
    if width > WIDEST_MAP:
        largest = _size((WIDEST_MAP // 2, WIDEST_MAP))
        raise InputError(f"{name}: the map is {_size(shape)}, past the limit of {largest}; scale it down")
    height = min(height, WIDEST_KEPT // 2)
    return height, 2 * height


def _radiance_bands(page: PicturePage, name: str, changes: Counter[str]) -> Iterator[Array]:
    """Counts in `changes` the pixels that each note is about."""
    ceiling = cache(partial(_ceiling, page))
    for band in page.bands():
        if band.values.dtype.kind == "i":
            raise InputError(f"{name}: it holds signed counts, which have no white; save it as EXR")
        if band.values.dtype.kind == "u":
            curve = band.stated or SRGB
            if not curve.is_linear:
                changes[f"The picture was {curve.note}, so nothing in it is brighter than white."] = 1
            yield linear_colour(band, curve, name, opaque=True)
            continue
        values = np.atleast_3d(band.values)
        values = values[..., : 3 if values.shape[2] > 2 else 1].astype(np.float32)
        if not (values.min() >= 0 and values.max() < np.inf):
            _replace(values, np.isnan(values), 0, "NaN in {} was set to 0.", changes)
            _replace(values, values < 0, 0, "Negative values in {} were set to 0.", changes)
            if (infinite := np.isinf(values)).any():
                note = f"Infinity in {{}} was set to {ceiling():,.6g}, so the light there may be too weak."
                _replace(values, infinite, ceiling(), note, changes)
        yield values


def _replace(values: Array, wrong: Array, right: float, note: str, changes: Counter[str]) -> None:
    if wrong.any():
        values[wrong] = right
        changes[note] += int(wrong.any(axis=2).sum())


def _ceiling(page: PicturePage) -> float:
    """A value that overflowed was at least the largest half-float, and is no dimmer than any that did not."""
    singles = (band.values.astype(np.float32) for band in page.bands())
    return max(float(values.max(where=np.isfinite(values), initial=_LARGEST_HALF)) for values in singles)
