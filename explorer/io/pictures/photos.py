"""Photographs as people have them: a folder, one picture file, or a NumPy stack."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple, NoReturn

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.base.srgb import luminance
from explorer.io.npy import LARGEST_ARRAY, read_npy
from explorer.io.pictures.formats import PICTURE_SUFFIXES, RAW_SUFFIXES
from explorer.io.pictures.grey import linear_values
from explorer.io.pictures.page import PicturePage
from explorer.io.pictures.photo_list import Listing, listing_of
from explorer.io.pictures.picture import linear_image, opened_picture
from explorer.io.pictures.resample import check_proportions, resample
from explorer.io.pictures.transfer import LINEAR, SRGB, TransferFunction
from explorer.io.pictures.turned import fits_better, retagged
from explorer.io.text import check_regular
from explorer.mesh.warning import announce

Shape = tuple[int, int]
_CURVED = "taken as linear, though tagged with a gamma curve; if that tag is right, choose sRGB (--srgb)"
_DECODED = (
    "decoded by the gamma curve that it is tagged with, as with --srgb; "
    "some programs put that tag on linear data, for which choose linear (--linear)"
)


class _Shot(NamedTuple):
    file: Path
    number: int
    page: PicturePage
    name: str


@dataclass(frozen=True, eq=False)
class Photos:
    images: Array
    """(K, H, W) float64, linear."""
    folder: Path
    names: tuple[str, ...]
    """Of the files in `folder`, with [k] after each page of a stack."""
    curves: tuple[TransferFunction, ...] = ()
    """What each was decoded by."""
    resampled: int = 0
    skipped: tuple[str, ...] = ()
    """What else the folder holds."""
    named_by: Path | None = None
    """The file that lists them, if one does."""
    warnings: tuple[str, ...] = ()
    """The notes that can change a result."""
    choices: tuple[str, ...] = ()
    """What the readers chose, such as a layer."""

    @property
    def decoded(self) -> int:
        """How many were not taken as linear."""
        return sum(not curve.is_linear for curve in self.curves)

    @property
    def paths(self) -> list[str]:
        return [str(self.folder / name) for name in self.names]

    @property
    def notes(self) -> list[str]:
        """All that was done to the files, for the user to read."""
        _, height, width = self.images.shape
        notes = [self.decoding, *self.choices] + [f"resampled to {width}x{height}"] * bool(self.resampled)
        notes += [f"as listed in {self.named_by.name}"] if self.named_by else []
        return notes + [f"skipped {', '.join(self.skipped)}"] * bool(self.skipped) + list(self.warnings)

    @property
    def decoding(self) -> str:
        counts = Counter(curve.note for curve in sorted(self.curves, key=lambda curve: curve.is_linear))
        if len(counts) <= 1:
            return next(iter(counts), LINEAR.note)
        return ", ".join(f"{count} {note}" for note, count in counts.items())


def is_stack(path: str | Path) -> bool:
    return Path(path).suffix.lower() == ".npy"


def holds_photos(path: str | Path) -> bool:
    """Whether `read_photos`, and not the mesh reader, is the one for this name."""
    return os.path.isdir(path) or Path(path).suffix.lower() in (".npy", *PICTURE_SUFFIXES, *RAW_SUFFIXES)  # noqa: PTH112


def read_photos(
    path: str | Path, size: int | Shape | None = None, srgb: bool | None = None, progress: Progress = SILENT
) -> Photos:
    """Linear grey images of one size: `size` as (H, W) or as the longer side, else the smallest one's.

    With `srgb` None, HEIC and 8-bit files are decoded, and other pictures and arrays are taken as linear.
    """
    path = Path(path)
    if is_stack(path) and not os.path.isdir(path):  # noqa: PTH112
        return _stack(path, size, bool(srgb))
    photos = read_listed(files_at(path), size, srgb, progress)
    announce(str(path), photos.warnings)
    return photos


def files_at(path: Path) -> Listing:
    """A folder's photographs, or the one file."""
    return listing_of(path) if os.path.isdir(path) else Listing(path.parent, (path,))  # noqa: PTH112


def picture_files(path: Path) -> list[Path]:
    return list(files_at(path).files)


def read_listed(
    listing: Listing,
    size: int | Shape | None = None,
    srgb: bool | None = None,
    progress: Progress = SILENT,
    one_pose: bool = False,
) -> Photos:
    """As `read_photos`. With `one_pose`, an orientation tag unlike the others' has to be borne out."""
    shots = _shots(listing, progress)
    usual = Counter((shot.page.stored_shape, shot.page.orientation) for shot in shots).most_common(1)[0][0]
    doubted = [k for k, shot in enumerate(shots) if _is_doubted(shot.page, *usual)]
    pages = [shot.page for shot in shots]
    for k in doubted if one_pose else ():
        pages[k] = replace(pages[k], orientation=usual[1])
    source = listing.folder if len(listing.files) > 1 else listing.files[0]
    shape = _common_shape(source, len(shots), _smallest(shots, pages), size)
    images, curves = _images(shots, pages, shape, srgb, progress)
    warnings = _about_tags(
        shots, doubted, _restore_tags(images, shots, doubted, usual[1]) if one_pose else None
    )
    if srgb is None:
        warnings += _about_curves(shots, curves)
    return Photos(
        images,
        listing.folder,
        tuple(shot.name for shot in shots),
        tuple(curves),
        sum(page.shape != shape for page in pages),
        listing.skipped,
        listing.named_by,
        tuple(warnings),
        tuple(dict.fromkeys(note for page in pages for note in page.notes)),
    )


