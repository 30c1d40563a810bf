"""The cone of a set of photographs, as they are. No guarantee is claimed for it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from explorer.base.arrays import read_only
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.cone import Cone, check_size
from explorer.io.pictures.photo_set import read_photo_set
from explorer.io.pictures.photos import Photos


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

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was found in the files that can change the result."""
        return self.photos.warnings


def photo_cone(
    path: str | Path,
    size: int | tuple[int, int] | None = None,
    srgb: bool | None = None,
    light_file: str | Path | None = None,
    progress: Progress = SILENT,
) -> PhotoCone:
    """From what `read_photo_set` reads."""
    path = Path(path)
    given = None if light_file is None else Path(light_file)
    photos, lights, used = read_photo_set(path, size, srgb, given, progress.part(0, 0.8))
    count, height, width = photos.images.shape
    check_size((height, width), count, str(path))
    if not photos.images.any():
        raise InputError(f"{path}: every image is all black")
    name = path.resolve().name if path.is_dir() else path.stem
    images = read_only(photos.images.reshape(count, -1).T)
    cone = Cone(name, (height, width), lights, images, source="photographs", srgb=srgb, labels=photos.names)
    angles = cone.leave_out(progress.part(0.8, 1, "Leaving out one photograph at a time"))
    cone = replace(cone, leave_one_out=tuple(angles.tolist()))
    return PhotoCone(cone, photos, used)
