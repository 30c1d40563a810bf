"""Whether a picture that is dropped on the window is an environment map, and not a photograph."""

from collections.abc import Sequence
from pathlib import Path

from explorer.app.study.settings import Settings
from explorer.base.errors import InputError
from explorer.io.pictures.environment import ENVIRONMENT_SUFFIXES
from explorer.io.pictures.picture import opened_picture

_RADIANCE_SUFFIXES = (".hdr", ".rgbe", ".pic")
HIGH_RANGE_SUFFIXES = (*_RADIANCE_SUFFIXES, ".exr")


def map_among(paths: Sequence[Path], settings: Settings) -> Path | None:
    """A lone picture that is twice as wide as high, unless the open tab expects a picture to test.

    A Radiance file is always taken for a map, and so is any picture on the lighting's own page.
    """
    path = paths[0]
    suffix = path.suffix.lower()
    if len(paths) > 1 or suffix not in ENVIRONMENT_SUFFIXES:
        return None
    if suffix in _RADIANCE_SUFFIXES or settings.panel == "inspect/lighting":
        return path
    return path if settings.tab not in ("photograph", "cones") and _is_panorama(path) else None


def _is_panorama(path: Path) -> bool:
    try:
        with opened_picture(path, most_pixels=2**62) as pages:
            height, width = pages[0].shape
    except InputError:
        return False
    return abs(width - 2 * height) <= 1
