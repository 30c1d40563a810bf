"""The cone of a set of photographs, as they are. No guarantee is claimed for it."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array, read_only
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.cone import Cone, check_size
from explorer.imaging.light_file import read_lights
from explorer.imaging.photos import Photos, read_photos

_LIGHT_LIST = re.compile(r".*\.lp|(lights?|.*directions?)\.(txt|csv)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class PhotoCone:
    cone: Cone
    """Its lights, if it has any, are as their file gives them: relative to the camera."""
    photos: Photos
    light_file: Path | None

    @property
    def skipped(self) -> tuple[str, ...]:
        """The folder's files that were used neither as photographs nor as their lights."""
        return tuple(name for name in self.photos.skipped if self.photos.folder / name != self.light_file)


def photo_cone(
    path: str | Path, size: int | tuple[int, int] | None = None, srgb: bool | None = None,
    light_file: str | Path | None = None, progress: Progress = SILENT,
) -> PhotoCone:  # fmt: skip
    """From what `read_photos` reads. A folder's own list of lights is used if it fits."""
    path = Path(path)
    photos = read_photos(path, size, srgb, progress.part(0, 0.8))
    count, height, width = photos.images.shape
    check_size((height, width), count, str(path))
    if not photos.images.any():
        raise InputError(f"{path}: every image is all black")
    if light_file is None:
        light_file, lights = _lights_beside(path, photos)
    else:
        lights = _lights_for(Path(light_file), photos)
    name = path.resolve().name if path.is_dir() else path.stem
    images = read_only(photos.images.reshape(count, -1).T)
    cone = Cone(name, (height, width), lights, images, source="photographs", srgb=srgb, labels=photos.names)
    angles = cone.leave_out(progress.part(0.8, 1, "Leaving out one photograph at a time"))
    cone = replace(cone, leave_one_out=tuple(angles.tolist()))
    return PhotoCone(cone, photos, None if light_file is None else Path(light_file))


def _lights_for(file: Path, photos: Photos) -> Array:
    found = read_lights(file)
    # RTI's files name the photographs, often by a path on another computer and another suffix.
    rows = {_stem(name): row for row, name in enumerate(found.names)}
    if len(rows) == len(found.names) and all(_stem(name) in rows for name in photos.names):
        return found.directions[[rows[_stem(name)] for name in photos.names]]
    if len(found.directions) != len(photos.names):
        raise InputError(f"{file}: it has {len(found.directions)} lights for {len(photos.names)} photographs")
    return found.directions


def _stem(name: str) -> str:
    return Path(name.replace("\\", "/")).stem.lower()


def _lights_beside(folder: Path, photos: Photos) -> tuple[Path | None, Array]:
    for name in photos.skipped:
        if _LIGHT_LIST.fullmatch(name):
            with suppress(InputError):
                return folder / name, _lights_for(folder / name, photos)
    return None, np.zeros((0, 3))
