"""Photographs as people have them: a folder, one picture file, or a NumPy stack."""

from __future__ import annotations

import os
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.base.srgb import luminance
from explorer.imaging.npy import LARGEST_ARRAY, read_npy
from explorer.imaging.picture import PICTURE_SUFFIXES, linear_values, picture_shapes, read_picture
from explorer.imaging.resample import check_proportions, resample

Shape = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Photos:
    images: Array
    """(K, H, W) float64, linear."""
    folder: Path
    names: tuple[str, ...]
    """Of the files in `folder`, with [k] after each page of a stack."""
    decoded: int = 0
    """How many were decoded from sRGB."""
    resampled: int = 0
    skipped: tuple[str, ...] = ()
    """What else the folder holds."""

    @property
    def paths(self) -> list[str]:
        return [str(self.folder / name) for name in self.names]

    @property
    def notes(self) -> list[str]:
        """All that was done to the files, for the user to read."""
        _, height, width = self.images.shape
        notes = [self.decoding] + [f"resampled to {width}x{height}"] * bool(self.resampled)
        return notes + [f"skipped {', '.join(self.skipped)}"] * bool(self.skipped)

    @property
    def decoding(self) -> str:
        if self.decoded in (0, len(self.names)):
            return "decoded from sRGB" if self.decoded else "taken as linear"
        return f"{self.decoded} decoded from sRGB, {len(self.names) - self.decoded} taken as linear"


def is_stack(path: str | Path) -> bool:
    return Path(path).suffix.lower() == ".npy"


def holds_photos(path: str | Path) -> bool:
    """Whether `read_photos`, and not the mesh reader, is the one for this name."""
    return os.path.isdir(path) or is_stack(path) or Path(path).suffix.lower() in PICTURE_SUFFIXES  # noqa: PTH112


def read_photos(
    path: str | Path, size: int | Shape | None = None, srgb: bool | None = None, progress: Progress = SILENT
) -> Photos:
    """Linear grey images of one size: `size` as (H, W) or as the longer side, else the smallest one's.

    With `srgb` None, 8-bit picture files are decoded, and deeper ones and arrays are taken as linear.
    """
    path = Path(path)
    if os.path.isdir(path):  # noqa: PTH112
        files, skipped = _listing(path)
        return _pictures(path, files, skipped, size, srgb, progress)
    return (
        _stack(path, size, bool(srgb))
        if is_stack(path)
        else _pictures(path, [path], (), size, srgb, progress)
    )


def _listing(folder: Path) -> tuple[list[Path], tuple[str, ...]]:
    try:
        entries = sorted(folder.iterdir(), key=_counting_order)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from error
    files = [entry for entry in entries if _is_photograph(entry)]
    if not files:
        raise InputError(f"{folder}: the folder holds no PNG, JPEG, PGM, TIFF, BMP or WebP pictures")
    return files, tuple(entry.name for entry in entries if not _is_photograph(entry))


def _counting_order(path: Path) -> tuple[list[str], str]:
    """So that 2 comes before 10, as in the list of lights that goes with them."""
    return [
        part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", path.name.lower())
    ], path.name


def _is_photograph(path: Path) -> bool:
    """Hidden files are other programs' thumbnails, and photometric sets come with a mask."""
    aside = path.name.startswith(".") or re.search(r"(^|[._ -])mask$", path.stem.lower())
    return path.suffix.lower() in PICTURE_SUFFIXES and not aside and path.is_file()


def _pictures(
    source: Path, files: list[Path], skipped: tuple[str, ...], size: int | Shape | None,
    srgb: bool | None, progress: Progress,
) -> Photos:  # fmt: skip
    pages = []
    for file in files:
        progress.check()
        shapes = picture_shapes(file)
        for page, found in shapes.items():
            pages.append((file, page, found, f"{file.name}[{page}]" if len(shapes) > 1 else file.name))
    usual = Counter(found for _, _, found, _ in pages).most_common(1)[0][0]
    for file, _, found, _ in pages:
        check_proportions(found, usual, str(file), "the other pictures")
    shape = _common_shape(source, len(pages), min(found for _, _, found, _ in pages), size)
    images, decoded = np.empty((len(pages), *shape)), 0
    for index, (file, page, _, _) in enumerate(pages):
        progress(index / len(pages), "Reading photographs")
        image, was_encoded = read_picture(file, srgb, page)
        images[index] = resample(image, shape)
        decoded += was_encoded
    resampled = sum(found != shape for _, _, found, _ in pages)
    return Photos(images, files[0].parent, tuple(name for *_, name in pages), decoded, resampled, skipped)


def _common_shape(source: Path, count: int, own: Shape, size: int | Shape | None) -> Shape:
    shape = own
    if isinstance(size, int):
        shape = max(round(own[0] * size / max(own)), 1), max(round(own[1] * size / max(own)), 1)
    elif size is not None:
        check_proportions(own, size, str(source), "the size needed")
        shape = size
    if (needed := 8 * count * shape[0] * shape[1]) > LARGEST_ARRAY:
        raise InputError(
            f"{source}: {count:,} images of {shape[1]}x{shape[0]} would need {needed / 1e9:,.1f} GB "
            f"of memory, over the limit of {LARGEST_ARRAY / 1e9:g} GB; choose a smaller size"
        )
    return shape


def _stack(path: Path, size: int | Shape | None, decode: bool) -> Photos:
    try:
        with path.open("rb") as file:
            values = read_npy(file, path.stat().st_size, str(path))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or 'the file is damaged'}") from error
    colour = values.ndim == 4 and values.shape[3] in (3, 4)
    if not values.size or not (values.ndim in (2, 3) or colour):
        raise InputError(f"{path}: its shape, {values.shape}, is not H×W, K×H×W or K×H×W×3")
    names = (path.name,) if values.ndim == 2 else tuple(f"{path.name}[{k}]" for k in range(len(values)))
    values = linear_values(values, True, str(path)) if decode else values.astype(float, copy=False)
    images = luminance(values) if colour else values.reshape(-1, *values.shape[-2:])
    if not (finite := np.isfinite(images).all(axis=(1, 2))).all():
        raise InputError(f"{path.with_name(names[int(finite.argmin())])}: it holds NaN or infinite values")
    shape = _common_shape(path, len(images), images.shape[1:], size)
    return Photos(
        resample(images, shape),
        path.parent,
        names,
        len(names) * decode,
        len(names) * (shape != images.shape[1:]),
    )
