"""Opening an environment map together with the record of where it came from."""

from __future__ import annotations

import hashlib
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from explorer.base import disk_cache
from explorer.base.arrays import Array, read_only
from explorer.base.errors import InputError
from explorer.base.parallel import chunks
from explorer.io.meshes.opening import digest_of
from explorer.io.pictures.resample import resample_bands
from explorer.scene.environment import WORKING_WIDTH, Environment, EnvironmentMap, MapSource
from explorer.scene.generated_skies import SKY_NAMES, generated_sky

_WIDEST = 4 * WORKING_WIDTH


def open_environment(given: str | Path | ArrayLike) -> Environment:
    """From a sky's name, a file, or an (H, 2H) or (H, 2H, 3) array of radiance."""
    if not isinstance(given, str | Path):
        opened = _handed(given)
    elif isinstance(given, str) and given in SKY_NAMES and not Path(given).is_file():
        opened = _sky(given)
    else:
        opened = _file(Path(given))
    _ = opened.peak_irradiance  # It cuts the map into lights, so that no view waits.
    return Environment(opened)


@cache
def _sky(name: str) -> EnvironmentMap:
    radiance = disk_cache.kept("sky", name, Array, lambda: generated_sky(name))
    return EnvironmentMap(read_only(radiance), MapSource(name))


def _file(path: Path) -> EnvironmentMap:
    from explorer.io.pictures.environment import read_environment_map

    if not path.exists():
        raise InputError(f"{path}: there is no such file, and the bundled skies are {', '.join(SKY_NAMES)}")
    pixels = read_environment_map(path)
    source = MapSource(None, path.absolute(), digest_of(path))
    return _map(pixels.radiance, source, pixels.notes)


def _handed(given: ArrayLike) -> EnvironmentMap:
    values = np.atleast_3d(given)
    height, width, channels = values.shape[:3]
    if values.dtype.kind not in "fiub" or values.ndim != 3 or width != 2 * height or channels not in (1, 3):
        raise InputError(f"a map must be numbers of the shape (H, 2H) or (H, 2H, 3), not {np.shape(given)}")
    radiance = np.array(np.broadcast_to(values, (height, width, 3)), np.float32, order="C")
    if not (height and np.isfinite(radiance).all() and radiance.min() >= 0):
        raise InputError("a map's radiance must be finite, and 0 or more")
    return _map(radiance, MapSource(digest=hashlib.sha256(radiance.data).hexdigest()))


def _map(radiance: Array, source: MapSource, notes: tuple[str, ...] = ()) -> EnvironmentMap:
    """Each new pixel is the mean over its own square, so a small map keeps its hard edges."""
    height = len(radiance)
    width = WORKING_WIDTH
    while width < min(2 * height, _WIDEST):
        width *= 2
    bands = (radiance[rows] for rows in chunks(height, 128))
    stored = resample_bands(bands, (height, 2 * height), (width // 2, width), np.float32)
    if not stored.any():
        notes += ("The map is black, and gives no light.",)
    return EnvironmentMap(read_only(stored), source, notes)