def few(names: Sequence[str]) -> str:
    """For a message."""
    return ", ".join(names[:6]) + f" and {len(names) - 6:,} more" * (len(names) > 6)


def _shots(listing: Listing, progress: Progress) -> list[_Shot]:
    shots = []
    for file in listing.files:
        progress.check()
        name = file.relative_to(listing.folder).as_posix()
        with opened_picture(file) as pages:
            for k, page in enumerate(pages):
                header = replace(page, read=_closed)
                shots.append(_Shot(file, k, header, f"{name}[{k}]" if len(pages) > 1 else name))
    return shots


def _closed() -> NoReturn:
    """In place of a page's reader, which may hold the whole file in memory."""
    raise ValueError("the file has been closed")


def _is_doubted(page: PicturePage, stored_shape: Shape, orientation: int) -> bool:
    """Stored as the others are, and yet tagged otherwise."""
    is_alike = np.sign(np.diff(page.stored_shape)) == np.sign(np.diff(stored_shape))
    return bool(is_alike) and page.orientation != orientation


def _smallest(shots: list[_Shot], pages: list[PicturePage]) -> Shape:
    usual = Counter(page.shape for page in pages).most_common(1)[0][0]
    for shot, page in zip(shots, pages, strict=True):
        name = f"{shot.file}{', turned as its EXIF tag says' * (page.shape != page.stored_shape)}"
        check_proportions(page.shape, usual, name, "the other pictures")
    return min(page.shape for page in pages)


def _images(
    shots: list[_Shot], headers: list[PicturePage], shape: Shape, srgb: bool | None, progress: Progress
) -> tuple[Array, list[TransferFunction]]:
    images = np.empty((len(shots), *shape))
    curves = [LINEAR] * len(shots)
    for file, places in groupby(range(len(shots)), lambda k: shots[k].file):
        with opened_picture(file) as pages:
            for k in places:
                progress(k / len(shots), "Reading photographs")
                page = replace(pages[shots[k].number], orientation=headers[k].orientation)
                images[k], curves[k] = linear_image(page, srgb, str(file), shape)
    return images, curves


def _about_curves(shots: list[_Shot], curves: list[TransferFunction]) -> list[str]:
    """For files of over 8 bits, whose tags are too often wrong to be followed or ignored in silence."""
    names: dict[str, list[str]] = {}
    for shot, curve in zip(shots, curves, strict=True):
        if shot.page.has_gamma:
            names.setdefault(_CURVED if curve.is_linear else _DECODED, []).append(shot.name)
    return [f"{few(listed)}: {outcome}" for outcome, listed in names.items()]


def _restore_tags(images: Array, shots: list[_Shot], doubted: list[int], usual: int) -> list[int]:
    """Turn those of the doubted images that the others bear out, and return their places."""
    trusted = sorted(set(range(len(shots))) - set(doubted))
    others = [images[k] for k in trusted[:: len(trusted) // 24 + 1]]
    restored = []
    for k in doubted:
        tagged = retagged(images[k], usual, shots[k].page.orientation)
        if tagged.shape == images[k].shape and fits_better(tagged, images[k], others):
            images[k] = tagged.copy()
            restored.append(k)
    return restored


def _about_tags(shots: list[_Shot], doubted: list[int], restored: list[int] | None) -> list[str]:
    kept = set(doubted if restored is None else restored)
    outcomes = {
        "turned by an EXIF tag unlike the others'": [shots[k].name for k in doubted if k in kept],
        "tagged as turned unlike the others, but taken to lie as they do": [
            shots[k].name for k in doubted if k not in kept
        ],
    }
    return [f"{few(names)}: {outcome}" for outcome, names in outcomes.items() if names]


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


def _is_in_colour(shape: tuple[int, ...], size: int | Shape | None) -> bool:
    """H×W×3 is one image in colour, unless it makes sense as a stack of images that are 3 pixels wide.

    It does if they have the proportions of the `size` that is needed, or with none, if they are
    tiny both ways.
    """
    if len(shape) != 3:
        return len(shape) == 4 and shape[3] in (3, 4)
    is_stack_of_narrow = shape[1] * size[1] == 3 * size[0] if isinstance(size, tuple) else shape[1] <= 4
    return shape[2] == 3 and not is_stack_of_narrow


def _stack(path: Path, size: int | Shape | None, decode: bool) -> Photos:
    length = check_regular(path)
    try:
        with path.open("rb") as file:
            values = read_npy(file, length, str(path))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or 'the file is damaged'}") from error
    colour = _is_in_colour(values.shape, size)
    if not values.size or values.ndim - colour not in (2, 3):
        raise InputError(f"{path}: its shape, {values.shape}, is not H×W, H×W×3, K×H×W or K×H×W×3")
    is_single = values.ndim - colour == 2
    names = (path.name,) if is_single else tuple(f"{path.name}[{k}]" for k in range(len(values)))
    values = linear_values(values, True, str(path)) if decode else values.astype(float, copy=False)
    grey = luminance(values) if colour else values
    images = grey.reshape(-1, *grey.shape[-2:])
    if not (finite := np.isfinite(images).all(axis=(1, 2))).all():
        raise InputError(f"{path.with_name(names[int(finite.argmin())])}: it holds NaN or infinite values")
    shape = _common_shape(path, len(images), images.shape[1:], size)
    return Photos(
        resample(images, shape),
        path.parent,
        names,
        (SRGB if decode else LINEAR,) * len(names),
        len(names) * (shape != images.shape[1:]),
    )
