"""Photographs of one pose, with the lights that a file gives for them."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.io.lights.light_file import LightFile, each_reading
from explorer.io.pictures.photo_list import Listing, may_be_map, stem_of
from explorer.io.pictures.photos import Photos, Shape, few, files_at, is_stack, read_listed, read_photos
from explorer.mesh.warning import announce

_LIGHT_LIST = re.compile(r".*\.lp|(lights?|lights?[._ -]?dirs?|.*directions?)\.(txt|csv|tsv)", re.IGNORECASE)
_ADVICE = "move the other pictures out of the folder, or name the photographs in a filenames.txt"


class PhotoSet(NamedTuple):
    photos: Photos
    lights: Array
    """(K, 3), or (0, 3) if they are not known."""
    light_file: Path | None


def read_photo_set(
    path: Path,
    size: int | Shape | None = None,
    srgb: bool | None = None,
    light_file: Path | None = None,
    progress: Progress = SILENT,
) -> PhotoSet:
    """With no `light_file`, the folder's own is used. Pictures that it has no lights for do not slip in."""
    listing = files_at(path)
    warnings = list[str]()
    found = (light_file, _read(light_file, listing)) if light_file else _own_lights(listing, warnings)
    if is_stack(path) and not path.is_dir():
        photos = read_photos(path, size, srgb)
    else:
        listing = _photographs(listing, *found, warnings) if found else listing
        photos = read_listed(listing, size, srgb, progress, one_pose=True)
    lights = _matched(photos, *found, light_file is not None, warnings) if found else None
    photos = replace(photos, warnings=(*photos.warnings, *warnings))
    announce(str(path), photos.warnings)
    if found is None or lights is None:
        return PhotoSet(photos, np.zeros((0, 3)), None)
    return PhotoSet(photos, lights, found[0])


def _read(file: Path, listing: Listing) -> LightFile:
    """In the encoding whose names are most often those of the files."""
    stems = {stem_of(each.name) for each in listing.files}
    others = each_reading(file)
    tries = [next(others)]
    with suppress(InputError):
        tries.extend(others if not "".join(tries[0].names).isascii() else ())
    return max(tries, key=lambda lights: len(stems & _rows(lights).keys()))


def _rows(lights: LightFile) -> dict[str, int]:
    rows = {stem_of(name): row for row, name in enumerate(lights.names)}
    return rows if len(rows) == len(lights.names) else {}


def _own_lights(listing: Listing, warnings: list[str]) -> tuple[Path, LightFile] | None:
    """Of several files, the first with a light for each photograph."""
    found = []
    faults = []
    for name in listing.skipped:
        if _LIGHT_LIST.fullmatch(name) and not name.startswith("."):
            try:
                found.append((listing.folder / name, _read(listing.folder / name, listing)))
            except InputError as error:
                faults.append(f"no lights were read from {error}")
    warnings += faults
    return min(found, key=lambda each: abs(len(each[1].directions) - len(listing.files)), default=None)


def _photographs(listing: Listing, file: Path, lights: LightFile, warnings: list[str]) -> Listing:
    """Without the pictures that the lights' names, or their count, show to be something else."""
    rows = _rows(lights)
    kept = [each for each in listing.files if stem_of(each.name) in rows]
    if kept and len(kept) < len(listing.files) and len(kept) < len(rows):
        missing = [lights.names[rows[stem]] for stem in rows.keys() - {stem_of(each.name) for each in kept}]
        unnamed = [each.name for each in listing.files if each not in kept]
        raise InputError(
            f"{file}: it names {few(sorted(missing))}, but the folder has {few(unnamed)} instead"
        )
    kept = kept or [each for each in listing.files if not may_be_map(each)]
    if listing.named_by or len(kept) != len(lights.directions) or len(kept) == len(listing.files):
        return listing
    dropped = [each.name for each in listing.files if each not in kept]
    warnings.append(f"{few(dropped)}: left out, since {file.name} has lights only for the others")
    return listing.only(kept)


def _matched(
    photos: Photos, file: Path, lights: LightFile, is_given: bool, warnings: list[str]
) -> Array | None:
    rows = _rows(lights)
    count = len(lights.directions)
    if all(stem_of(name) in rows for name in photos.names):
        if absent := [lights.names[rows[stem]] for stem in rows.keys() - set(map(stem_of, photos.names))]:
            warnings.append(f"{file.name} also names {few(sorted(absent))}, not among the photographs")
        return lights.directions[[rows[stem_of(name)] for name in photos.names]]
    if count == len(photos.names):
        if any(stem_of(name) != name.lower() for name in lights.names):
            warnings.append(f"{file.name} names other files, so its lights were matched by their order")
        return lights.directions
    mismatch = f"has {count} lights for {len(photos.names)} photographs"
    if count < len(photos.names) and not photos.named_by:  # One of them may be no photograph.
        raise InputError(f"{file}: it {mismatch}; add the missing lights, {_ADVICE}")
    if is_given:
        raise InputError(f"{file}: it {mismatch}")
    warnings.append(f"{file.name} {mismatch}, so its lights were not used")
    return None
